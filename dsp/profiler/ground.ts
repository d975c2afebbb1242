// Ground clutter is far narrower than a spectrum's bin, so it is taken out of the whole dwell, where it is resolved, and
// an echo near zero velocity keeps nearly all of its own spectrum.
import { medianOf } from "../algebra/statistics.ts";
import { Cache } from "../data/cache.ts";
import { type Kernels, planeLength } from "../kernels/kernels.ts";
import { normAt, seriesLength, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import type { Integrated } from "./integration.ts";

const [LEAST_VECTORS, MOST_VECTORS] = [16, 64];
/** The cosines reach this many clutter widths. The last quarter of them show what lies under the clutter. */
const REACH_WIDTHS = 6;
const RUN = 3;
const OVER_BACKGROUND = 5;
/** One dwell gives the width of clutter within about this factor. */
const WIDTH_ALLOWANCE = 1.5;
/** Wide clutter still has this share of its power in each of the last cosines. It stays in the spectrum, whole. */
const WIDE_SHARE = 0.03;

/** What was taken out of a gate. Frequencies are in cycles for each sample. */
export interface Ground {
  /** The notch's half-width. */
  notch: number;
  /** In each sample, and its deviation in frequency. The mean is left out of both. */
  power: number;
  width: number;
}

/** Cosines are flat at both ends, so a line and a parabola go first: else the clutter's slopes there would leak far. */
function basisOf(points: number, vectors: number): Float32Array {
  const rows: Float64Array[] = [];
  const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, at) => sum + value * b[at], 0);
  for (let vector = 0; vector < vectors; vector++) {
    const row = new Float64Array(points).map((_, at) => {
      const along = (at + 0.5) / points;
      return vector < 3 ? (along - 0.5) ** vector : Math.cos(Math.PI * (vector - 2) * along);
    });
    // Twice, since each cosine lies nearly within those before it.
    for (const other of [...rows, ...rows]) {
      const shared = dot(row, other);
      for (let at = 0; at < points; at++) row[at] -= shared * other[at];
    }
    const size = Math.sqrt(dot(row, row));
    rows.push(row.map((value) => value / size));
  }
  return new Float32Array(vectors * points).map((_, at) => rows[Math.floor(at / points)][at % points]);
}

function planOf(points: number, vectors: number, gates: number) {
  return {
    basis: basisOf(points, vectors),
    ones: new Float32Array(2 * points).map((_, at) => 1 - (at % 2)),
    series: new Float32Array(seriesLength(points, gates)),
    coefficients: new Float32Array(seriesLength(vectors, gates)),
    orders: new Int32Array(planeLength(gates)),
  };
}

const mostOf = (powers: number[]): number => Math.floor(0.75 * powers.length);

const backgroundOf = (powers: number[]): number => medianOf(powers.slice(mostOf(powers))) / Math.LN2;

/** The slowest cosines, for as long as they stand over the rest. The mean always goes. */
function orderOf(powers: number[]): number {
  const most = mostOf(powers);
  const background = backgroundOf(powers);
  const standsOut = (from: number) =>
    powers.slice(from, from + RUN).reduce((sum, power) => sum + power) > RUN * OVER_BACKGROUND * background;
  let order = 0;
  while (order < most && standsOut(order)) order++;
  return order === 0 ? 1 : Math.min(Math.ceil(1.15 * order) + 1, powers.length);
}

/** The power of these first cosines, and their deviation in cycles for each block. The mean is left out. */
function spreadOf(powers: number[]): { power: number; cycles: number } {
  const moving = powers.slice(1);
  const power = moving.reduce((sum, own) => sum + own, 0);
  const moment = moving.reduce((sum, own, at) => sum + own * (Math.max(at, 0.5) / 2) ** 2, 0);
  return { power, cycles: Math.sqrt(moment / power) || 0 };
}

export class GroundFilter {
  readonly #kernels: Kernels;
  readonly #plans = new Cache<ReturnType<typeof planOf>>(8);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** Filters in place. `width` is in cycles for each sample. */
  filter({ samples, length, gates }: Integrated, width: number): Ground[] {
    const sums = Array.from({ length: gates }, () => ({ notch: 0, power: 0, moment: 0 }));
    const blocks = Math.ceil((2 * REACH_WIDTHS * width * length) / MOST_VECTORS);
    for (let block = 0; block < blocks; block++) {
      const [from, to] = [block, block + 1].map((edge) => Math.floor((edge * length) / blocks));
      const points = to - from;
      const vectors = Math.min(
        Math.max(Math.round(2 * REACH_WIDTHS * width * points), LEAST_VECTORS),
        MOST_VECTORS,
        points >> 1,
      );
      const plan = this.#plans.get(`${points} ${vectors} ${gates}`, () => planOf(points, vectors, gates));
      const { basis, series, coefficients, orders } = plan;
      const part = samples.subarray(2 * from * gates, 2 * to * gates);
      this.#kernels.unpack(part, points, 1, gates, 0, plan.ones, series);
      this.#kernels.project(series, points, gates, basis, vectors, coefficients);
      for (let gate = 0; gate < gates; gate++) {
        const start = startOf(vectors, gate);
        const powers = Array.from({ length: vectors }, (_, at) => normAt(coefficients, start + at * TO_NEXT));
        const order = orderOf(powers);
        const { power, cycles } = spreadOf(powers.slice(0, order));
        const hasEnded = backgroundOf(powers) <= (WIDE_SHARE * power) / order;
        const isNarrow = cycles <= (hasEnded ? WIDTH_ALLOWANCE : 1 / WIDTH_ALLOWANCE) * width * points;
        orders[gate] = isNarrow ? order : 1;
        sums[gate].notch += orders[gate] / (2 * length);
        sums[gate].power += isNarrow ? power / length : 0;
        sums[gate].moment += isNarrow ? (power / length) * (cycles / points) ** 2 : 0;
      }
      this.#kernels.subtract(series, points, gates, basis, vectors, coefficients, orders);
      for (let gate = 0; gate < gates; gate++) {
        for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT) {
          part[2 * (point * gates + gate)] = series[at];
          part[2 * (point * gates + gate) + 1] = series[at + TO_IM];
        }
      }
    }
    return sums.map(({ notch, power, moment }) => ({ notch, power, width: Math.sqrt(moment / power) || 0 }));
  }
}
