import { selectMedian } from "../algebra/statistics.ts";
import { wrapPhaseDeg } from "../physics/angles.ts";
import { Screen } from "../screening/kinds.ts";
import { kdpOfDbz } from "./self-consistency.ts";

export type Moments = Record<"DBZH" | "SNRH" | "ZDR" | "PHIDP" | "RHOHV", Float32Array>;

// The limits of noise are from the study `phaseFaults` of test/accuracy, and those of the band from `melting`.

/** The noise of a gate's phase is taken from the steps between this many gates each side. */
const NOISE_GATES = 8;
/** Rain of high RHOHV has up to this much. Noisier gates weigh less. */
const QUIET_DEG = 4;
/** A phase that is pure noise shows 80°. Over this, it cannot be unwrapped safely. */
const MOST_NOISE_DEG = 40;
/** The mean size of the difference of two Gaussian values, in their deviations. */
const MEAN_STEP = 2 / Math.sqrt(Math.PI);
/** The unwrapping expects the phase to change as fast as a KDP of 10°/km makes it. */
const WANDER_DEG_PER_M = 0.02;
/** One gate moves the unwrapping as if it were at most this far off. */
const MOST_PULL_DEG = 60;
/** The phase on each side of the bright band is the median of this many gates. */
const BAND_SIDE_GATES = 9;
/** Backscatter in melting snow gives less than this, so a band whose phase rises by more is left as it is. */
const MOST_BAND_RISE_DEG = 20;
/** Shorter runs of good gates are left out, and the phase at the start of the rain is taken over as long a run. */
const LEAST_RUN_M = 500;
const LEAST_RUN_GATES = 4;
/** A median this long takes out bumps of up to half its length, and leaves any profile that only rises as it is. */
const MEDIAN_M = 5000;
const OUTLIER_DEVIATIONS = 1.5;
/** That makes 4.5 deviations, which noise reaches in one ray of some hundreds. */
const BUMP_OVER_OUTLIER = 3;
/** Over a gap this long, the phase may fall by that much. Any more is a rise by the rest of a turn. */
const LEAST_GAP_M = 2000;
const MOST_FALL_DEG = 90;
/** KDP goes about as this power of Z. Its factor is fitted over this many times the gates of the start. */
const [KDP_POWER, START_FITS] = [0.8, 3];
const [LIGHT_DBZ, HEAVY_DBZ] = [35, 45];
/** A fit is long enough for its standard error to be this share of the KDP that Z implies (study `kdpCores`). */
const ERROR_SHARE = 0.15;
/** A fit's length changes by at most this much for each metre of range (the same study). */
const MOST_GROWTH = 0.5;
const SUMS = 6;

