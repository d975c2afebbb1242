// SACHI, for a 2/3 stagger (Torres et al. 2010, appendix A). With zeros between them, the pulses lie on a grid of T₂ − T₁.
// Each line of the spectrum then has five replicas, a fifth of the spectrum apart: the five rows of one column.

import { normAt, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { floats } from "../scratch.ts";
import { binPhasors, windowCorrelation, windowOf } from "../spectra/windows.ts";
import type { Workspace } from "../workspace.ts";
import { refillLine } from "./clean-ap.ts";
import { sumOutside } from "./spectral.ts";
import { clutterSkirt, notchBins } from "./spectral-model.ts";

const ROWS = [0, 1, 2, 3, 4];
/** The replicas of a line in row 0: the transform of the code 1, 0, 1, 0, 0. */
const CODE_RE = ROWS.map((row) => (1 + Math.cos((4 * Math.PI * row) / 5)) / Math.sqrt(10));
const CODE_IM = ROWS.map((row) => -Math.sin((4 * Math.PI * row) / 5) / Math.sqrt(10));
/** The first row of the inverse of the circulant matrix of their magnitudes, from that matrix's eigenvalues. */
const DECONVOLUTION = ROWS.map((offset) => {
  const wave = (a: number, b: number) => Math.cos((2 * Math.PI * a * b) / 5);
  const eigenvalue = (k: number) =>
    ROWS.reduce((sum, row) => sum + Math.hypot(CODE_RE[row], CODE_IM[row]) * wave(k, row), 0);
  return ROWS.reduce((sum, k) => sum + wave(k, offset) / eigenvalue(k), 0) / 5;
});
/** Restores the size of a line that lay 0, 1 or 2 rows from the clutter: 1, ξ₂ and ξ₃. */
const CORRECTIONS = [1, 2 - 2 / Math.sqrt(5), 4 / Math.sqrt(5)];

const own = { spectra: [floats(), floats()] };

export class Sachi {
  readonly #firstPulse: number;
  readonly #columns: number;
  readonly #window: Float64Array;
  readonly #skirt: Float64Array;
  readonly #lagGain: number;
  readonly #phasors: Float64Array[];
  readonly #powers: Float64Array;
  readonly #isCounted: Uint8Array;

  /** A dwell that starts with the long PRT loses its first pulse. */
  constructor(pulses: number, startsShort: boolean, widthRadPerUnit: number) {
    this.#firstPulse = startsShort ? 0 : 1;
    this.#columns = (pulses - this.#firstPulse) >> 1;
    const bins = 5 * this.#columns;
    // The paper suggests Blackman, whose sidelobes lie over the noise past 58 dB of clutter and so widen the notch.
    const window = windowOf("blackman-nuttall", bins);
    // With this scale, the bins add up to the power.
    this.#window = window.map((value) => value * Math.sqrt(2.5 / bins));
    this.#skirt = clutterSkirt(window, widthRadPerUnit, this.#columns >> 1);
    this.#lagGain = windowCorrelation(window, 1);
    this.#phasors = binPhasors(bins);
    this.#powers = new Float64Array(bins);
    this.#isCounted = new Uint8Array(bins);
  }

  /** `overlaid` is each gate's power from beyond the short PRT's range, which every second pulse holds. */
  run(work: Workspace, allowed: Int32Array, overlaid: (gate: number) => number): void {
    const { gates, channels } = work.dwell;
    const bins = 5 * this.#columns;
    const spectra = Array.from({ length: channels }, (_, channel) => this.#spectrumOf(work, channel));
    for (let gate = 0; gate < gates; gate++) {
      if (!allowed[gate]) continue;
      const start = startOf(bins, gate);
      const notch = spectra.reduce((most, spectrum, channel) => {
        const central =
          normAt(spectrum, start) + normAt(spectrum, start + TO_NEXT) + normAt(spectrum, start + (bins - 1) * TO_NEXT);
        return Math.max(most, notchBins(this.#skirt, central, (channel ? work.noiseV : work.noiseH) / bins));
      }, 0);
      if (notch === 0) continue;
      for (const spectrum of spectra) this.#removeClutter(spectrum, start, notch);
      this.#setCovariances(work, gate, spectra, notch, overlaid(gate) / 2);
    }
  }

  #spectrumOf(work: Workspace, channel: number): Float32Array {
    const { pulses, gates } = work.dwell;
    const bins = 5 * this.#columns;
    const [series, spectrum] = [work.series(channel), own.spectra[channel].series(work, bins).fill(0)];
    for (let gate = 0; gate < gates; gate += 16) {
      for (let pulse = 0; pulse < 2 * this.#columns; pulse++) {
        const point = 5 * (pulse >> 1) + 2 * (pulse & 1);
        const from = startOf(pulses, gate) + (this.#firstPulse + pulse) * TO_NEXT;
        const to = startOf(bins, gate) + point * TO_NEXT;
        for (let part = 0; part < TO_NEXT; part++) spectrum[to + part] = this.#window[point] * series[from + part];
      }
    }
    work.kernels.transform(spectrum, bins, gates, 1);
    return spectrum;
  }

  /** Projects out the five replicas of each line within the notch. */
  #removeClutter(spectrum: Float32Array, start: number, notch: number): void {
    const bins = 5 * this.#columns;
    for (let offset = 1 - notch; offset < notch; offset++) {
      let re = 0;
      let im = 0;
      for (const row of ROWS) {
        const at = start + ((offset + row * this.#columns + bins) % bins) * TO_NEXT;
        re += CODE_RE[row] * spectrum[at] + CODE_IM[row] * spectrum[at + TO_IM];
        im += CODE_RE[row] * spectrum[at + TO_IM] - CODE_IM[row] * spectrum[at];
      }
      for (const row of ROWS) {
        const at = start + ((offset + row * this.#columns + bins) % bins) * TO_NEXT;
        spectrum[at] -= CODE_RE[row] * re - CODE_IM[row] * im;
        spectrum[at + TO_IM] -= CODE_RE[row] * im + CODE_IM[row] * re;
      }
    }
  }

  /** The power spectrum that the pulses would have had with no gaps. */
  #deconvolve(spectrum: Float32Array, start: number): void {
    const [columns, powers] = [this.#columns, this.#powers];
    const sizes = [0, 0, 0, 0, 0];
    for (let column = 0; column < columns; column++) {
      for (let row = 0; row < 5; row++)
        sizes[row] = Math.sqrt(normAt(spectrum, start + (column + row * columns) * TO_NEXT));
      for (let row = 0; row < 5; row++) {
        let size = 0;
        for (let other = 0; other < 5; other++) size += DECONVOLUTION[(other - row + 5) % 5] * sizes[other];
        powers[column + row * columns] = size * size;
      }
    }
  }

  /** Sums over the `count` bins around `centre`. */
  #sum(centre: number, count: number) {
    const [cos, sin] = this.#phasors;
    const bins = cos.length;
    const sums = { power: 0, re: 0, im: 0, share: 0, centre: 0 };
    for (let step = 0; step < count; step++) {
      const bin = (centre - (count >> 1) + step + 2 * bins) % bins;
      sums.power += this.#powers[bin];
      sums.re += this.#powers[bin] * cos[bin];
      sums.im += this.#powers[bin] * sin[bin];
      sums.share += this.#isCounted[bin] / bins;
    }
    sums.centre = Math.round((bins * Math.atan2(sums.im, sums.re)) / (2 * Math.PI));
    return sums;
  }

  /** In a filtered column the weather has lost its place. It is given that of the mean velocity, and its size back. */
  #correct(notch: number): void {
    const columns = this.#columns;
    const bins = 5 * columns;
    const { centre } = this.#sum(0, bins);
    refillLine(this.#powers, notch);
    this.#isCounted.fill(1);
    for (const row of ROWS) {
      for (let offset = 1 - notch; offset < notch; offset++) {
        const bin = (offset + row * columns + bins) % bins;
        const isNear = (bin - centre + (columns >> 1) + 2 * bins) % bins < columns;
        this.#powers[bin] *= isNear ? CORRECTIONS[Math.min(row, 5 - row)] ** 2 : 0;
        this.#isCounted[bin] = Number(isNear);
      }
    }
  }

  #setCovariances(work: Workspace, gate: number, spectra: Float32Array[], notch: number, overlaid: number): void {
    const { planes, noiseH, noiseV } = work;
    const bins = 5 * this.#columns;
    const start = startOf(bins, gate);
    this.#deconvolve(spectra[0], start);
    this.#correct(notch);
    const whole = this.#sum(0, bins);
    const near = this.#sum(whole.centre, 2 * this.#columns);
    const signal = Math.min(whole.power - whole.share * (noiseH + overlaid), planes.totalH[gate] - noiseH);
    const nearSignal = near.power - near.share * (noiseH + overlaid);
    const correlation = nearSignal > 0 ? Math.min(Math.hypot(near.re, near.im) / this.#lagGain / nearSignal, 1) : 0;
    const rad = Math.atan2(whole.im, whole.re);
    planes.lag1Re[gate] = signal * correlation ** 4 * Math.cos(2 * rad);
    planes.lag1Im[gate] = signal * correlation ** 4 * Math.sin(2 * rad);
    planes.lag2Re[gate] = signal * correlation ** 9 * Math.cos(3 * rad);
    planes.lag2Im[gate] = signal * correlation ** 9 * Math.sin(3 * rad);

    // The polarimetric variables come straight from the filtered spectra, whose phases are intact.
    const left = sumOutside(spectra, start, 0, bins);
    const keptShare = 1 - (2 * notch - 1) / (2 * this.#columns);
    planes.crossRe[gate] = left.re;
    planes.crossIm[gate] = left.im;
    work.setSignal(gate, signal, left.h - keptShare * noiseH, left.v - keptShare * noiseV);
    work.notched[gate] = 1 - keptShare;
  }
}
