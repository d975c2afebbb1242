// Separating overlaid trips by their phase code (Sachidananda and Zrnić 1999). Trips count from 0 here.

import type { Dwell } from "../data/dwell.ts";
import { floats, ints } from "../scratch.ts";
import { windowOf } from "../spectra/windows.ts";
import type { Workspace } from "../workspace.ts";
import { nearest } from "./unfold.ts";

export const MOST_TRIPS = 4;
const LEAST_PULSES = 16;

const own = {
  coheringCodes: floats(),
  windowedCodes: floats(),
  undoingCodes: floats(),
  scaledCodes: floats(),
  firstTrips: ints(),
  windowedH: floats(),
  notchedChannels: [floats(), floats()],
};

export type Coding = "none" | "sz" | "random";

const sentRadOf = (dwell: Dwell): Float64Array => dwell.sentRad ?? dwell.phaseRad;

/** The mean of exp(j·(the phases' difference of that order)). */
function meanDifference(phaseRad: Float64Array, order: number): { size: number; rad: number } {
  let differences = phaseRad;
  for (let step = 0; step < order; step++) {
    const before = differences;
    differences = before.subarray(1).map((rad, pulse) => rad - before[pulse]);
  }
  const [re, im] = [Math.cos, Math.sin].map((part) => differences.reduce((sum, rad) => sum + part(rad), 0));
  return { size: Math.hypot(re, im) / differences.length, rad: Math.atan2(im, re) };
}

/** Tells a code by the phases that were sent. SZ(8/64) has a third difference of ±π/4 wherever it is taken up. */
export function codingOf(dwell: Dwell): Coding {
  const sentRad = sentRadOf(dwell);
  if (dwell.pulses < LEAST_PULSES || sentRad.every((rad) => rad === sentRad[0])) return "none";
  const third = meanDifference(sentRad, 3);
  if (third.size > 0.8 && Math.abs(Math.abs(third.rad) - Math.PI / 4) < 0.15) return "sz";
  return meanDifference(sentRad, 2).size < 0.6 ? "random" : "none";
}

/** One coded dwell, whose series are cohered for the first trip. */
export class Trips {
  readonly #work: Workspace;
  /** For each trip: what turns the first trip's series into that trip's, and the same under a window, and back. */
  readonly #cohering: Float32Array;
  readonly #windowed: Float32Array;
  readonly #undoing: Float32Array;

  constructor(work: Workspace) {
    const { pulses } = work.dwell;
    const sentRad = sentRadOf(work.dwell);
    const window = windowOf("hann", pulses);
    this.#work = work;
    [this.#cohering, this.#windowed, this.#undoing] = [own.coheringCodes, own.windowedCodes, own.undoingCodes].map(
      (codes) => codes.take(work, 2 * MOST_TRIPS * pulses).fill(0),
    );
    for (let trip = 0; trip < MOST_TRIPS; trip++) {
      // The first pulses hold echoes of pulses before the dwell, whose phases are not known.
      for (let pulse = trip, at = 2 * (trip * pulses + trip); pulse < pulses; pulse++, at += 2) {
        const rad = sentRad[pulse] - sentRad[pulse - trip];
        const [re, im] = [Math.cos(rad), Math.sin(rad)];
        this.#cohering[at] = this.#undoing[at] = re;
        this.#cohering[at + 1] = im;
        this.#undoing[at + 1] = -im;
        // With this scale, the mean power after both transforms is that before the window.
        this.#windowed[at] = (re * window[pulse]) / Math.sqrt(pulses);
        this.#windowed[at + 1] = (im * window[pulse]) / Math.sqrt(pulses);
      }
    }
  }

  /** H under the window, for a method that works on it before `notchedAgain`. */
  windowed(): Float32Array {
    const { kernels, dwell } = this.#work;
    const out = own.windowedH.series(this.#work);
    const firstTrip = own.firstTrips.plane(this.#work).fill(0);
    kernels.modulate(this.#work.series(0), dwell.pulses, dwell.gates, this.#windowed, MOST_TRIPS, firstTrip, out);
    return out;
  }

  /** As `notched`, for a series that is already under the window. A gain of 1/pulses keeps its scale. */
  notchedAgain(
    windowed: Float32Array,
    gain: number,
    strong: Int32Array,
    firstBins: Int32Array,
    counts: Int32Array,
  ): Float32Array {
    const codes = own.scaledCodes.take(this.#work, this.#cohering.length);
    for (let at = 0; at < codes.length; at++) codes[at] = gain * this.#cohering[at];
    return this.notched(0, strong, firstBins, counts, codes, windowed);
  }

  /** Coheres a series for each gate's own trip, and returns `out`. */
  cohere(series: Float32Array, trips: Int32Array, out: Float32Array): Float32Array {
    const { pulses, gates } = this.#work.dwell;
    this.#work.kernels.modulate(series, pulses, gates, this.#cohering, MOST_TRIPS, trips, out);
    return out;
  }

  /**
   * A channel less a notch in the spectrum of each gate's strong trip, cohered for the first trip again. The result is
   * valid until the next call for that channel.
   */
  notched(
    channel: number,
    strong: Int32Array,
    firstBins: Int32Array,
    counts: Int32Array,
    codes = this.#windowed,
    series = this.#work.series(channel),
  ): Float32Array {
    const { kernels, dwell } = this.#work;
    const { pulses, gates } = dwell;
    const out = own.notchedChannels[channel].series(this.#work);
    kernels.modulate(series, pulses, gates, codes, MOST_TRIPS, strong, out);
    kernels.transform(out, pulses, gates, 1);
    kernels.notch(out, pulses, gates, firstBins, counts);
    kernels.transform(out, pulses, gates, -1);
    kernels.modulate(out, pulses, gates, this.#undoing, MOST_TRIPS, strong, out);
    return out;
  }
}

/** The first of `count` bins that are centred on a phase step. */
export const firstBinAround = (rad: number, count: number, pulses: number): number =>
  (nearest((rad * pulses) / (2 * Math.PI) - (count - 1) / 2) + 2 * pulses) % pulses;