/** The length of a fit whose KDP has this standard error. Over n gates and L km, it is (σ / L) √(3 / n) (Fukao and Hamazu 2014). */
const lengthForM = (errorDegPerKm: number, noiseDeg: number, gateSpacingM: number): number =>
  Math.cbrt(3 * gateSpacingM * ((1000 * noiseDeg) / errorDegPerKm) ** 2);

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
  /** The deviation of each good gate's phase. */
  readonly #noiseDeg: Float32Array;
  /** Running weighted sums over the good gates, of 1, x, y, x², xy and the variance. */
  readonly #sums: Float64Array;

  constructor(gates: number) {
    this.gates = new Int32Array(gates);
    [this.phasesDeg, this.#medians, this.#sorted, this.#noiseDeg] = [0, 1, 2, 3].map(() => new Float32Array(gates));
    this.#sums = new Float64Array(SUMS * (gates + 1));
  }

  /**
   * Returns the phase where the rain starts, or NaN if there is none. `alpha` is the loss in dB/°, and `excessDb` is NaN
   * outside the bright band.
   */
  take(
    { DBZH, PHIDP }: Pick<Moments, "DBZH" | "PHIDP">,
    screened: Uint8Array,
    excessDb: Float32Array,
    gateSpacingM: number,
    alpha: number,
  ): number {
    const run = Math.max(Math.round(LEAST_RUN_M / gateSpacingM), LEAST_RUN_GATES);
    const isGood = (gate: number) => screened[gate] === Screen.weather && !Number.isNaN(PHIDP[gate]);
    this.count = 0;
    for (let from = 0, to = 0; from < screened.length; from = ++to) {
      while (to < screened.length && isGood(to)) to++;
      // Within rain, a gate or two of noise do not end a run.
      const follows = this.count > 0 && from - this.gates[this.count - 1] <= 3;
      for (let gate = from; gate < to && (to - from >= run || follows); gate++) this.gates[this.count++] = gate;
    }
    this.#measureNoise(PHIDP);
    if (this.count === 0) return Number.NaN;
    this.#unwrap(PHIDP, gateSpacingM);
    this.#bridgeBand(excessDb);
    this.#removeBumps(Math.max(Math.round(MEDIAN_M / gateSpacingM / 2), 2));
    return this.#startDeg(DBZH, 2 * run, alpha);
  }

  /** Finds the noise of each good gate's phase, and drops the gates that hold nothing else. */
  #measureNoise(PHIDP: Float32Array): void {
    const { gates, count } = this;
    // Running sums of the sizes of the first differences, and of the second.
    const stepsDeg = this.#sums;
    const bendsDeg = this.#sums.subarray(count);
    stepsDeg[0] = bendsDeg[0] = 0;
    for (let at = 1, lastDeg = 0; at < count; at++) {
      const stepDeg = wrapPhaseDeg(PHIDP[gates[at]] - PHIDP[gates[at - 1]]);
      stepsDeg[at] = stepsDeg[at - 1] + Math.abs(stepDeg);
      bendsDeg[at] = bendsDeg[at - 1] + Math.abs(stepDeg - lastDeg);
      lastDeg = stepDeg;
    }
    this.count = 0;
    for (let at = 0; at < count; at++) {
      const from = Math.max(at - NOISE_GATES, 0);
      const to = Math.min(at + NOISE_GATES, count - 1);
      const noiseDeg = (stepsDeg[to] - stepsDeg[from]) / (to - from) / MEAN_STEP;
      if (!(noiseDeg <= MOST_NOISE_DEG)) continue;
      // In coarse gates, the steps of a core are mostly its slope. A second difference has none, and thrice the variance.
      const bendNoiseDeg = (bendsDeg[to] - bendsDeg[from]) / (to - from) / MEAN_STEP / Math.sqrt(3);
      this.#noiseDeg[this.count] = Math.min(noiseDeg, bendNoiseDeg);
      gates[this.count++] = gates[at];
    }
  }

  /** Melting snow has a backscatter phase over more range than a median can take out, so a line is drawn across the band. */
  #bridgeBand(excessDb: Float32Array): void {
    const { gates, phasesDeg, count } = this;
    const medianOver = (from: number, to: number) =>
      this.#medianOf(phasesDeg.subarray(Math.max(from, 0), Math.min(to, count))) ?? Number.NaN;
    for (let from = 0, to = 0; from < count; from = ++to) {
      while (to < count && !Number.isNaN(excessDb[gates[to]])) to++;
      if (to === from) continue;
      // Where the echo starts or ends in the band, or just beyond it, the phase is held level.
      const [hasBefore, hasAfter] = [from >= BAND_SIDE_GATES / 2, count - to >= BAND_SIDE_GATES / 2];
      const firstDeg = hasBefore ? medianOver(from - BAND_SIDE_GATES, from) : medianOver(0, BAND_SIDE_GATES);
      const lastDeg = hasAfter ? medianOver(to, to + BAND_SIDE_GATES) : medianOver(count - BAND_SIDE_GATES, count);
      if (Math.abs(lastDeg - firstDeg) > MOST_BAND_RISE_DEG) continue;
      const fromDeg = hasBefore || !hasAfter ? firstDeg : lastDeg;
      const riseDeg = hasBefore && hasAfter ? lastDeg - firstDeg : 0;
      for (let at = from; at < to; at++) phasesDeg[at] = fromDeg + (riseDeg * (at - from + 0.5)) / (to - from);
    }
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

  /**
   * Fits a line around each good gate, shorter where the rain is heavier and longer where the phase is noisy. It leaves the
   * fitted phases in `phasesDeg`, and writes KDP and its standard error.
   */
  fit(
    dbz: (gate: number, phaseDeg: number) => number,
    windows: FitWindows,
    gateSpacingM: number,
    frequencyMhz: number,
    kdp: Float32Array,
    kdpError: Float32Array,
  ): void {
    const { gates, phasesDeg, count } = this;
    const sums = this.#sums;
    const noiseDeg = this.#noiseDeg;
    sums.fill(0, 0, SUMS);
    for (let at = 0, row = 0; at < count; at++, row += SUMS) {
      const weight = noiseDeg[at] > QUIET_DEG ? (QUIET_DEG / noiseDeg[at]) ** 2 : 1;
      sums[row + SUMS] = sums[row] + weight;
      sums[row + SUMS + 1] = sums[row + 1] + weight * gates[at];
      sums[row + SUMS + 2] = sums[row + 2] + weight * phasesDeg[at];
      sums[row + SUMS + 3] = sums[row + 3] + weight * gates[at] * gates[at];
      sums[row + SUMS + 4] = sums[row + 4] + weight * gates[at] * phasesDeg[at];
      sums[row + SUMS + 5] = sums[row + 5] + weight * noiseDeg[at] * noiseDeg[at];
    }
    const lengthsM = this.#chooseLengths(dbz, windows, gateSpacingM, frequencyMhz);
    for (let at = 0, from = 0, to = 0; at < count; at++) {
      const half = Math.max(Math.round(lengthsM[at] / gateSpacingM / 2), 2);
      // At an end of the rain, the window keeps its length by reaching further in.
      const first = Math.max(Math.min(gates[at] - half, gates[count - 1] - 2 * half), gates[0]);
      while (from > 0 && gates[from - 1] >= first) from--;
      while (gates[from] < first) from++;
      while (to > from && gates[to - 1] > first + 2 * half) to--;
      while (to < count && gates[to] <= first + 2 * half) to++;
      const end = SUMS * to;
      const start = SUMS * from;
      const n = sums[end] - sums[start];
      const x = sums[end + 1] - sums[start + 1];
      const y = sums[end + 2] - sums[start + 2];
      const spread = sums[end + 3] - sums[start + 3] - (x * x) / n;
      const slope = (sums[end + 4] - sums[start + 4] - (x * y) / n) / spread;
      const isEnough = to - from >= Math.max(0.8 * half, 3);
      phasesDeg[at] = y / n + (isEnough ? slope * (gates[at] - x / n) : 0);
      if (!isEnough) continue;
      kdp[gates[at]] = (500 * slope) / gateSpacingM;
      kdpError[gates[at]] = (500 * Math.sqrt((sums[end + 5] - sums[start + 5]) / (to - from) / spread)) / gateSpacingM;
    }
  }

  /** The length of each good gate's fit: shorter in heavier rain, as far as the noise of the phase allows. */
  #chooseLengths(
    dbz: (gate: number, phaseDeg: number) => number,
    { light_window_m: lightM, heavy_window_m: heavyM }: FitWindows,
    gateSpacingM: number,
    frequencyMhz: number,
  ): Float32Array {
    const { gates, phasesDeg, count } = this;
    const lengthsM = this.#medians;
    let strength = dbz(gates[0], phasesDeg[0]) || 0;
    for (let at = 0; at < count; at++) {
      // The mean over a few gates keeps the window from jumping with the noise of Z.
      const ahead = Math.min(at + 2, count - 1);
      strength += ((dbz(gates[ahead], phasesDeg[ahead]) || 0) - strength) / 3;
      const heaviness = Math.min(Math.max((strength - LIGHT_DBZ) / (HEAVY_DBZ - LIGHT_DBZ), 0), 1);
      lengthsM[at] = lightM + heaviness * (heavyM - lightM);
      if (lengthsM[at] >= lightM) continue;
      const neededM = lengthForM(ERROR_SHARE * kdpOfDbz(strength, frequencyMhz), this.#noiseDeg[at], gateSpacingM);
      lengthsM[at] = Math.min(Math.max(lengthsM[at], neededM), lightM);
    }
    // A long fit beside a core would count the core's phase a second time.
    const growthM = MOST_GROWTH * gateSpacingM;
    for (let at = 1; at < count; at++)
      lengthsM[at] = Math.min(lengthsM[at], lengthsM[at - 1] + growthM * (gates[at] - gates[at - 1]));
    for (let at = count - 2; at >= 0; at--)
      lengthsM[at] = Math.min(lengthsM[at], lengthsM[at + 1] + growthM * (gates[at + 1] - gates[at]));
    return lengthsM;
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

  /** Each phase takes the turn nearest to a Kalman filter of those before it, which noisy gates hardly move. */
  #unwrap(PHIDP: Float32Array, gateSpacingM: number): void {
    const { gates, phasesDeg } = this;
    let meanDeg = PHIDP[gates[0]];
    let variance = 180 ** 2;
    for (let at = 0; at < this.count; at++) {
      const stepM = at > 0 ? (gates[at] - gates[at - 1]) * gateSpacingM : 0;
      const noiseDeg = this.#noiseDeg[at];
      const leanDeg = stepM > LEAST_GAP_M && noiseDeg < 2 * QUIET_DEG ? 180 - MOST_FALL_DEG : 0;
      const offDeg = leanDeg + wrapPhaseDeg(PHIDP[gates[at]] - meanDeg - leanDeg);
      phasesDeg[at] = meanDeg + offDeg;
      variance += (WANDER_DEG_PER_M * stepM) ** 2;
      const gain = variance / (variance + Math.max(noiseDeg, QUIET_DEG) ** 2);
      const mostDeg = at === 0 || leanDeg > 0 ? 360 : MOST_PULL_DEG;
      meanDeg += gain * Math.min(Math.max(offDeg, -mostDeg), mostDeg);
      variance *= 1 - gain;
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
    const mostDeg = (OUTLIER_DEVIATIONS * selectMedian(curves)) / 0.6745 / Math.sqrt(6);
    // A bump has raised the median too, so a second pass takes what the first has left of it. Noise needs none.
    for (
      let pass = 0, farthestDeg = Number.POSITIVE_INFINITY;
      pass < 2 && farthestDeg > BUMP_OVER_OUTLIER * mostDeg;
      pass++
    ) {
      this.#runMedian(half);
      farthestDeg = 0;
      for (let at = 0; at < count; at++) {
        const offDeg = Math.abs(phasesDeg[at] - this.#medians[at]);
        if (offDeg > mostDeg) phasesDeg[at] = this.#medians[at];
        farthestDeg = Math.max(farthestDeg, offDeg);
      }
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
