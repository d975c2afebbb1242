// Land: scatterers fixed on a grid in azimuth, each weighted by the antenna's pattern at each pulse. Where they are trees,
// part of their echo sways with the exponential spectrum of Billingsley (2002).
import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import { groundPolarisation } from "../scatterers.ts";
import { Content } from "../scenes/scene.ts";
import { FAINTEST_SNR, type Look, ratioOf, snrOf, type Tally } from "./look.ts";
import { Pattern } from "./pattern.ts";
import { Smoothing } from "./smoothing.ts";
import { windOf } from "./wind.ts";

/** Scatterers this close, in beamwidths, give the same mean power wherever the beam points. */
const SCATTERER_SPACING = 0.45;
/** Scatterers to each side of the axis that are seen: out past the first sidelobe. */
const SCATTERER_REACH = 7;
/** Knots to each side in the trees' kernel. The taper there lifts the spectrum's skirts by under 1 dB. */
const SWAY_REACH = 9;
/** The size of a patch that is all trees or has none. */
const WOOD_DEPTH_M = 400;
const WOOD_WIDTH_DEG = 6;
const MPH_PER_MPS = 2.237;

/** Billingsley's fits: the spectrum is exp(−|v|/scale), beside a steady part. They take the wind in miles an hour. */
export function swayOf(windMps: number, frequencyMhz: number): { scaleMps: number; movingShare: number } {
  const logWind = Math.log10(Math.max(windMps * MPH_PER_MPS, 1));
  const steadyOverMoving = fromDb(63.2 - 15.5 * logWind - 12.1 * Math.log10(frequencyMhz));
  return { scaleMps: 0.1048 * (logWind + 0.4147), movingShare: 1 / (1 + steadyOverMoving) };
}

/** The kernel 1/(1 + t²) has an exponential transform. Its knots come 8π·scale/λ to a second. */
export const swaySmoothing = (): Smoothing => new Smoothing((knots) => 1 / (1 + knots * knots), SWAY_REACH);

export class Ground {
  readonly #simulator: Config["simulator"];
  readonly #key: number;
  readonly #scatterers: Smoothing;
  readonly #scatterersPerDeg: number;
  readonly #sway = swaySmoothing();
  readonly #knotsPerSecond: number;
  readonly #movingShare: number;
  #fixed = new Float64Array(0);
  #moving = new Float64Array(0);

  constructor(config: Config, key: number) {
    const { radar, simulator } = config;
    const pattern = new Pattern(config);
    const round = Math.ceil(360 / (SCATTERER_SPACING * radar.beamwidth_deg));
    const windMps = simulator.surroundings.ground.wind_mps ?? Math.hypot(...windOf(simulator, 0));
    const { scaleMps, movingShare } = swayOf(windMps, radar.frequency_mhz);
    this.#simulator = simulator;
    this.#key = key;
    this.#scatterersPerDeg = round / 360;
    const beamwidthsPerKnot = 360 / round / radar.beamwidth_deg;
    this.#scatterers = new Smoothing((knots) => pattern.at(knots * beamwidthsPerKnot), SCATTERER_REACH, round);
    this.#knotsPerSecond = (8 * Math.PI * scaleMps) / wavelengthM(radar.frequency_mhz);
    this.#movingShare = movingShare;
  }

  look(look: Look, tally: Tally): void {
    const { beam, truth, times } = look;
    const [bare, wooded] = [tally.of(Content.ground), tally.of(Content.trees)];
    for (let gate = 0; gate < beam.gates; gate++) {
      truth.CLUTTER_DBZ[gate] -= truth.PIA[gate];
      const snr = snrOf(truth.CLUTTER_DBZ[gate], beam.noiseDbz[gate]);
      if (snr > 0) (this.#isWooded(look, gate) ? wooded : bare)[gate] = snr;
    }
    this.#scatterers.place(look.azimuthDeg.map((deg) => deg * this.#scatterersPerDeg));
    this.#sway.place(times.offsetSeconds.map((seconds) => (times.startSeconds + seconds) * this.#knotsPerSecond));
    if (this.#fixed.length >= 4 * look.azimuthDeg.length) return;
    this.#fixed = new Float64Array(4 * look.azimuthDeg.length);
    this.#moving = new Float64Array(this.#fixed.length);
  }

  addTo(series: Float64Array, gate: number, look: Look): void {
    const snr = snrOf(look.truth.CLUTTER_DBZ[gate], look.beam.noiseDbz[gate]);
    if (snr < FAINTEST_SNR) return;
    const { clutter } = this.#simulator;
    const [fixed, moving, pulses] = [this.#fixed, this.#moving, series.length / 4];
    const key = hash(this.#key, Math.round(gateRangeM(look.beam, gate)));
    this.#scatterers.fill(key, clutter.rhohv, pulses, fixed);
    if (snr * this.#movingShare > FAINTEST_SNR && this.#isWooded(look, gate)) {
      // The sway multiplies the scatterers' echo, so the beam's turning broadens it too.
      this.#sway.fill(hash(key, -4), clutter.rhohv, pulses, moving);
      const [steady, swaying] = [Math.sqrt(1 - this.#movingShare), Math.sqrt(this.#movingShare)];
      for (let at = 0; at < series.length; at += 2) {
        const re = steady + swaying * moving[at];
        const im = swaying * moving[at + 1];
        const turned = fixed[at] * re - fixed[at + 1] * im;
        fixed[at + 1] = fixed[at] * im + fixed[at + 1] * re;
        fixed[at] = turned;
      }
    }
    const { zdrDb, phidpRad } = groundPolarisation(clutter, key);
    const size = Math.sqrt(snr * look.noise);
    const [re, im] = ratioOf(zdrDb, phidpRad);
    for (let at = 0; at < series.length; at += 4) {
      series[at] += size * fixed[at];
      series[at + 1] += size * fixed[at + 1];
      series[at + 2] += size * (fixed[at + 2] * re - fixed[at + 3] * im);
      series[at + 3] += size * (fixed[at + 2] * im + fixed[at + 3] * re);
    }
  }

  #isWooded({ beam }: Look, gate: number): boolean {
    const ring = hash(~this.#key, Math.floor(gateRangeM(beam, gate) / WOOD_DEPTH_M));
    return uniform(ring, Math.floor(beam.azimuthDeg / WOOD_WIDTH_DEG)) < this.#simulator.surroundings.ground.tree_share;
  }
}
