// Each wind was unfolded to the one below it, and the lowest to a calm. Where the next fold is nearly as likely, that wind
// and all above it are unknown.
import { windDeviationMps } from "../profiler/column.ts";
import type { Verdict } from "./verdict.ts";

/** The natural logarithm of the odds that a fold must have over the next: 20 to 1. */
const LEAST_FOLD_ODDS = 3;

/** The place of the lowest wind whose fold is in doubt; the number of levels if there is none. */
export function firstDoubtfulFold(levels: (Verdict & { heightM: number })[]): number {
  let below: (typeof levels)[number] | undefined;
  for (const [at, level] of levels.entries()) {
    if (level.looks.length === 0) continue;
    const deviationMps = windDeviationMps(level.heightM, below?.heightM);
    const [u, v] = [0, 1].map((axis) => level.wind[axis] - (below?.wind[axis] ?? 0));
    const isDoubtful = level.looks.some(({ beam: { direction, nyquistMps } }) => {
      const missMps = Math.abs(direction[0] * u + direction[1] * v);
      const variance = (deviationMps * Math.hypot(direction[0], direction[1])) ** 2;
      return (2 * nyquistMps - missMps) ** 2 - missMps ** 2 < 2 * LEAST_FOLD_ODDS * variance;
    });
    if (isDoubtful) return at;
    below = level;
  }
  return levels.length;
}
