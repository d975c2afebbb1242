// What the powers of a gate's first coefficients may look like: weather alone, or clutter of some width and strength
// over it. The likeliest look decides whether the gate is filtered, and by how many vectors.
import { fromDb } from "../physics/units.ts";

/** As multiples of the configured width of the clutter. */
export const CLUTTER_WIDTHS = [1, 1.5, 2.2];
export const WEATHER_WIDTHS = [3.2, 4.5, 7, 12];

/** The width and the velocity of weather that lies beside the clutter, in the same multiples. */
const MOVING_WEATHER = [
  [7, 14],
  [7, 28],
];

/** What each kind must gain in log likelihood, for one channel, before it is preferred to weather alone. */
const CLUTTER_PENALTIES = [0.8, 1.2, 1.6];
const MIXTURE_PENALTY = 0.5;
/** Weather is seldom at rest, and to take strong clutter for it costs far more than to filter it by mistake. */
const restingPenalty = (db: number, isNarrowest: boolean): number => 1 + db * (isNarrowest ? 0.03 : 0.015);
/** A coefficient is taken out while its clutter is over this share of all else in it. */
const RESIDUE_SHARE = 0.03;

export interface Looks {
  /** A row for each. The likeliest has the least sum of products with the coefficients' powers. */
  costs: Float32Array;
  orders: number[];
}

export interface Hypotheses {
  weather: Looks;
  ground: Looks;
  /** The spectra that ground and slow weather share, between which only the gates around can decide. */
  broad: Looks;
  trees: Looks | undefined;
}

/** The mean powers of the coefficients without the clutter and of the clutter alone, and the penalty. */
type Look = [rest: number[], clutter: number[] | undefined, penalty: number];

const stepsDb = (fromDb: number, toDb: number, stepDb: number): number[] =>
  Array.from({ length: Math.floor((toDb - fromDb) / stepDb) + 1 }, (_, step) => fromDb + step * stepDb);

/** A profile whose peak stands this far over a floor of 1. */
const raised = (profile: number[], db: number): number[] =>
  profile.map((power) => (fromDb(db) * power) / Math.max(...profile));

/**
 * For powers p with means a·μ, the likelihood at the best scale a falls with (Σ p/μ)·(Π μ)^(1/K). That is linear in p,
 * and needs neither a logarithm nor the noise.
 */
function tabled(looks: Look[], mostOrder: number): Looks {
  const costs = looks.flatMap(([rest, clutter, penalty]) => {
    const means = rest.map((power, at) => power + (clutter?.[at] ?? 0));
    const scale = Math.exp((means.reduce((sum, mean) => sum + Math.log(mean), 0) + penalty) / means.length);
    return means.map((mean) => scale / mean);
  });
  const orders = looks.map(([rest, clutter = []]) =>
    Math.min(1 + clutter.findLastIndex((power, at) => power > RESIDUE_SHARE * rest[at]), mostOrder),
  );
  return { costs: Float32Array.from(costs), orders };
}

/** `trees` are the profiles of wind-blown ground. */
export function hypothesesOf(
  profileOf: (widths: number, offset?: number) => number[],
  trees: number[][],
  mostOrder: number,
): Hypotheses {
  const clutters = CLUTTER_WIDTHS.map((widths) => profileOf(widths));
  const weathers = WEATHER_WIDTHS.map((widths) => profileOf(widths));
  const floor = clutters[0].map(() => 1);
  const overFloor = (profile: number[], db: number) => raised(profile, db).map((power) => power + 1);
  const [weather, ground, broad]: Look[][] = [[[floor, undefined, 0]], [], []];

  weathers.forEach((profile, kind) => {
    for (const db of stepsDb(6, 72, 6)) {
      const penalty = restingPenalty(db, kind === 0);
      // The two narrowest have an order, for where the phase shows that they are ground after all.
      weather.push(kind < 2 ? [floor, raised(profile, db), penalty] : [overFloor(profile, db), undefined, penalty]);
    }
  });
  clutters.forEach((clutter, kind) => {
    for (const db of stepsDb(9, 123, 6))
      (kind === 0 ? ground : broad).push([floor, raised(clutter, db), CLUTTER_PENALTIES[kind]]);
  });
  for (const profile of [weathers[1], weathers[2]]) {
    for (const weatherDb of [15, 30, 45]) {
      for (const db of stepsDb(weatherDb + 12, 112, 10))
        ground.push([overFloor(profile, weatherDb), raised(clutters[0], db), CLUTTER_PENALTIES[0] + MIXTURE_PENALTY]);
    }
  }
  for (const [widths, offset] of MOVING_WEATHER) {
    const moving = profileOf(widths, offset);
    for (const weatherDb of [12, 27]) {
      weather.push([overFloor(moving, weatherDb), undefined, 0]);
      for (const db of stepsDb(weatherDb, weatherDb + 24, 8))
        ground.push([overFloor(moving, weatherDb), raised(clutters[0], db), CLUTTER_PENALTIES[0] + MIXTURE_PENALTY]);
    }
  }
  const swaying = trees.flatMap((profile) =>
    stepsDb(21, 93, 6).map((db): Look => [floor, raised(profile, db), CLUTTER_PENALTIES[0]]),
  );
  return {
    trees: trees.length > 0 ? tabled(swaying, mostOrder) : undefined,
    weather: tabled(weather, mostOrder),
    ground: tabled(ground, mostOrder),
    broad: tabled(broad, mostOrder),
  };
}
