import type { Dwell } from "../data/dwell.ts";
import { type Kernels, planeLength } from "../kernels/kernels.ts";
import { seriesLength, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import type { ComplexPlane } from "../scratch.ts";

/** In pulses. They span the correlation times that a dwell can resolve. */
export const LAGS = [1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64];
const LAGS_FROM_0 = [0, ...LAGS];

/** The mean of conj(a[m])·b[m + lag], for two channels. The lag is 0 or one of `LAGS`, of either sign. */
export type Covariance = (a: number, b: number, lag: number) => { re: number; im: number };

/** The covariances of every pair of channels, each less its mean, which is the ground's. */
export class CrossCovariances {
  readonly #kernels: Kernels;
  #series: Float32Array[] = [];
  /** By pair of channels, and then as in `LAGS_FROM_0`. */
  #products: ComplexPlane[][] = [];

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** The result is valid until the next call. */
  of(dwell: Dwell): { at(gate: number): Covariance; isClipped: Uint8Array } {
    const { samples, pulses, channels, gates, phaseRad, clipLevel } = dwell;
    const length = seriesLength(pulses, gates);
    if (this.#series.length !== channels || this.#series[0].length !== length)
      this.#series = Array.from({ length: channels }, () => new Float32Array(length));
    const isClipped = new Uint8Array(gates);
    for (let at = 0; at < samples.length; at++)
      if (!(Math.abs(samples[at]) < clipLevel)) isClipped[(at >> 1) % gates] = 1;
    const factors = new Float32Array(2 * pulses).map((_, at) =>
      at % 2 ? -Math.sin(phaseRad[at >> 1]) : Math.cos(phaseRad[at >> 1]),
    );
    for (const [channel, series] of this.#series.entries()) {
      for (let pulse = 0; pulse < pulses; pulse++) {
        for (let gate = 0, from = 2 * (pulse * channels + channel) * gates; gate < gates; gate++, from += 2) {
          const to = startOf(pulses, gate) + pulse * TO_NEXT;
          series[to] = samples[from] * factors[2 * pulse] - samples[from + 1] * factors[2 * pulse + 1];
          series[to + TO_IM] = samples[from] * factors[2 * pulse + 1] + samples[from + 1] * factors[2 * pulse];
        }
      }
      for (let part = 0; part < 2 * gates; part++)
        centre(series, startOf(pulses, part >> 1) + (part % 2) * TO_IM, pulses);
    }
    const products = this.#multiply(pulses, gates);
    const at =
      (gate: number): Covariance =>
      (a, b, lag) => {
        const { re, im } = products[lag < 0 ? b * channels + a : a * channels + b][LAGS_FROM_0.indexOf(Math.abs(lag))];
        return { re: re[gate], im: lag < 0 ? -im[gate] : im[gate] };
      };
    return { at, isClipped };
  }

  /** A lag that is longer than the dwell has no pairs, and a product of 0. */
  #multiply(pulses: number, gates: number): ComplexPlane[][] {
    const pairs = this.#series.flatMap((first) => this.#series.map((second) => [first, second]));
    const plane = planeLength(gates);
    if (this.#products.length !== pairs.length || this.#products[0][0].re.length !== plane) {
      this.#products = pairs.map(() =>
        LAGS_FROM_0.map(() => ({ re: new Float32Array(plane), im: new Float32Array(plane) })),
      );
    }
    for (const [index, lag] of LAGS_FROM_0.entries()) {
      const weights = new Float32Array(pulses).fill(1 / (pulses - lag));
      for (const [pair, [first, second]] of pairs.entries()) {
        const { re, im } = this.#products[pair][index];
        if (lag < pulses) this.#kernels.products(first, second, pulses, gates, lag, weights, re, im);
        else for (const part of [re, im]) part.fill(0);
      }
    }
    return this.#products;
  }
}

function centre(series: Float32Array, start: number, points: number): void {
  let sum = 0;
  for (let point = 0; point < points; point++) sum += series[start + point * TO_NEXT];
  for (let point = 0; point < points; point++) series[start + point * TO_NEXT] -= sum / points;
}
