import FFT from "fft.js";
import type { Kernels } from "../kernels.ts";
import { startOf, TO_IM, TO_NEXT } from "../tiles.ts";

/** The forward DFT of interleaved complex values, in place. */
type Dft = (values: Float64Array) => void;

const MOST_PLANS = 32;
const plans = new Map<number, Dft>();

function powerOfTwo(points: number): Dft {
  const fft = new FFT(points);
  const out = new Float64Array(2 * points);
  return (values) => {
    fft.transform(out, values);
    values.set(out);
  };
}

/** to = a·b, or with `sense` −1, its conjugate. */
function multiply(to: Float64Array, a: Float64Array, b: Float64Array, points: number, sense: 1 | -1): void {
  for (let at = 0; at < 2 * points; at += 2) {
    const re = a[at] * b[at] - a[at + 1] * b[at + 1];
    to[at + 1] = sense * (a[at] * b[at + 1] + a[at + 1] * b[at]);
    to[at] = re;
  }
}

/** Any length, as a convolution with a chirp (Bluestein 1970). */
function anyLength(points: number): Dft {
  const size = 2 ** Math.ceil(Math.log2(2 * points));
  const inner = powerOfTwo(size);
  const [chirp, response, work] = [points, size, size].map((length) => new Float64Array(2 * length));
  for (let n = 0; n < points; n++) {
    const rad = (Math.PI * ((n * n) % (2 * points))) / points;
    chirp.set([Math.cos(rad), -Math.sin(rad)], 2 * n);
    for (const at of [n, (size - n) % size]) response.set([Math.cos(rad) / size, Math.sin(rad) / size], 2 * at);
  }
  inner(response);
  return (values) => {
    multiply(work.fill(0), values, chirp, points, 1);
    inner(work);
    // The inverse transform is the forward one between two conjugations.
    multiply(work, work, response, size, -1);
    inner(work);
    for (let at = 1; at < 2 * points; at += 2) work[at] *= -1;
    multiply(values, work, chirp, points, 1);
  };
}

export function dftOf(points: number): Dft {
  if (plans.size === MOST_PLANS) plans.clear();
  const plan = plans.get(points) ?? (Number.isInteger(Math.log2(points)) ? powerOfTwo(points) : anyLength(points));
  plans.set(points, plan);
  return plan;
}

export const transform: Kernels["transform"] = (series, points, gates, sense) => {
  const dft = dftOf(points);
  const values = new Float64Array(2 * points);
  // With the two parts swapped on the way in and out, the forward transform is the inverse one.
  const [re, im] = sense === 1 ? [0, TO_IM] : [TO_IM, 0];
  for (let gate = 0; gate < gates; gate++) {
    const start = startOf(points, gate);
    for (let point = 0; point < points; point++) {
      values[2 * point] = series[start + point * TO_NEXT + re];
      values[2 * point + 1] = series[start + point * TO_NEXT + im];
    }
    dft(values);
    for (let point = 0; point < points; point++) {
      series[start + point * TO_NEXT + re] = values[2 * point];
      series[start + point * TO_NEXT + im] = values[2 * point + 1];
    }
  }
};
