// Clutter that moves, as it comes through a profiler's sidelobes: trees with the exponential spectrum and steady part
// of Billingsley (2002), ground that fades, and the sea as speckle under a slower texture (Ward 1981).
import type { Config } from "../../../config/schema/index.ts";
import { LN_PER_DB } from "../../../dsp/physics/units.ts";
import { gaussianRe, hash, uniform } from "../random.ts";
import { Content } from "../scenes/scene.ts";
import { swayOf, swaySmoothing } from "../site/ground.ts";
import { type AirTruth, noteClutter } from "./truth.ts";
import {
  type Air,
  addGaussian,
  addProduct,
  type Echoes,
  FAINTEST_SNR_DB,
  seriesFor,
  type View,
  type Volume,
} from "./view.ts";

// These are plausible, and were not measured. All but the times are standard deviations.
/** From gate to gate and from beam to beam. */
const TEXTURE_DB = 3;
const FADING_DB = 4;
const FADING_RAD = 1;
const SEA_SPIKES_DB = 6;
const SEA_SPIKE_SECONDS = 1;
/** The waves' orbits swing the velocity by about 0.2 m/s. */
const SEA_ORBIT_M = 0.2;

interface Patch {
  span: Pick<Air["trees"][number], "from_m" | "to_m" | "snr_db" | "fall_db_per_km">;
  content: number;
  look?(view: View): void;
  /** Adds voltages whose RMS is the size of re + j·im. */
  add(series: Float64Array, view: View, key: number, re: number, im: number): void;
}

export class Clutter implements Echoes {
  readonly #patches: Patch[];
  #fast: Float64Array = new Float64Array(0);
  #slow: Float64Array = new Float64Array(0);

  constructor({ radar, simulator: { air } }: Config) {
    this.#patches = [
      ...air.trees.map((trees) => this.#treesOf(trees, radar.frequency_mhz)),
      ...air.fading_clutter.map((ground) => this.#fadingOf(ground)),
      ...air.sea.map((sea) => this.#seaOf(sea)),
    ];
  }

  look(view: View): void {
    if (this.#patches.length === 0) return;
    [this.#fast, this.#slow] = [seriesFor(view, this.#fast), seriesFor(view, this.#slow)];
    for (const patch of this.#patches) patch.look?.(view);
  }

  addTo(series: Float64Array, view: View, volume: Volume, truth: AirTruth): void {
    for (const [index, { span, content, add }] of this.#patches.entries()) {
      if (volume.rangeM < span.from_m || volume.rangeM > span.to_m) continue;
      const key = hash(~volume.key, index);
      const textureDb = TEXTURE_DB * Math.SQRT2 * gaussianRe(hash(~key, 0));
      const snrDb = span.snr_db - (span.fall_db_per_km * (volume.rangeM - span.from_m)) / 1000 + textureDb;
      if (snrDb < FAINTEST_SNR_DB) continue;
      const dbz = volume.summedNoiseDbz + snrDb;
      const [size, rad] = [Math.sqrt(volume.powerOf(dbz)), 2 * Math.PI * uniform(~key, 1)];
      add(series, view, key, size * Math.cos(rad), size * Math.sin(rad));
      noteClutter(truth, volume, content, dbz);
    }
  }

  #treesOf(span: Air["trees"][number], frequencyMhz: number): Patch {
    const [{ scaleMps, movingShare }, sway] = [swayOf(span.wind_mps, frequencyMhz), swaySmoothing()];
    const [steady, swaying] = [Math.sqrt(1 - movingShare), Math.sqrt(movingShare)];
    return {
      span,
      content: Content.trees,
      look: ({ times, wavelengthM }) => {
        const knotsPerSecond = (8 * Math.PI * scaleMps) / wavelengthM;
        sway.place(times.offsetSeconds.map((seconds) => (times.startSeconds + seconds) * knotsPerSecond));
      },
      add: (series, _view, key, re, im) => {
        const moving = this.#fast;
        sway.fill(key, 1, series.length / 4, moving);
        const size = swaying * Math.hypot(re, im);
        for (let at = 0; at < series.length; at += 4) {
          series[at] += steady * re + size * moving[at];
          series[at + 1] += steady * im + size * moving[at + 1];
        }
      },
    };
  }

  #fadingOf(span: Air["fading_clutter"][number]): Patch {
    return {
      span,
      content: Content.ground,
      add: (series, view, key, re, im) => {
        const fading = this.#wander(view, key, span.fading_s, FADING_DB, FADING_RAD);
        for (let at = 0; at < series.length; at += 4) {
          series[at] += fading[at] * re - fading[at + 1] * im;
          series[at + 1] += fading[at] * im + fading[at + 1] * re;
        }
      },
    };
  }

  #seaOf(span: Air["sea"][number]): Patch {
    return {
      span,
      content: Content.sea,
      add: (series, view, key, re, im) => {
        const speckle = { key: hash(key, 0), power: 1, velocityMps: span.velocity_mps, widthMps: span.width_mps };
        addGaussian(speckle, view, this.#fast.fill(0));
        const orbitRad = (4 * Math.PI * SEA_ORBIT_M) / view.wavelengthM;
        addProduct(series, this.#fast, this.#wander(view, key, SEA_SPIKE_SECONDS, SEA_SPIKES_DB, orbitRad), re, im);
      },
    };
  }

  /** Voltages of unit mean power, whose level and phase are Gaussian with the correlation exp(−t²/2·seconds²). */
  #wander(view: View, key: number, seconds: number, deviationDb: number, deviationRad: number): Float64Array {
    const slow = this.#slow.fill(0);
    addGaussian({ key, power: 2, velocityMps: 0, widthMps: view.wavelengthM / (4 * Math.PI * seconds) }, view, slow);
    const nepers = (LN_PER_DB * deviationDb) / 2;
    for (let at = 0; at < slow.length; at += 4) {
      const size = Math.exp(nepers * (slow[at] - nepers));
      const rad = deviationRad * slow[at + 1];
      slow[at] = size * Math.cos(rad);
      slow[at + 1] = size * Math.sin(rad);
    }
    return slow;
  }
}
