// The antenna's pattern: a Gaussian main lobe, and rings of sidelobes one beamwidth apart that fade with angle.
import type { Config } from "../../../config/schema/index.ts";
import { fromDb, RAD_PER_DEG } from "../../../dsp/physics/units.ts";

/** In beamwidths: where the first sidelobe peaks, and past which they fall by 6 dB an octave. Plausible for a dish. */
const FIRST_SIDELOBE = 2;
const SIDELOBE_KNEE = 3;

const fading = (beamwidths: number): number => 1 / (1 + (beamwidths / SIDELOBE_KNEE) ** 2);

/** Gains are of power one way, which is also of voltage out and back, and are 1 on the axis. */
export class Pattern {
  readonly #beamwidthRad: number;
  readonly #sidelobe: number;

  constructor({ radar, simulator }: Config) {
    this.#beamwidthRad = radar.beamwidth_deg * RAD_PER_DEG;
    this.#sidelobe = fromDb(simulator.surroundings.sidelobe_db) / fading(FIRST_SIDELOBE);
  }

  at(beamwidths: number): number {
    return this.#gain(beamwidths, Math.cos(Math.PI * beamwidths) ** 2);
  }

  /** No gain is higher within `slackRad` of an angle whose cosine is given. */
  most(cosine: number, slackRad: number): number {
    return this.#gain(Math.max(angleRad(cosine) - slackRad, 0) / this.#beamwidthRad, 1);
  }

  /** The gain towards a unit vector at each pulse. `axes` holds the beam's unit vector at each. */
  towards([east, north, up]: readonly number[], axes: Float64Array, out: Float64Array): void {
    for (let pulse = 0; pulse < out.length; pulse++) {
      const cosine = east * axes[3 * pulse] + north * axes[3 * pulse + 1] + up * axes[3 * pulse + 2];
      out[pulse] = this.at(angleRad(cosine) / this.#beamwidthRad);
    }
  }

  #gain(beamwidths: number, ripple: number): number {
    const main = Math.exp(-4 * Math.LN2 * beamwidths * beamwidths);
    return main + (1 - main) ** 4 * ripple * this.#sidelobe * fading(beamwidths);
  }
}

export const angleRad = (cosine: number): number => Math.acos(Math.min(Math.max(cosine, -1), 1));

/** How much weaker the land or sea is than at 0° elevation. It stands up into the main lobe, over a floor of sidelobes. */
export function surfaceGainDb(elevationDeg: number, beamwidthDeg: number): number {
  const aboveHorizonDeg = Math.max(Math.min(elevationDeg, 180 - elevationDeg), 0);
  return Math.max(-6 * (aboveHorizonDeg / beamwidthDeg) ** 2, -35 - aboveHorizonDeg / 3);
}
