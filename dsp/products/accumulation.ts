import type { Config } from "../../config/schema/index.ts";
import { gateRangeM } from "../data/dwell.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import { groundRangeM } from "../physics/propagation.ts";
import { raysOverCells } from "./ray-widths.ts";

const SAME_ELEVATION_DEG = 0.05;
const MOST_BINS = 1000;
/** With any of these, a gate that has no rate may still have rain. */
const UNKNOWN =
  GateFlag.overlaid |
  GateFlag.clutter |
  GateFlag.saturated |
  GateFlag.uncalibrated |
  GateFlag.shed |
  GateFlag.extinguished;

/** One azimuth of the grid, as it was last seen. NaN is a rate that is not known. */
export interface Row {
  seconds: number;
  elevationDeg: number;
  rates: Float32Array;
}

export interface Period {
  startSeconds: number;
  endSeconds: number;
  /** By azimuth, then range: the rain, and for how long the rate was known. */
  depthsMm: Float32Array[];
  coveredSeconds: Float32Array[];
}

/** All that must outlive a restart. Times are Unix seconds. */
export interface AccumulationState {
  azimuthStepDeg: number;
  rangeStepM: number;
  /** Periods that end by this time have been handed on, and are not opened again. */
  closedSeconds: number;
  rows: (Row | null)[];
  periods: Period[];
}

const widened = (values: Float32Array, length: number): Float32Array => {
  if (values.length >= length) return values;
  const wide = new Float32Array(length);
  wide.set(values);
  return wide;
};

/** Rain on a polar grid over the ground. Between two looks at a cell, its rate is taken to be their mean. */
export class Accumulator {
  readonly state: AccumulationState;
  readonly #settings: Config["products"]["accumulation"];

  /** `state` must be of the same grid. */
  constructor(settings: Config["products"]["accumulation"], state?: AccumulationState) {
    const { azimuth_step_deg: azimuthStepDeg, range_step_m: rangeStepM } = settings;
    this.#settings = settings;
    this.state = state ?? {
      azimuthStepDeg,
      rangeStepM,
      closedSeconds: 0,
      rows: new Array(360 / azimuthStepDeg).fill(null),
      periods: [],
    };
  }

  /** Returns whether the radial was used: it is, if no lower one has lately looked that way. */
  add(radial: Radial): boolean {
    return this.#look(radial, Math.floor(radial.azimuthDeg / this.state.azimuthStepDeg), true);
  }

  /**
   * Gives each ray the rest of its width, which only the whole sweep shows: a step from a gap. Its radials must have
   * been added. Returns whether any was used.
   */
  endSweep(radials: readonly Radial[]): boolean {
    const turning = radials.filter(({ scan }) => scan.mode === "ppi" || scan.mode === "sector");
    let isUsed = false;
    for (const [index, radial] of raysOverCells(turning, this.state.azimuthStepDeg))
      isUsed = this.#look(radial, index, false) || isUsed;
    return isUsed;
  }

