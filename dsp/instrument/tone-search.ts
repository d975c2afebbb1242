// A tone runs on through the gates of a pulse with one frequency, and no echo does. So it is a line in the spectrum along
// range, where weather, ground and noise are smooth.
import { medianOf } from "../algebra/statistics.ts";
import type { Samples } from "../data/dwell.ts";
import { TILE_GATES, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { floats } from "../scratch.ts";
import type { Mending } from "./mending.ts";

/** The rows that are searched: one tile of the `transform` kernel, with a row in each lane. */
const ROWS = TILE_GATES;
/** Zeros lengthen a row by at least this, so that a line between two bins loses under 1.7 dB. */
const LEAST_PADDING = 1.5;
/** A line stands so many deviations out. With that, the ideal dwells of the study `instrument` show none. */
const DEVIATIONS = 6.5;
/** Its surroundings are the cells of resolution from here to there, on either side. */
const NEAREST_CELL = 3;
const FURTHEST_CELL = 18;

const own = { rows: floats(), energies: floats(), ones: floats(), spectrum: floats() };

/** Of the mean of so many exponential powers: `DEVIATIONS` up, over the median (Wilson and Hilferty 1931). */
const thresholdOf = (count: number): number => (1 + DEVIATIONS / (3 * Math.sqrt(count) * (1 - 1 / (9 * count)))) ** 3;

/** Writes the row that starts at `from`, times its gates' weights, into a lane of zeros. */
function weighInto(rows: Float32Array, lane: number, samples: Samples, from: number, weights: Float32Array): void {
  for (let gate = 0, to = lane; gate < weights.length; gate++, to += TO_NEXT) {
    if (weights[gate] === 0) continue;
    rows[to] = weights[gate] * samples[from + 2 * gate];
    rows[to + TO_IM] = weights[gate] * samples[from + 2 * gate + 1];
  }
}

/** The spectrum along range of some of a dwell's rows. It is valid until the next is made. */
export class RangeSpectrum {
  /** The mean of the rows' spectra. Each is scaled to a mean of 1, so that a pulse that was hit counts as any other. */
  readonly #powers: Float32Array;
  readonly #binsPerCell: number;
  /** For each channel, its rows' Σ |weight·x|². */
  readonly #energies: number[][];

  /** `cellRad` is the resolution that the `weights` of the gates leave, in radians a gate. */
  constructor({ work, dwell }: Mending, weights: Float32Array, cellRad: number) {
    const { samples, pulses, channels, gates } = dwell;
    const bins = 2 ** Math.ceil(Math.log2(LEAST_PADDING * gates));
    const count = Math.min(ROWS, pulses * channels);
    const rows = own.rows.take(work, bins * TO_NEXT).fill(0);
    for (let lane = 0; lane < count; lane++) {
      const row = Math.floor((lane * pulses) / count) * channels + (lane % channels);
      weighInto(rows, lane, samples, 2 * row * gates, weights);
    }
    const energies = own.energies.take(work, ROWS);
    work.kernels.products(rows, rows, gates, ROWS, 0, own.ones.take(work, gates).fill(1), energies, null);
    this.#energies = Array.from({ length: channels }, (_, channel) =>
      [...energies.subarray(0, count)].filter((_, lane) => lane % channels === channel),
    );
    const scales = energies.map((energy) => (energy > 0 ? 1 / (energy * count) : 0));
    work.kernels.transform(rows, bins, ROWS, 1);
    const powers = own.spectrum.take(work, bins);
    work.kernels.pool(rows, bins, ROWS, scales, powers);
    this.#powers = powers;
    this.#binsPerCell = (bins * cellRad) / (2 * Math.PI);
  }

  /** The frequency of the highest peak in radians a gate, if that is a line. */
  line(): number | undefined {
    const powers = this.#powers;
    let top = 0;
    for (let bin = 1; bin < powers.length; bin++) if (powers[bin] > powers[top]) top = bin;
    const contrast = powers[top] / this.#around(top);
    if (!(contrast > thresholdOf(ROWS) && contrast > thresholdOf(this.#independentRows()))) return undefined;
    const [before, peak, after] = [-1, 0, 1].map((step) => Math.sqrt(this.#at(top + step)));
    const offset = (after - before) / (2 * (2 * peak - before - after)) || 0;
    return (2 * Math.PI * (top + offset)) / powers.length;
  }

  /** The power that Σ weight·x·exp(−jωg) has in a typical row of a channel, without a tone. */
  backgroundAt(radPerGate: number, channel: number): number {
    return this.#around((radPerGate * this.#powers.length) / (2 * Math.PI)) * medianOf(this.#energies[channel]);
  }

  #at(bin: number): number {
    return this.#powers[Math.round(bin) & (this.#powers.length - 1)];
  }

  /** The higher side serves, so that the edge of a filter's band is no line. */
  #around(bin: number): number {
    const sideOf = (sign: number) =>
      Array.from({ length: FURTHEST_CELL - NEAREST_CELL + 1 }, (_, cell) =>
        this.#at(bin + sign * (NEAREST_CELL + cell) * this.#binsPerCell),
      );
    return Math.max(medianOf(sideOf(-1)), medianOf(sideOf(1)));
  }

  /**
   * Ground and narrow weather are alike in all rows, so their mean is as ragged as one row's.
   * For two means a and b of k exponential powers, ((a − b)/(a + b))² is 1/(2k + 1) on average.
   */
  #independentRows(): number {
    const powers = this.#powers;
    let sum = 0;
    for (let bin = 0; bin < powers.length; bin++) {
      const other = this.#at(bin + NEAREST_CELL * this.#binsPerCell);
      sum += ((powers[bin] - other) / (powers[bin] + other)) ** 2 || 0;
    }
    return Math.max((powers.length / sum - 1) / 2, 1);
  }
}
