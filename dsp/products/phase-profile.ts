import { type Moments, Screen, wrapDegrees } from "./screening.ts";

const LEAST_RHOHV = 0.85;
/** Shorter runs of good gates are left out, and the phase at the start of the rain is taken over as long a run. */
const LEAST_RUN_M = 500;
const LEAST_RUN_GATES = 4;
/** A median this long takes out bumps of up to half its length, and leaves any profile that only rises as it is. */
const MEDIAN_M = 5000;
const OUTLIER_DEVIATIONS = 1.5;
/** The phase may fall by this much over a gap. Any more is a rise by the rest of a turn. */
const MOST_FALL_DEG = 90;
/** KDP goes about as this power of Z. Its factor is fitted over this many times the gates of the start. */
const [KDP_POWER, START_FITS] = [0.8, 3];
const [LIGHT_DBZ, HEAVY_DBZ] = [35, 45];

/** Keeps the first `count` values in order. Only those between the old value and the new one move. */
function replace(sorted: Float32Array, count: number, old: number, value: number): void {
  let place = 0;
  for (let span = count; span > 1; span -= span >> 1) place += Number(sorted[place + (span >> 1)] <= old) * (span >> 1);
  for (; place + 1 < count && sorted[place + 1] < value; place++) sorted[place] = sorted[place + 1];
  for (; place > 0 && sorted[place - 1] > value; place--) sorted[place] = sorted[place - 1];
  sorted[place] = value;
}

interface FitWindows {
  light_window_m: number;
  heavy_window_m: number;
}

/** The propagation phase along one radial, and its slope. Its arrays serve radial after radial. */
export class PhaseProfile {
  /** The good gates, in order, and their unwrapped phases. */
  readonly gates: Int32Array;
  readonly phasesDeg: Float32Array;
  count = 0;
  readonly #medians: Float32Array;
  readonly #sorted: Float32Array;
  /** Running sums over the good gates, of x, y, x² and xy. */
  readonly #sums: Float64Array;

  constructor(gates: number) {
    this.gates = new Int32Array(gates);
    [this.phasesDeg, this.#medians, this.#sorted] = [0, 1, 2].map(() => new Float32Array(gates));
    this.#sums = new Float64Array(4 * (gates + 1));
  }

  /** Returns the phase where the rain starts, or NaN if there is none. `alpha` is the loss in dB/°. */
  take({ DBZH, PHIDP, RHOHV }: Moments, screened: Uint8Array, gateSpacingM: number, alpha: number): number {
    const run = Math.max(Math.round(LEAST_RUN_M / gateSpacingM), LEAST_RUN_GATES);
    const isGood = (gate: number) => screened[gate] === Screen.weather && RHOHV[gate] >= LEAST_RHOHV;
    this.count = 0;
    for (let from = 0, to = 0; from < screened.length; from = ++to) {
      while (to < screened.length && isGood(to)) to++;
      // Within rain, a gate or two of noise do not end a run.
      const follows = this.count > 0 && from - this.gates[this.count - 1] <= 3;
      for (let gate = from; gate < to && (to - from >= run || follows); gate++) this.gates[this.count++] = gate;
    }
    if (this.count === 0) return Number.NaN;
    this.#unwrap(PHIDP);
    this.#removeBumps(Math.max(Math.round(MEDIAN_M / gateSpacingM / 2), 2));
    return this.#startDeg(DBZH, 2 * run, alpha);
  }

  /** Rain adds phase from its first gate on, as a power of Z. The factor is fitted, and that much is taken off. */
  #startDeg(dbz: Float32Array, startGates: number, alpha: number): number {
    const { gates, phasesDeg } = this;
    const count = Math.min(START_FITS * startGates, this.count);
    const paths = this.#medians;
    let [sum, x, y, xx, xy] = [0, 0, 0, 0, 0];
    for (let at = 0; at < count; at++) {
      const riseDeg = phasesDeg[at] - phasesDeg[0];
      const weight = 10 ** (0.1 * KDP_POWER * (dbz[gates[at]] + alpha * Math.max(riseDeg, 0) - HEAVY_DBZ)) || 0;
      paths[at] = sum + weight / 2;
      sum += weight;
      [x, y, xx, xy] = [x + paths[at], y + riseDeg, xx + paths[at] ** 2, xy + paths[at] * riseDeg];
    }
    const factor = Math.max((count * xy - x * y) / (count * xx - x * x), 0) || 0;
    const starts = paths.subarray(0, Math.min(startGates, count));
    for (let at = 0; at < starts.length; at++)
      starts[at] = phasesDeg[at] - (Number.isFinite(factor) ? factor * paths[at] : 0);
    return this.#medianOf(starts);
  }

