import { medianOf, selectAt, selectMedian } from "../algebra/statistics.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { normAt, seriesLength, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { type WindowName, windowCorrelation, windowOf } from "../spectra/windows.ts";
import type { Integrated } from "./integration.ts";

/** A bin's power is exponential, so the air passes this many times its mean once in a thousand. */
const OUTLIER = 7;
/** A whole spectrum with this many times the usual power has something else in it. */
const LOUD = 4;
/** With fewer spectra, a median says too little. */
const LEAST_TO_REJECT = 7;
/** For exponential powers, the logarithm of the mean over the geometric mean is Euler's constant. */
const EULER = 0.5772;
/** The logarithm of that statistic has this deviation, over the root of the number of powers. */
const FADING_DEVIATION = 1.4;
/** Real air is not so steady that more powers than this would tell more. */
const MOST_FADING_POWERS = 20;
const PRODUCT_POWERS = 16;
/** The pulse ties the echoes of nearer gates together. */
const APART_GATES = 3;

export interface Average {
  powers: Float32Array;
  /** The independent periodograms that it is worth. */
  averaged: number;
  /** How far each bin's fading is from that of many small scatterers, in deviations. A steady target's is negative. */
  unevenness: Float32Array;
}

/** Averages the periodograms of half-overlapping stretches. Bins run from −Nyquist up, and white noise gives each its power. */
export class Averager {
  readonly points: number;
  /** The window's correlation at each lag. */
  readonly correlations: number[];
  /** Bins that count as one, since the window ties neighbours together. */
  readonly tiedBins: number;
  /** What the window adds to the variance of a peak, in bins squared. */
  readonly windowVariance: number;
  readonly #kernels: Kernels;
  readonly #factors: Float32Array;
  #series = new Float32Array(0);
  #powers = new Float32Array(0);
  #column = new Float32Array(0);
  /** By gate and bin: the sum of the products with the gate that lies apart from it, as I and Q. */
  #products = new Float64Array(0);

  constructor(kernels: Kernels, name: WindowName, points: number) {
    const window = windowOf(name, points);
    this.points = points;
    this.correlations = Array.from(window, (_, lag) => windowCorrelation(window, lag));
    this.tiedBins = points * window.reduce((sum, value) => sum + value ** 4, 0);
    this.windowVariance = -2 * Math.log(this.correlations[1]) * (points / (2 * Math.PI)) ** 2;
    this.#kernels = kernels;
    this.#factors = new Float32Array(2 * points).map((_, at) => (at % 2 === 0 ? window[at / 2] : 0));
  }

