// How the air departs from its mean: thermals, and layers and patches of its echo. Each is a sum of waves of random
// length, direction and phase (Kraichnan 1970), which the wind carries and which change as they go.
import type { Config } from "../../../config/schema/index.ts";
import { hash, uniform } from "../random.ts";
import { windAt } from "../scenes/air.ts";

/** Enough for the sum to be close to Gaussian. */
const WAVES = 48;
/** The shortest wave over the longest. Smaller eddies are those of `turbulence_mps`, within a gate. */
const SHORTEST_SHARE = 0.1;
/** In depths of the layer. The spectrum of w peaks near 1.5 (Kaimal and others 1976). */
const LONGEST_THERMAL = 2.5;
/** Thermals are taller than they are wide. Plausible. */
const TALLEST_THERMAL = 8;
/** Updraughts are narrower and stronger than downdraughts: this share of the square gives a skewness of 0.6. */
const SQUARE_SHARE = 0.1;
/** The echo's largest patches, and how long they last. Plausible. */
const PATCH_WIDTH_M = 10_000;
const PATCH_DEPTH_M = 2500;
const PATCH_SECONDS = 3600;
/** The patches move with the wind at this height. */
const PATCH_STEERING_M = 1000;

/** σw² goes as (z/zi)^⅔·(1 − 0.8·z/zi)² (Lenschow and others 1980). */
const thermalProfile = (share: number): number => Math.cbrt(Math.max(share, 0)) * Math.max(1 - 0.8 * share, 0);
/** Where that is largest. */
const PEAK_SHARE = 0.3125;

type Field = (placeM: number[], seconds: number) => number;

/** A field of unit variance, whose spectrum falls as the −5/3 power. The sizes are those of its longest waves. */
function fieldOf(key: number, widthM: number, depthM: number, lifeSeconds: number, [uMps, vMps]: number[]): Field {
  const waves = Array.from({ length: WAVES }, (_, wave) => {
    const draw = (index: number) => uniform(hash(key, wave), index);
    const share = SHORTEST_SHARE ** ((wave + draw(0)) / WAVES);
    const [east, north] = [Math.sin, Math.cos].map((part) => part(2 * Math.PI * draw(1)) / (share * widthM));
    const up = (2 * draw(2) - 1) / (share * depthM);
    const hertz = (2 * draw(3) - 1) / (share ** (2 / 3) * lifeSeconds) - east * uMps - north * vMps;
    return { size: Math.cbrt(share), east, north, up, hertz, turns: draw(4) };
  });
  const deviation = Math.hypot(...waves.map(({ size }) => size)) / Math.SQRT2;
  return ([x, y, z], seconds) => {
    let sum = 0;
    for (const { size, east, north, up, hertz, turns } of waves)
      sum += size * Math.cos(2 * Math.PI * (east * x + north * y + up * z + hertz * seconds + turns));
    return sum / deviation;
  };
}

export class Eddies {
  readonly #air: Config["simulator"]["air"];
  readonly #thermals: Field;
  readonly #patches: Field;

  constructor(config: Config) {
    const { air, seed } = config.simulator;
    const { w_mps: deviationMps, top_m: topM } = air.convection;
    const turnoverSeconds = topM / deviationMps;
    const [widthM, depthM] = [LONGEST_THERMAL * topM, TALLEST_THERMAL * topM];
    this.#air = air;
    this.#thermals = fieldOf(hash(4, seed), widthM, depthM, turnoverSeconds, windAt(config, topM / 2));
    const steering = windAt(config, PATCH_STEERING_M);
    this.#patches = fieldOf(hash(5, seed), PATCH_WIDTH_M, PATCH_DEPTH_M, PATCH_SECONDS, steering);
  }

  upwardMps(placeM: number[], seconds: number): number {
    const { w_mps: deviationMps, top_m: topM } = this.#air.convection;
    if (deviationMps === 0) return 0;
    const normal = this.#thermals(placeM, seconds);
    const skewed = (normal + SQUARE_SHARE * (normal ** 2 - 1)) / Math.sqrt(1 + 2 * SQUARE_SHARE ** 2);
    return (deviationMps * skewed * thermalProfile(placeM[2] / topM)) / thermalProfile(PEAK_SHARE);
  }

  patchDb(placeM: number[], seconds: number): number {
    return this.#air.patchiness_db === 0 ? 0 : this.#air.patchiness_db * this.#patches(placeM, seconds);
  }
}
