import { medianOf } from "../algebra/statistics.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { normAt, seriesLength, startOf, TO_NEXT } from "../kernels/tiles.ts";
import { type WindowName, windowCorrelation, windowOf } from "../spectra/windows.ts";
import type { Integrated } from "./integration.ts";

/** A bin's power is exponential, so the air passes this many times its mean once in a thousand. */
const OUTLIER = 7;
/** A whole spectrum with this many times the usual power has something else in it. */
const LOUD = 4;
/** With fewer spectra, a median says too little. */
const LEAST_TO_REJECT = 7;

/** Averages the periodograms of half-overlapping stretches. Bins run from −Nyquist up, and white noise gives each its power. */
export class Averager {
  readonly points: number;
  /** The window's correlation at each lag. */
  readonly correlations: number[];
  /** Bins that count as one, since the window ties neighbours together. */
  readonly tiedBins: number;
  readonly #kernels: Kernels;
  readonly #factors: Float32Array;
  #series = new Float32Array(0);
  #powers = new Float32Array(0);
  #column = new Float32Array(0);

  constructor(kernels: Kernels, name: WindowName, points: number) {
    const window = windowOf(name, points);
    this.points = points;
    this.correlations = Array.from(window, (_, lag) => windowCorrelation(window, lag));
    this.tiedBins = points * window.reduce((sum, value) => sum + value ** 4, 0);
    this.#kernels = kernels;
    this.#factors = new Float32Array(2 * points).map((_, at) => (at % 2 === 0 ? window[at / 2] : 0));
  }

  /** Each gate's spectrum, and the independent periodograms that it is worth. */
  average({ samples, length, gates }: Integrated, rejects: boolean): { powers: Float32Array; averaged: number }[] {
    const { points } = this;
    const count = Math.floor((2 * length) / points) - 1;
    if (this.#series.length < seriesLength(points, gates)) this.#series = new Float32Array(seriesLength(points, gates));
    if (this.#powers.length < count * gates * points) this.#powers = new Float32Array(count * gates * points);
    if (this.#column.length < count) this.#column = new Float32Array(count);
    for (let index = 0; index < count; index++) {
      const stretch = samples.subarray(index * points * gates, (index + 2) * points * gates);
      this.#kernels.unpack(stretch, points, 1, gates, 0, this.#factors, this.#series);
      this.#kernels.transform(this.#series, points, gates, 1);
      for (let gate = 0; gate < gates; gate++) {
        // A receding target's phase falls.
        for (let bin = 0, to = (gate * count + index) * points; bin < points; bin++)
          this.#powers[to + bin] = normAt(
            this.#series,
            startOf(points, gate) + ((1.5 * points - bin) % points) * TO_NEXT,
          );
      }
    }
    const overlap = 1 + 2 * (1 - 1 / count) * this.correlations[points / 2] ** 2;
    return Array.from({ length: gates }, (_, gate) => {
      const all = Array.from({ length: count }, (_, index) =>
        this.#powers.subarray((gate * count + index) * points, (gate * count + index + 1) * points),
      );
      const kept = rejects && count >= LEAST_TO_REJECT ? quietOf(all) : all;
      return { powers: this.#meanOf(kept, rejects && kept.length >= LEAST_TO_REJECT), averaged: kept.length / overlap };
    });
  }

  /** Bin by bin, outliers are left out, after Merritt (1995). */
  #meanOf(spectra: Float32Array[], rejects: boolean): Float32Array {
    const column = this.#column.subarray(0, spectra.length);
    return new Float32Array(this.points).map((_, bin) => {
      for (let index = 0; index < column.length; index++) column[index] = spectra[index][bin];
      const most = rejects ? (OUTLIER * column.sort()[column.length >> 1]) / Math.LN2 : Number.POSITIVE_INFINITY;
      let [sum, count] = [0, 0];
      while (count < column.length && column[count] <= most) sum += column[count++];
      return sum / count;
    });
  }
}

function quietOf(spectra: Float32Array[]): Float32Array[] {
  const totals = spectra.map((spectrum) => spectrum.reduce((sum, power) => sum + power, 0));
  const most = LOUD * medianOf(totals);
  return spectra.filter((_, index) => totals[index] <= most);
}
