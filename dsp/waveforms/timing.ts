import type { PulseTrain } from "../data/dwell.ts";

/** Spacings this close are one PRT with jitter. The closest stagger in use, 4/5, is 25% apart. */
const JITTER = 1.02;
/** A spacing with less than this share of the commonest one's pairs is a stray, as where the PRT was changed. */
const STRAY_SHARE = 0.2;
const RATIO_TOLERANCE = 0.005;
const MOST_UNITS = 7;

/** Two PRTs as whole multiples of a unit, whose Nyquist velocity is the extended one. */
export interface Ratio {
  short: number;
  long: number;
}

/** The spacing of a dwell's pulses, without its jitter. */
export interface Timing {
  /** Equal for dwells that can share tables. */
  key: string;
  /** The distinct spacings, shortest first. */
  prtSeconds: number[];
  /** The spacing after each pulse but the last. */
  spacingSeconds: Float64Array;
  /** Whether every spacing is the same. */
  isSteady: boolean;
  ratio: Ratio | undefined;
  /** Whether two spacings take turns pulse by pulse. */
  alternates: boolean;
}

/** The distinct spacings between a dwell's pulses, shortest first, each the mean of its kind. */
export function distinctPrtSeconds({ prtSeconds }: Pick<PulseTrain, "prtSeconds">): number[] {
  const sorted = prtSeconds.slice(0, -1).sort();
  const kinds: { seconds: number; pairs: number }[] = [];
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    let excess = 0;
    while (to < sorted.length && sorted[to] <= sorted[from] * JITTER) excess += sorted[to++] - sorted[from];
    kinds.push({ seconds: sorted[from] + excess / (to - from), pairs: to - from });
  }
  const mostPairs = kinds.reduce((most, { pairs }) => Math.max(most, pairs), 0);
  return kinds.filter(({ pairs }) => pairs >= STRAY_SHARE * mostPairs).map(({ seconds }) => seconds);
}

export const isSamePrt = (aSeconds: number, bSeconds: number): boolean =>
  Math.abs(aSeconds / bSeconds - 1) <= JITTER - 1;

/** Undefined unless they stand as small whole numbers, and the longer is less than twice the shorter. */
export function ratioOf(shortSeconds: number, longSeconds: number): Ratio | undefined {
  for (let short = 2; short < MOST_UNITS; short++) {
    const units = (short * longSeconds) / shortSeconds;
    const long = Math.round(units);
    const isWhole = Math.abs(units / long - 1) < RATIO_TOLERANCE;
    if (isWhole && long > short && long < 2 * short && long <= MOST_UNITS) return { short, long };
  }
  return undefined;
}

/** Nearly every dwell has the spacings of the one before. */
let last: { prtSeconds: Float64Array; timing: Timing } | undefined;

export function timingOf(train: Pick<PulseTrain, "prtSeconds">): Timing {
  const { prtSeconds } = train;
  if (
    last?.prtSeconds.length !== prtSeconds.length ||
    last.prtSeconds.some((seconds, pulse) => seconds !== prtSeconds[pulse])
  )
    last = { prtSeconds: prtSeconds.slice(), timing: measureTiming(train) };
  return last.timing;
}

function measureTiming(train: Pick<PulseTrain, "prtSeconds">): Timing {
  const prtSeconds = distinctPrtSeconds(train);
  const spacingSeconds = train.prtSeconds.slice(0, -1);
  let [isSteady, alternates] = [true, prtSeconds.length === 2];
  for (let pulse = 0; pulse < spacingSeconds.length; pulse++) {
    for (const prt of prtSeconds) if (isSamePrt(spacingSeconds[pulse], prt)) spacingSeconds[pulse] = prt;
    isSteady &&= spacingSeconds[pulse] === prtSeconds[0];
    alternates &&= prtSeconds.includes(spacingSeconds[pulse]) && spacingSeconds[pulse] !== spacingSeconds[pulse - 1];
  }
  const pattern = spacingSeconds.subarray(0, isSteady ? 1 : alternates ? 2 : undefined);
  return {
    key: `${spacingSeconds.length} ${Array.from(pattern, (seconds) => Math.round(500 * Math.log(seconds)))}`,
    prtSeconds,
    spacingSeconds,
    isSteady,
    ratio: prtSeconds.length === 2 ? ratioOf(prtSeconds[0], prtSeconds[1]) : undefined,
    alternates,
  };
}

export function pulseTimesSeconds({ spacingSeconds }: Timing): Float64Array {
  const times = new Float64Array(spacingSeconds.length + 1);
  for (let pulse = 1; pulse < times.length; pulse++) times[pulse] = times[pulse - 1] + spacingSeconds[pulse - 1];
  return times;
}

/** Weights that average the pairs of pulses that are one PRT apart. */
export function pairWeights({ spacingSeconds }: Timing, prtSeconds: number): Float32Array {
  const weights = new Float32Array(spacingSeconds.length);
  let pairs = 0;
  for (const seconds of spacingSeconds) pairs += Number(isSamePrt(seconds, prtSeconds));
  for (let pair = 0; pair < weights.length; pair++)
    weights[pair] = Number(isSamePrt(spacingSeconds[pair], prtSeconds)) / pairs;
  return weights;
}
