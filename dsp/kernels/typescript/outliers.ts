import {
  type Kernels,
  LEAST_ERROR_SHARE,
  OUTLIER_REACH,
  OUTLIER_ROUNDS,
  OVER_GEOMETRIC_MEAN,
  OVER_WEIGHTED_MEAN,
  planeLength,
} from "../kernels.ts";
import { normAt, realStartOf, startOf, TILE_GATES, TO_IM, TO_NEXT } from "../tiles.ts";

/** What the prediction from the points before each one misses, and from those after it. */
let forward = new Float64Array(0);
let backward = new Float64Array(0);
let errors = new Float64Array(0);

/** One stage of Burg's lattice: it takes out what `backward[m − lag]` tells of `forward[m]`, and the other way round. */
function whiten(count: number, lag: number): void {
  let [re, im, power] = [0, 0, 0];
  for (let f = 2 * lag, b = 0; f < 2 * count; f += 2, b += 2) {
    re += backward[b] * forward[f] + backward[b + 1] * forward[f + 1];
    im += backward[b] * forward[f + 1] - backward[b + 1] * forward[f];
    power += backward[b] ** 2 + backward[b + 1] ** 2 + forward[f] ** 2 + forward[f + 1] ** 2;
  }
  const scale = power > 0 ? 2 / power : 0;
  for (let f = 2 * lag, b = 0; f < 2 * count; f += 2, b += 2) {
    const aheadRe = forward[f];
    const aheadIm = forward[f + 1];
    forward[f] -= scale * (re * backward[b] - im * backward[b + 1]);
    forward[f + 1] -= scale * (re * backward[b + 1] + im * backward[b]);
    backward[b] -= scale * (re * aheadRe + im * aheadIm);
    backward[b + 1] -= scale * (re * aheadIm - im * aheadRe);
  }
}

/** Of the errors that are over `least`. */
function robustMean(count: number, least: number): number {
  let [sum, weights] = [0, 0];
  for (let point = 0; point < count; point++) {
    if (!(errors[point] > least)) continue;
    sum += Math.log(errors[point]);
    weights++;
  }
  let level = OVER_GEOMETRIC_MEAN * Math.exp(sum / weights);
  for (let round = 0; round < OUTLIER_ROUNDS; round++) {
    [sum, weights] = [0, 0];
    for (let point = 0; point < count; point++) {
      const weight = errors[point] > least ? Math.max(1 - errors[point] / (OUTLIER_REACH * level), 0) ** 2 : 0;
      sum += weight * errors[point];
      weights += weight;
    }
    level = (OVER_WEIGHTED_MEAN * sum) / weights;
  }
  return level;
}

export const outliers: Kernels["outliers"] = (series, points, gates, stride, excess, energies) => {
  if (errors.length < points) [forward, backward, errors] = [2, 2, 1].map((parts) => new Float64Array(parts * points));
  energies.fill(0, 0, (points * planeLength(gates)) / TILE_GATES);
  for (let gate = 0; gate < gates; gate++) {
    for (let first = 0; first < stride; first++) {
      const count = Math.ceil((points - first) / stride);
      let power = 0;
      for (let point = 0, at = startOf(points, gate) + first * TO_NEXT; point < count; point++) {
        forward[2 * point] = backward[2 * point] = series[at];
        forward[2 * point + 1] = backward[2 * point + 1] = series[at + TO_IM];
        errors[point] = normAt(series, at);
        power += errors[point] / count;
        at += stride * TO_NEXT;
      }
      whiten(count, 1);
      whiten(count, 2);
      for (let point = 0; point < count; point++) {
        const ahead = forward[2 * point] ** 2 + forward[2 * point + 1] ** 2;
        const behind = backward[2 * point] ** 2 + backward[2 * point + 1] ** 2;
        const miss = point < 2 ? behind / 2 : point + 2 < count ? Math.min(ahead, behind) : ahead / 2;
        errors[point] = Math.min(errors[point], miss);
      }
      const level = robustMean(count, LEAST_ERROR_SHARE * power);
      for (let point = 0, pulse = first; point < count; point++, pulse += stride) {
        const ratio = errors[point] / level || 0;
        excess[realStartOf(points, gate) + pulse * TILE_GATES] = ratio;
        energies[Math.floor(gate / TILE_GATES) * points + pulse] += ratio * ratio;
      }
    }
  }
};