  #look(radial: Radial, index: number, isLatest: boolean): boolean {
    const { max_elevation_deg: mostDeg, max_gap_s: mostGapSeconds } = this.#settings;
    const { state } = this;
    const { mode, fixedAngleDeg: elevationDeg } = radial.scan;
    if (mode === "rhi" || radial.isInTransition || radial.elevationDeg > mostDeg || !radial.fields.RATE) return false;
    const [before, seconds] = [state.rows[index], radial.timeUnixSeconds];
    // A higher sweep may also be the older one: a file lists a volume from the bottom up, however it was scanned.
    const isNear = before !== null && Math.abs(seconds - before.seconds) <= mostGapSeconds;
    if (isNear && elevationDeg > before.elevationDeg + SAME_ELEVATION_DEG) return false;
    const isRecent = isNear && seconds >= before.seconds;
    // A clock that has been set back passes those times again.
    if (isLatest && seconds < state.closedSeconds) state.closedSeconds = seconds;
    const now = { seconds, elevationDeg, rates: this.#binned(radial, radial.fields.RATE) };
    state.rows[index] = now;
    if (!isRecent) return true;
    for (const minutes of new Set(this.#settings.periods_min)) {
      for (
        let start = 60 * minutes * Math.floor(before.seconds / (60 * minutes));
        start < seconds;
        start += 60 * minutes
      ) {
        if (start + 60 * minutes > state.closedSeconds)
          this.#integrate(this.#period(start, start + 60 * minutes), index, before, now);
      }
    }
    return true;
  }

  /** Takes the periods that every row has finished or has waited too long to, and any that a step of the clock has left in the future. */
  takeFinished(nowSeconds: number): Period[] {
    if (
      this.state.periods.every(({ startSeconds, endSeconds }) => startSeconds <= nowSeconds && nowSeconds < endSeconds)
    )
      return [];
    const waits = this.state.rows.map((row) => nowSeconds - (row?.seconds ?? Number.NaN));
    const longestSeconds = Math.max(0, ...waits.filter((seconds) => seconds <= this.#settings.max_gap_s));
    const closedSeconds = nowSeconds - longestSeconds;
    const isOver = (period: Period) =>
      period.endSeconds <= closedSeconds || period.startSeconds > nowSeconds + this.#settings.max_gap_s;
    const finished = this.state.periods.filter(isOver);
    if (finished.length === 0) return finished;
    this.state.periods = this.state.periods.filter((period) => !isOver(period));
    this.state.closedSeconds = Math.min(closedSeconds, Math.max(...finished.map(({ endSeconds }) => endSeconds)));
    return finished;
  }

  #period(startSeconds: number, endSeconds: number): Period {
    const { periods, rows } = this.state;
    const found = periods.find((period) => period.startSeconds === startSeconds && period.endSeconds === endSeconds);
    if (found) return found;
    const empty = () => rows.map(() => new Float32Array(0));
    periods.push({ startSeconds, endSeconds, depthsMm: empty(), coveredSeconds: empty() });
    return periods[periods.length - 1];
  }

  #integrate(period: Period, index: number, before: Row, now: Row): void {
    const seconds = Math.min(now.seconds, period.endSeconds) - Math.max(before.seconds, period.startSeconds);
    const bins = Math.min(before.rates.length, now.rates.length);
    period.depthsMm[index] = widened(period.depthsMm[index], bins);
    period.coveredSeconds[index] = widened(period.coveredSeconds[index], bins);
    for (let bin = 0; bin < bins; bin++) {
      const rate = (before.rates[bin] + now.rates[bin]) / 2;
      if (Number.isNaN(rate)) continue;
      period.depthsMm[index][bin] += (rate * seconds) / 3600;
      period.coveredSeconds[index][bin] += seconds;
    }
  }

  /** Each cell's mean rate over its gates that are known. A gate longer than a cell serves all that it covers. */
  #binned(radial: Radial, rates: Float32Array): Float32Array {
    const binAt = (gate: number) =>
      groundRangeM(Math.max(gateRangeM(radial, gate), 0), radial.elevationDeg) / this.state.rangeStepM;
    const reach = Math.max(radial.gateSpacingM / this.state.rangeStepM - 1, 0) / 2;
    const bins = Math.min(Math.floor(binAt(radial.gates - 1) + reach) + 1, MOST_BINS);
    const [sums, counts, screened] = [0, 1, 2].map(() => new Float32Array(bins));
    for (let gate = 0; gate < radial.gates; gate++) {
      const flags = radial.flags[gate];
      const isDry = (flags & (GateFlag.noise | GateFlag.nonWeather)) !== 0 && (flags & UNKNOWN) === 0;
      if (Number.isNaN(rates[gate]) && !isDry) continue;
      const centre = binAt(gate);
      for (let bin = Math.max(Math.floor(centre - reach), 0); bin <= Math.min(centre + reach, bins - 1); bin++) {
        sums[bin] += rates[gate] || 0;
        (flags & GateFlag.nonWeather ? screened : counts)[bin]++;
      }
    }
    // A turbine or a car hides the rain in its gate, so it counts as dry only in a cell that has nothing else.
    return sums.map((sum, bin) => sum / (counts[bin] || screened[bin]));
  }
}
