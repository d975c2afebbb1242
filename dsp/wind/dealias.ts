// Unfolds a sweep's velocities. Continuity gives the local detail (continuity.ts), and leaves one fold unknown in each region. A
// wind fitted to all the echo settles those (fold-search.ts), with recent sweeps if need be. A fold that stays in doubt is not given.
import type { Radial } from "../data/radial.ts";
import { blankNoise, type Regions, regionsOf } from "./continuity.ts";
import { searchFolds, verdictOf } from "./fold-search.ts";
import { gatesIn, type Patch } from "./patches.ts";
import { coarsened, placeOf, type Tile, tilesOf } from "./tiling.ts";
import { isStill, tracesWind } from "./tracers.ts";
import { WindMemory } from "./wind-memory.ts";
import { type Expectation, expectationFrom } from "./wind-prior.ts";

/** A fold is given only if it is this probable. */
const LEAST_PROBABILITY = 0.995;
/** The wind is fitted to this many regions and patches. The work grows as the cube of the patches. */
const MOST_REGIONS = 40;
const MOST_PATCHES = 160;
/** A region under this share of the largest may be a speck of noise or clutter. It follows the wind, and has no say in it. */
const LEAST_REGION_SHARE = 0.01;
/** Nor has one in which this share of the gates is still: ground would pass for a calm, and mislead every shower. */
const MOST_STILL_SHARE = 0.5;
/** One gate of ground in five has a width that is noisy enough to hide it, but seldom this many together. */
const LEAST_MOVING_GATES = 6;
/** The chance that recent sweeps say nothing of this one, as when a front has passed. */
const CHANGE_PROBABILITY = 0.005;
/** Rays whose Nyquist velocities differ by less share their folds. */
const SAME_NYQUIST_SHARE = 0.02;

/** NaN stands for a fold that is not known, here and below. */
const certainFolds = ({ choices }: ReturnType<typeof verdictOf>): number[] =>
  choices.map(({ fold, probability }) => (probability >= LEAST_PROBABILITY ? fold : Number.NaN));

const unfoldedPatches = (regions: Patch[][], folds: number[], intervalMps: number): Patch[] =>
  regions
    .flatMap((patches, at) =>
      patches.map((patch) => ({ ...patch, velocityMps: patch.velocityMps + folds[at] * intervalMps })),
    )
    .filter(({ velocityMps }) => !Number.isNaN(velocityMps));

/** The fold that brings a region nearest to what is expected of it, if the next nearest is far less likely. */
function nearestFold(tiles: Tile[], intervalMps: number, expectationAt: (tile: Tile) => Expectation): number {
  const gates = gatesIn(tiles);
  let [lackMps, spreadMps] = [0, 0];
  for (const tile of tiles) {
    const { meanMps, deviationMps } = expectationAt(tile);
    lackMps += ((meanMps - tile.velocityMps) * tile.gates) / gates;
    spreadMps += (deviationMps * tile.gates) / gates;
  }
  const fold = Math.round(lackMps / intervalMps);
  const likelihoodOf = (other: number) => Math.exp(-(((other * intervalMps - lackMps) / spreadMps) ** 2) / 2);
  const probability = likelihoodOf(fold) / (likelihoodOf(fold - 1) + likelihoodOf(fold) + likelihoodOf(fold + 1));
  return probability >= LEAST_PROBABILITY ? fold : Number.NaN;
}

/** How many of each region's gates are still, by its root. */
function stillGatesOf(rays: Radial[], regions: Regions): Map<number, number> {
  const counts = new Map<number, number>();
  for (const [row, ray] of rays.entries()) {
    for (let gate = 0; gate < ray.gates; gate++) {
      if (!isStill(ray, gate)) continue;
      const root = regions.rootOf(row * ray.gates + gate);
      counts.set(root, (counts.get(root) ?? 0) + 1);
    }
  }
  return counts;
}

/** A radial of another Nyquist velocity, such as the first of a dual-PRF sweep, takes the folds nearest to its neighbour. */
function following(radial: Radial, guide: Float32Array | undefined): Float32Array {
  const intervalMps = 2 * radial.nyquistMps;
  return Float32Array.from(radial.fields.VRADH ?? [], (mps, gate) =>
    tracesWind(radial, gate)
      ? mps + intervalMps * Math.round(((guide?.[gate] ?? Number.NaN) - mps) / intervalMps)
      : Number.NaN,
  );
}

/** Unfolds one radar's sweeps, in the order that they were made. */
export class Dealiaser {
  readonly #memory = new WindMemory();