  /** Each gate's spectrum, and for each bin the coherence between the gates, in deviations of chance. */
  average({ samples, length, gates }: Integrated, rejects: boolean): { averages: Average[]; coherence: Float32Array } {
    const { points } = this;
    const count = Math.floor((2 * length) / points) - 1;
    if (this.#series.length < seriesLength(points, gates)) this.#series = new Float32Array(seriesLength(points, gates));
    if (this.#powers.length < count * gates * points) this.#powers = new Float32Array(count * gates * points);
    if (this.#column.length < count) this.#column = new Float32Array(count);
    if (this.#products.length < 2 * gates * points) this.#products = new Float64Array(2 * gates * points);
    this.#products.fill(0);
    for (let index = 0; index < count; index++) {
      const stretch = samples.subarray(index * points * gates, (index + 2) * points * gates);
      this.#kernels.unpack(stretch, points, 1, gates, 0, this.#factors, this.#series);
      this.#kernels.transform(this.#series, points, gates, 1);
      for (let gate = 0; gate < gates; gate++) this.#gather(gate, gates, (gate * count + index) * points);
    }
    const overlap = 1 + 2 * (1 - 1 / count) * this.correlations[points / 2] ** 2;
    const averages = Array.from({ length: gates }, (_, gate) => {
      const all = Array.from({ length: count }, (_, index) =>
        this.#powers.subarray((gate * count + index) * points, (gate * count + index + 1) * points),
      );
      const kept = rejects && count >= LEAST_TO_REJECT ? quietOf(all) : all;
      return { ...this.#meanOf(kept, rejects && kept.length >= LEAST_TO_REJECT), averaged: kept.length / overlap };
    });
    return { averages, coherence: this.#coherence(gates, count, count / overlap) };
  }

  /** Takes a gate's powers and products from the transformed stretch. */
  #gather(gate: number, gates: number, to: number): void {
    const [{ points }, series, products] = [this, this.#series, this.#products];
    const [own, apart] = [startOf(points, gate), startOf(points, (gate + APART_GATES) % gates)];
    for (let bin = 0, sum = 2 * gate * points, half = points >> 1; bin < points; bin++, sum += 2) {
      // A receding target's phase falls.
      const place = (bin <= half ? half - bin : points + half - bin) * TO_NEXT;
      const a = own + place;
      const b = apart + place;
      this.#powers[to + bin] = normAt(series, a);
      products[sum] += series[a] * series[b] + series[a + TO_IM] * series[b + TO_IM];
      products[sum + 1] += series[a + TO_IM] * series[b] - series[a] * series[b + TO_IM];
    }
  }

  /**
   * That which two thirds of the pairs of gates reach, since an aircraft may ring in many. By chance, the squared coherence
   * of n periodograms passes c with a probability of (1 − c)ⁿ⁻¹ (Carter et al. 1973).
   */
  #coherence(gates: number, count: number, averaged: number): Float32Array {
    const { points } = this;
    if (count < LEAST_TO_REJECT) return new Float32Array(points);
    const totals = new Float64Array(gates * points);
    for (let row = 0; row < gates * count; row++)
      for (let bin = 0, to = Math.floor(row / count) * points; bin < points; bin++)
        totals[to + bin] += this.#powers[row * points + bin];
    const pairs = new Float32Array(gates);
    const byChance = 1 - (2 / 3) ** (1 / (averaged - 1));
    return new Float32Array(points).map((_, bin) => {
      for (let gate = 0; gate < gates; gate++) {
        const own = gate * points + bin;
        const product = this.#products[2 * own] ** 2 + this.#products[2 * own + 1] ** 2;
        pairs[gate] = product / (totals[own] * totals[((gate + APART_GATES) % gates) * points + bin]) || 0;
      }
      return averaged * (selectAt(pairs, Math.floor(gates / 3)) - byChance) * Math.sqrt(2 * gates);
    });
  }

  /** Bin by bin, outliers are left out, after Merritt (1995). */
  #meanOf(spectra: Float32Array[], rejects: boolean): Omit<Average, "averaged"> {
    const column = this.#column.subarray(0, spectra.length);
    const [powers, unevenness] = [new Float32Array(this.points), new Float32Array(this.points)];
    for (let bin = 0; bin < this.points; bin++) {
      for (let index = 0; index < column.length; index++) column[index] = spectra[index][bin];
      const median = selectMedian(column);
      const most = rejects ? (OUTLIER * median) / Math.LN2 : Number.POSITIVE_INFINITY;
      let sum = 0;
      let count = 0;
      // Over their median, the product of the powers stays in range for many of them, which spares the logarithms.
      let product = 1;
      let logs = 0;
      for (let index = 0; index < column.length; index++) {
        if (column[index] > most) continue;
        sum += column[index];
        product *= column[index] / median;
        if (++count % PRODUCT_POWERS > 0) continue;
        logs += Math.log(product);
        product = 1;
      }
      powers[bin] = sum / count;
      const spread = (Math.log(powers[bin] / median) - (logs + Math.log(product)) / count) / (EULER - 0.5 / count);
      if (rejects && spread > 0)
        unevenness[bin] = (Math.log(spread) * Math.sqrt(Math.min(count, MOST_FADING_POWERS))) / FADING_DEVIATION;
    }
    return { powers, unevenness };
  }
}

function quietOf(spectra: Float32Array[]): Float32Array[] {
  const totals = spectra.map((spectrum) => spectrum.reduce((sum, power) => sum + power, 0));
  const most = LOUD * medianOf(totals);
  return spectra.filter((_, index) => totals[index] <= most);
}
