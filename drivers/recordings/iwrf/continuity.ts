import { decimalOf } from "./layout.ts";
import type { PulseHeader } from "./samples.ts";

/** How one pulse follows another. */
export interface Step {
  /** Their spacing, if they are consecutive. */
  prtSeconds: number;
  isConsecutive: boolean;
  /** Pulses between them, where that can be told. */
  missing: number | undefined;
  elapsedSeconds: number;
}

/** Some processors stamp pulses only to the millisecond, or to the second. */
function stampResolutionSeconds(before: PulseHeader, after: PulseHeader, prtSeconds: number): number {
  if (before.nanoseconds === 0 && after.nanoseconds === 0) return 1;
  const isWholeMs = (nanoseconds: number) => nanoseconds % 1e6 === 0;
  const isCoarse = isWholeMs(before.nanoseconds) && isWholeMs(after.nanoseconds);
  return isCoarse && !isWholeMs(Math.round(prtSeconds * 1e6) * 1000) ? 1e-3 : 0;
}

const elapsedSecondsOf = (before: PulseHeader, after: PulseHeader): number =>
  after.unixSeconds - before.unixSeconds + (after.nanoseconds - before.nanoseconds) / 1e9;

const isPrt = (seconds: number): boolean => seconds > 0 && seconds < 10;

/** The spacing as stated by a writer whose `prt` is the time to the next pulse, and `prt_next` that since the last. */
const swappedPrtsSeconds = (before: PulseHeader, after: PulseHeader): number[] =>
  [before.sincePreviousSeconds, after.untilNextSeconds].filter(isPrt);

/**
 * The spacings of consecutive pulses: `statedSeconds`, unless the clock clearly shows the two fields to be swapped.
 * One step cannot show that where the PRTs differ by less than a stamp may be off.
 */
export function clockedPrtsSeconds(headers: PulseHeader[], statedSeconds: number[]): number[] {
  const swapped = statedSeconds.map((seconds, at) => swappedPrtsSeconds(headers[at], headers[at + 1])[0] ?? seconds);
  const misfitSeconds = (spacings: number[]) =>
    spacings.reduce((sum, seconds, at) => sum + Math.abs(elapsedSecondsOf(headers[at], headers[at + 1]) - seconds), 0);
  return misfitSeconds(swapped) < misfitSeconds(statedSeconds) / 4 ? swapped.map(decimalOf) : statedSeconds;
}

/** Pulses are consecutive only if both their counter and their clock say so. */
export function stepBetween(
  before: PulseHeader,
  after: PulseHeader,
  usualPrtSeconds: () => number,
  jitterSeconds: number,
): Step {
  const elapsedSeconds = elapsedSecondsOf(before, after);
  const stated = [after.sincePreviousSeconds, before.untilNextSeconds].filter(isPrt);
  const isConfirmed = (seconds: number) => Math.abs(elapsedSeconds / seconds - 1) < 0.02;
  const confirmed = stated.find(isConfirmed);
  const prtSeconds = decimalOf(confirmed ?? stated[0] ?? usualPrtSeconds());
  const slackSeconds = prtSeconds / 4 + jitterSeconds + stampResolutionSeconds(before, after, prtSeconds);
  const isOnTime = Math.abs(elapsedSeconds - prtSeconds) <= slackSeconds;

  // A counter that stands still is one that the writer does not keep.
  const isCounted =
    !Number.isNaN(after.pulseNumber) && (after.pulseNumber !== before.pulseNumber || after.pulseNumber > 0);
  const skipped = isCounted ? after.pulseNumber - before.pulseNumber - 1 : 0;
  if (skipped === 0 && isOnTime) return { prtSeconds, isConsecutive: true, missing: 0, elapsedSeconds };
  const swapped = skipped === 0 ? swappedPrtsSeconds(before, after).find(isConfirmed) : undefined;
  if (swapped) return { prtSeconds: decimalOf(swapped), isConsecutive: true, missing: 0, elapsedSeconds };

  const meanPrtSeconds = (prtSeconds + (after.untilNextSeconds > 0 ? after.untilNextSeconds : prtSeconds)) / 2;
  const byClock = elapsedSeconds / meanPrtSeconds - 1;
  const isPlausible = skipped > 0 && skipped <= 2 * byClock + (2 * slackSeconds) / meanPrtSeconds + 1;
  const isWhole = skipped === 0 && byClock > 0.5 && Math.abs(byClock - Math.round(byClock)) < 0.25;
  const missing = isPlausible ? skipped : isWhole ? Math.round(byClock) : undefined;
  return { prtSeconds, isConsecutive: false, missing, elapsedSeconds };
}
