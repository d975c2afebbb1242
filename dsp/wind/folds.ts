// Each wind was unfolded to the one below it, and the lowest to a calm. Where the next fold is nearly as likely, that wind
// and all above it are unknown.
import type { Verdict } from "./verdict.ts";

/** The natural logarithm of the odds that a fold must have over the next: 10 to 1. */
const LEAST_FOLD_ODDS = 2.3;
/** The deviation of each component near the ground in the middle latitudes, and its gain with height. */
const USUAL_WIND_MPS = 8;
const WIND_GAIN_PER_S = 0.004;
/** Such a shear may last all the way from the wind below. */
const STRONG_SHEAR_PER_S = 0.015;
/** A shear is measured over this depth, and followed down for as far. */
const SHEAR_DEPTH_M = 500;

type Level = Verdict & { heightM: number };

const usualMps = (heightM: number): number => USUAL_WIND_MPS + WIND_GAIN_PER_S * heightM;

/** The lowest wind, followed down its shear towards the ground, where winds are lightest. */
function nearGround(winds: Level[]): { changeMps: number[]; deviationMps: number } {
  const [lowest] = winds;
  const upper = winds.findLast(({ heightM }) => heightM <= lowest.heightM + SHEAR_DEPTH_M) ?? lowest;
  const depthM = upper.heightM - lowest.heightM;
  const downM = Math.min(lowest.heightM, depthM);
  const changeMps = [0, 1].map(
    (axis) => lowest.wind[axis] - ((upper.wind[axis] - lowest.wind[axis]) * downM) / (depthM || 1),
  );
  return { changeMps, deviationMps: usualMps(lowest.heightM - downM) };
}

const fromBelow = (level: Level, below: Level) => ({
  changeMps: [0, 1].map((axis) => level.wind[axis] - below.wind[axis]),
  deviationMps: Math.min(usualMps(level.heightM), STRONG_SHEAR_PER_S * (level.heightM - below.heightM)),
});

/** The height of the lowest wind whose fold is in doubt; infinite if there is none. */
export function doubtfulFoldM(levels: Level[]): number {
  const winds = levels.filter(({ looks }) => looks.length > 0);
  const doubtful = winds.find((level, at) => {
    const { changeMps, deviationMps } = at === 0 ? nearGround(winds) : fromBelow(level, winds[at - 1]);
    return level.looks.some(({ beam: { direction, nyquistMps } }) => {
      const missMps = Math.abs(direction[0] * changeMps[0] + direction[1] * changeMps[1]);
      // A gale is far likelier than a Gaussian says, so the miss is taken as exponential.
      const scaleMps = (deviationMps * Math.hypot(direction[0], direction[1])) / Math.SQRT2;
      return 2 * (nyquistMps - missMps) < LEAST_FOLD_ODDS * scaleMps;
    });
  });
  return doubtful?.heightM ?? Number.POSITIVE_INFINITY;
}
