// A wind that is too uncertain by itself is averaged with those just above and below it, as a longer pulse would have
// done. Noise averages down. What the heights share, such as a thermal or clutter, does not.
import { sumOf } from "../algebra/statistics.ts";
import { type Verdict, WindFlag, withheld } from "./verdict.ts";

/** The wind within this distance is near enough to count. */
const REACH_M = 250;
/** A usual shear, and a strong jet's change of shear, as vectors. */
const SHEAR_PER_S = 0.01;
const BEND_PER_M_S = 4e-5;
/** A height's own echo must make up this share of its wind. */
const LEAST_OWN_SHARE = 0.1;
/** Winds that differ by more than this many times their errors, and the shear between them, are not of one layer. */
const MOST_DEVIATIONS = 2;

type Level = Verdict & { heightM: number };

function pooledWith(own: Level, near: Level[]): Verdict | undefined {
  const rises = near.map(({ heightM }) => heightM - own.heightM);
  const variances = near.map(({ errorMps }, at) => errorMps ** 2 + (SHEAR_PER_S * rises[at]) ** 2);
  const total = sumOf(variances.map((variance) => 1 / variance));
  const mean = (pick: (level: Level, riseM: number) => number) =>
    sumOf(near.map((level, at) => pick(level, rises[at]) / variances[at])) / total;
  const disagrees = near.some(
    ({ wind }, at) =>
      Math.hypot(wind[0] - own.wind[0], wind[1] - own.wind[1]) >
      MOST_DEVIATIONS * Math.sqrt(variances[at] + own.errorMps ** 2),
  );
  if (disagrees || 1 / own.errorMps ** 2 < LEAST_OWN_SHARE * total) return undefined;
  const errorMps = Math.hypot(
    ...near.map(({ noiseMps }, at) => noiseMps / variances[at] / total),
    mean(({ errorMps, noiseMps }) => Math.sqrt(Math.max(errorMps ** 2 - noiseMps ** 2, 0))),
    SHEAR_PER_S * mean((_, riseM) => riseM),
    (BEND_PER_M_S * mean((_, riseM) => riseM ** 2)) / 2,
  );
  return {
    ...own,
    wind: [mean(({ wind }) => wind[0]), mean(({ wind }) => wind[1]), own.wind[2]],
    errorMps,
    flags: own.flags | WindFlag.pooled,
  };
}

/** The levels, each with an error within the limit or with no wind. */
export function withinError<Own extends Level>(levels: Own[], mostErrorMps: number): Own[] {
  return levels.map((own) => {
    if (!(own.errorMps > mostErrorMps)) return own;
    const pooled = pooledWith(
      own,
      levels.filter(({ looks, heightM }) => looks.length > 0 && Math.abs(heightM - own.heightM) <= REACH_M),
    );
    const isGiven = pooled !== undefined && pooled.errorMps <= mostErrorMps;
    return { ...own, ...(isGiven ? pooled : withheld(WindFlag.uncertain | (own.flags & WindFlag.birds))) };
  });
}
