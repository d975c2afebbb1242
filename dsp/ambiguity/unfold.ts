import type { Ratio } from "../waveforms/timing.ts";

const TURN = 2 * Math.PI;

export const wrapRad = (rad: number): number => rad - TURN * Math.round(rad / TURN);

/**
 * The phase step in one unit of time, from those in the short and the long PRT. Of the folds of the first, it takes the
 * one that best agrees with the second, as the rules of Torres et al. (2004) do.
 */
export function unitPhaseRad(shortRad: number, longRad: number, { short, long }: Ratio): number {
  let best = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let fold = 0; fold < short; fold++) {
    const rad = (shortRad + TURN * fold) / short;
    const mismatch = Math.abs(wrapRad(long * rad - longRad));
    if (mismatch >= least) continue;
    least = mismatch;
    best = rad;
  }
  return wrapRad(best);
}