  /** Gives each radial its `VRADDH`, which is NaN where the fold is unknown. Neighbours must lie side by side. */
  unfold(radials: readonly Radial[]): void {
    const typical = radials.toSorted((a, b) => a.nyquistMps - b.nyquistMps)[radials.length >> 1];
    const { gates, nyquistMps } = typical;
    const rays = radials.filter(
      (radial) => radial.gates === gates && Math.abs(radial.nyquistMps / nyquistMps - 1) < SAME_NYQUIST_SHARE,
    );
    const unfolded = new Map(rays.length > 0 ? this.#unfoldAlike(rays, typical) : []);
    for (const [at, radial] of radials.entries()) {
      radial.fields.VRADDH =
        unfolded.get(radial) ?? following(radial, unfolded.get(radials[at + 1]) ?? unfolded.get(radials[at - 1]));
    }
  }

  #unfoldAlike(rays: Radial[], typical: Radial): [Radial, Float32Array][] {
    const { gates } = typical;
    const turns = new Float32Array(rays.length * gates).fill(Number.NaN);
    rays.forEach((ray, row) => {
      const { VRADH = [] } = ray.fields;
      for (let gate = 0; gate < VRADH.length; gate++)
        if (tracesWind(ray, gate)) turns[row * gates + gate] = VRADH[gate] / (2 * ray.nyquistMps);
    });
    blankNoise(turns, gates);
    const regions = regionsOf(rays, turns);
    const folds = this.#foldsOf(tilesOf(rays, turns, regions), stillGatesOf(rays, regions), typical);
    return rays.map((ray, row) => {
      const velocities = turns.slice(row * gates, (row + 1) * gates);
      for (let gate = 0, at = row * gates; gate < gates; gate++, at++) {
        if (Number.isNaN(turns[at])) continue;
        const fold = folds.get(regions.rootOf(at)) ?? Number.NaN;
        velocities[gate] = 2 * ray.nyquistMps * (turns[at] + regions.folds[at] + fold);
      }
      return [ray, velocities];
    });
  }

  /** Each region's fold, by its root. */
  #foldsOf(byRoot: Map<number, Tile[]>, stillGates: Map<number, number>, typical: Radial): Map<number, number> {
    const intervalMps = 2 * typical.nyquistMps;
    const all = [...byRoot]
      .map(([root, tiles]) => ({ root, tiles, gates: gatesIn(tiles) }))
      .sort((a, b) => b.gates - a.gates);
    if (all.length === 0) return new Map();
    const moving = all.filter(({ root, gates }) => {
      const still = stillGates.get(root) ?? 0;
      return still < MOST_STILL_SHARE * gates && gates - still >= LEAST_MOVING_GATES;
    });
    const large = moving.slice(0, MOST_REGIONS).filter(({ gates }) => gates >= LEAST_REGION_SHARE * moving[0].gates);
    const patches = coarsened(
      large.map(({ tiles }) => tiles),
      MOST_PATCHES,
    );
    const { folds, known, roughness } = this.#fitWind(patches, typical);

    const expectationAt = expectationFrom(known, roughness);
    // A noisy sweep has thousands of specks, and those in one tile share the work.
    const expectations = new Map<number, Expectation>();
    const sharedAt = (tile: Tile) => {
      const expectation = expectations.get(placeOf(tile)) ?? expectationAt(tile);
      expectations.set(placeOf(tile), expectation);
      return expectation;
    };
    const fitted = new Map(large.map(({ root }, at) => [root, folds[at]]));
    return new Map(all.map(({ root, tiles }) => [root, fitted.get(root) ?? nearestFold(tiles, intervalMps, sharedAt)]));
  }

  /** The sweep's own echo decides where it can. Recent sweeps then count as far as they agree with it. */
  #fitWind(regions: Patch[][], typical: Radial) {
    const intervalMps = 2 * typical.nyquistMps;
    const answers = searchFolds(regions, typical, []);
    const alone = verdictOf(answers);
    const ownFolds = certainFolds(alone);
    const own = unfoldedPatches(regions, ownFolds, intervalMps);
    const recalled = this.#memory.recall(typical.timeUnixSeconds);
    this.#memory.learn(own, alone.roughness);
    if (recalled.length === 0 || !ownFolds.some(Number.isNaN))
      return { folds: ownFolds, known: own, roughness: alone.roughness };

    const helped = verdictOf([
      ...searchFolds(regions, typical, recalled),
      ...answers.map((answer) => ({ ...answer, logWeight: answer.logWeight + Math.log(CHANGE_PROBABILITY) })),
    ]);
    const folds = certainFolds(helped).map((fold, at) => (Number.isNaN(ownFolds[at]) ? fold : ownFolds[at]));
    const known = unfoldedPatches(regions, folds, intervalMps);
    const isSameWind = helped.logEvidence > alone.logEvidence;
    return { folds, known: isSameWind ? [...recalled, ...known] : known, roughness: helped.roughness };
  }
}