  /** Fits a line around each good gate, shorter where the rain is heavier. It leaves the fitted phases in `phasesDeg`. */
  fit(
    dbz: (gate: number, phaseDeg: number) => number,
    windows: FitWindows,
    gateSpacingM: number,
    kdp: Float32Array,
  ): void {
    const { gates, phasesDeg, count } = this;
    const sums = this.#sums;
    for (let at = 0; at < count; at++) {
      sums[4 * at + 4] = sums[4 * at] + gates[at];
      sums[4 * at + 5] = sums[4 * at + 1] + phasesDeg[at];
      sums[4 * at + 6] = sums[4 * at + 2] + gates[at] * gates[at];
      sums[4 * at + 7] = sums[4 * at + 3] + gates[at] * phasesDeg[at];
    }
    let strength = dbz(gates[0], phasesDeg[0]) || 0;
    for (let at = 0, from = 0, to = 0; at < count; at++) {
      // The mean over a few gates keeps the window from jumping with the noise of Z.
      const ahead = Math.min(at + 2, count - 1);
      strength += ((dbz(gates[ahead], phasesDeg[ahead]) || 0) - strength) / 3;
      const heaviness = Math.min(Math.max((strength - LIGHT_DBZ) / (HEAVY_DBZ - LIGHT_DBZ), 0), 1);
      const windowM = windows.light_window_m + heaviness * (windows.heavy_window_m - windows.light_window_m);
      const half = Math.max(Math.round(windowM / gateSpacingM / 2), 2);
      // At an end of the rain, the window keeps its length by reaching further in.
      const first = Math.max(Math.min(gates[at] - half, gates[count - 1] - 2 * half), gates[0]);
      while (from > 0 && gates[from - 1] >= first) from--;
      while (gates[from] < first) from++;
      while (to > from && gates[to - 1] > first + 2 * half) to--;
      while (to < count && gates[to] <= first + 2 * half) to++;
      const n = to - from;
      const x = sums[4 * to] - sums[4 * from];
      const y = sums[4 * to + 1] - sums[4 * from + 1];
      const slope =
        (n * (sums[4 * to + 3] - sums[4 * from + 3]) - x * y) / (n * (sums[4 * to + 2] - sums[4 * from + 2]) - x * x);
      const isEnough = n >= Math.max(0.8 * half, 3);
      phasesDeg[at] = y / n + (isEnough ? slope * (gates[at] - x / n) : 0);
      if (isEnough) kdp[gates[at]] = (500 * slope) / gateSpacingM;
    }
  }

  /** The median of a field over the good gates from the `first` on. */
  medianFrom(first: number, field: Float32Array): number {
    for (let at = first; at < this.count; at++) this.#medians[at] = field[this.gates[at]];
    return this.#medianOf(this.#medians.subarray(first, this.count));
  }

  #medianOf(values: Float32Array): number {
    const sorted = this.#sorted.subarray(0, values.length);
    sorted.set(values);
    return sorted.sort()[values.length >> 1];
  }

  /** Each phase takes the turn nearest to a running mean of those before it, so one wild gate folds nothing. */
  #unwrap(PHIDP: Float32Array): void {
    const { gates, phasesDeg } = this;
    let meanDeg = PHIDP[gates[0]];
    for (let at = 0; at < this.count; at++) {
      const isAfterGap = at > 0 && gates[at] - gates[at - 1] > 3;
      const leanDeg = isAfterGap ? 180 - MOST_FALL_DEG : 0;
      phasesDeg[at] = meanDeg + leanDeg + wrapDegrees(PHIDP[gates[at]] - meanDeg - leanDeg);
      meanDeg += (phasesDeg[at] - meanDeg) * (isAfterGap ? 1 : 0.4);
    }
  }

  /** As in Hubbert and Bringi (1995), phases far from a filtered profile are replaced by it. The filter here is a median. */
  #removeBumps(half: number): void {
    const { phasesDeg, count } = this;
    if (count < 5) return;
    const curves = this.#medians.subarray(0, count - 2);
    for (let at = 0; at < curves.length; at++)
      curves[at] = Math.abs(phasesDeg[at] - 2 * phasesDeg[at + 1] + phasesDeg[at + 2]);
    // A second difference has six times the variance, and its median size is 0.6745 of its deviation.
    const mostDeg = (OUTLIER_DEVIATIONS * this.#medianOf(curves)) / 0.6745 / Math.sqrt(6);
    for (let pass = 0; pass < 2; pass++) {
      this.#runMedian(half);
      for (let at = 0; at < count; at++)
        if (Math.abs(phasesDeg[at] - this.#medians[at]) > mostDeg) phasesDeg[at] = this.#medians[at];
    }
  }

  /** The window shrinks towards both ends, to stay centred. */
  #runMedian(half: number): void {
    const { phasesDeg, count } = this;
    const sorted = this.#sorted;
    for (let at = 0, from = 0, to = 0; at < count; at++) {
      const reach = Math.min(half, at, count - 1 - at);
      if (to === at + reach && from === at - reach - 1) replace(sorted, to - from, phasesDeg[from++], phasesDeg[to++]);
      for (; to <= at + reach; to++) {
        let place = to - from;
        for (; place > 0 && sorted[place - 1] > phasesDeg[to]; place--) sorted[place] = sorted[place - 1];
        sorted[place] = phasesDeg[to];
      }
      for (; from < at - reach; from++) {
        let place = 0;
        while (sorted[place] !== phasesDeg[from]) place++;
        for (; place < to - from - 1; place++) sorted[place] = sorted[place + 1];
      }
      this.#medians[at] = sorted[reach];
    }
  }
}
