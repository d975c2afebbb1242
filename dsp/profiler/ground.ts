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

function planOf(points: number, vectors: number, gates: number) {
  const basis = new Float32Array(vectors * points).map((_, at) => {
    const vector = Math.floor(at / points);
    return Math.sqrt((vector > 0 ? 2 : 1) / points) * Math.cos((Math.PI * vector * ((at % points) + 0.5)) / points);
  });
  return {
    basis,
    ones: new Float32Array(2 * points).map((_, at) => 1 - (at % 2)),
    series: new Float32Array(seriesLength(points, gates)),
    coefficients: new Float32Array(seriesLength(vectors, gates)),
    orders: new Int32Array(planeLength(gates)),
  };
}

/** The slowest cosines, for as long as they stand over the rest. The mean always goes. */
function orderOf(powers: number[]): number {
  const most = Math.floor(0.75 * powers.length);
  const background = medianOf(powers.slice(most)) / Math.LN2;
  const standsOut = (from: number) =>
    powers.slice(from, from + RUN).reduce((sum, power) => sum + power) > RUN * OVER_BACKGROUND * background;
  let order = 0;
  while (order < most && standsOut(order)) order++;
  return order === 0 ? 1 : Math.min(Math.ceil(1.15 * order) + 1, powers.length);
}

export class GroundFilter {
  readonly #kernels: Kernels;
  readonly #plans = new Cache<ReturnType<typeof planOf>>(8);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** Filters in place. `width` is in cycles for each sample, and so is the half-width of each gate's notch, which is returned. */
  filter({ samples, length, gates }: Integrated, width: number): Float32Array {
    const notches = new Float32Array(gates);
    if (width === 0) return notches;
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
        orders[gate] = orderOf(Array.from({ length: vectors }, (_, at) => normAt(coefficients, start + at * TO_NEXT)));
        notches[gate] += orders[gate] / (2 * length);
      }
      this.#kernels.subtract(series, points, gates, basis, vectors, coefficients, orders);
      for (let gate = 0; gate < gates; gate++) {
        for (let point = 0, at = startOf(points, gate); point < points; point++, at += TO_NEXT) {
          part[2 * (point * gates + gate)] = series[at];
          part[2 * (point * gates + gate) + 1] = series[at + TO_IM];
        }
      }
    }
    return notches;
  }
}
