// Fits one wind to the folded velocities of all the echo, as Haase and Landelius (2004) do. Continuity leaves one whole number
// unknown in each region, so the fit is an integer least-squares problem (Teunissen 1995). Its evidence is both the change of
// velocity across each region and the agreement between regions. The search keeps every likely answer, and so gives each fold's odds.
import { factorise, innerProduct, logDeterminantOf, triangleOf, whiten } from "../algebra/cholesky.ts";
import { byLikelihood } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import type { Patch } from "./patches.ts";
import { anomaliesOf, factorsFor, ROUGHNESSES, type Roughness, rareMpsOf, rarityOf } from "./wind-prior.ts";

/** Answers that are carried from one region to the next. Two regions with no evidence of their own leave about fifty. */
const MOST_ANSWERS = 128;
/** Folds are tried within this many deviations of the best fit, and the two nearest always are. */
const REACH = 4;
/** An answer whose χ² is this much over the best has under a millionth of its weight. */
const HOPELESS_SQUARES = 30;

export interface Answer {
  /** For each region, the intervals to add to its velocities. */
  folds: number[];
  roughness: Roughness;
  /** The logarithm of the likelihood of the regions' velocities. */
  logWeight: number;
}

/** The whole vectors n for which |Lᵀ·n + offsets|² is least, found from the last member to the first. */
function leastWholeVectors(lower: Float64Array[], offsets: Float64Array): { folds: number[]; squares: number }[] {
  let kept = [{ folds: [] as number[], squares: 0 }];
  for (let at = lower.length - 1; at >= 0; at--) {
    const slope = lower[at][at];
    const reach = Math.max(REACH / slope, 1);
    const branches = [];
    for (const { folds: later, squares } of kept) {
      const centre = -later.reduce((sum, fold, step) => sum + lower[at + 1 + step][at] * fold, offsets[at]) / slope;
      for (let fold = Math.ceil(centre - reach); fold <= centre + reach; fold++)
        branches.push({ fold, later, squares: squares + (slope * (fold - centre)) ** 2 });
    }
    kept = branches
      .sort((a, b) => a.squares - b.squares)
      .filter(({ squares }, rank, [best]) => rank < MOST_ANSWERS && squares < best.squares + HOPELESS_SQUARES)
      .map(({ fold, later, squares }) => ({ folds: [fold + 0, ...later], squares }));
  }
  return kept;
}

/** The likely folds of the regions, which come largest first, in a sweep of rays like that one. `known` patches are evidence that needs no unfolding. */
export function searchFolds(regions: readonly Patch[][], ray: Radial, known: readonly Patch[]): Answer[] {
  const intervalMps = 2 * ray.nyquistMps;
  const patches = [...known, ...regions.flat()];
  const owners = [...known.map(() => -1), ...regions.flatMap((own, region) => own.map(() => region))];
  const factorOf = factorsFor(patches);
  const rarities = regions.map((own) => rarityOf(own, rareMpsOf(ray)));
  const logRarityOf = (folds: number[]) => Math.min(0, ...folds.map((fold, at) => rarities[at](fold * intervalMps)));
  return ROUGHNESSES.flatMap((roughness) => {
    const lower = factorOf(roughness);
    // Past the known patches, the whitened values are what those could not foretell.
    const news = (values: Float64Array) => whiten(lower, values).subarray(known.length);
    const values = news(anomaliesOf(patches));
    const shifts = regions
      .map((_, region) => news(Float64Array.from(owners.map((owner) => (owner === region ? intervalMps : 0)))))
      .reverse();
    const normal = factorise(triangleOf(shifts, innerProduct));
    const offsets = whiten(normal, Float64Array.from(shifts.map((shift) => innerProduct(shift, values))));
    const unexplained = innerProduct(values, values) - innerProduct(offsets, offsets);
    const logScale = logDeterminantOf(lower, known.length);
    return leastWholeVectors(normal, offsets).map(({ folds: reversed, squares }) => {
      const folds = reversed.toReversed();
      return { folds, roughness, logWeight: logRarityOf(folds) - (unexplained + squares) / 2 - logScale };
    });
  });
}

/** Each region's likeliest fold with its probability, and the mean roughness, over all the answers. */
export function verdictOf(answers: readonly Answer[]) {
  const { likeliest, logTotal, averaged } = byLikelihood(answers);
  const rmsOf = (key: keyof Roughness) => Math.sqrt(averaged(({ roughness }) => roughness[key] ** 2));
  return {
    choices: (likeliest?.folds ?? []).map((fold, region) => ({
      fold,
      probability: averaged(({ folds }) => Number(folds[region] === fold)),
    })),
    roughness: { localMps: rmsOf("localMps"), eddyMps: rmsOf("eddyMps"), shearShare: rmsOf("shearShare") },
    logEvidence: logTotal,
  };
}
