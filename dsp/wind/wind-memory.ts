// The velocities that recent sweeps measured, as evidence for a sweep whose own echo cannot settle its folds.
import { medianOf } from "../algebra/statistics.ts";
import type { Patch } from "./patches.ts";
import { expectationFrom, type Roughness } from "./wind-prior.ts";

const MOST_AGE_SECONDS = 1800;
/** One patch is kept for each layer and sector, which makes about a hundred in a deep storm. */
const LAYER_M = 750;
const SECTORS = 6;
const TOP_M = 15_000;
/** Where most of a sweep is this many deviations from what was expected, the wind has changed. */
const MOST_SURPRISE = 3;

export class WindMemory {
  readonly #patches = new Map<number, Patch>();

  recall(unixSeconds: number): Patch[] {
    for (const [key, { seconds }] of this.#patches)
      if (Math.abs(unixSeconds - seconds) > MOST_AGE_SECONDS) this.#patches.delete(key);
    return [...this.#patches.values()];
  }

  /** Takes only patches that were unfolded without this memory, so a wrong answer cannot keep itself alive. */
  learn(patches: readonly Patch[], roughness: Roughness): void {
    const latest = new Map<number, Patch>();
    for (const patch of patches.toSorted((a, b) => a.gates - b.gates)) {
      const sector = Math.floor(SECTORS * (Math.atan2(patch.east, patch.north) / (2 * Math.PI) + 0.5)) % SECTORS;
      if (patch.heightM < TOP_M) latest.set(SECTORS * Math.floor(patch.heightM / LAYER_M) + sector, patch);
    }
    if (latest.size === 0) return;
    const expectationAt = expectationFrom(this.recall(patches[0].seconds), roughness);
    const surprises = [...latest.values()].map((patch) => {
      const { meanMps, deviationMps } = expectationAt(patch);
      return Math.abs(patch.velocityMps - meanMps) / deviationMps;
    });
    if (medianOf(surprises) > MOST_SURPRISE) this.#patches.clear();
    for (const [key, patch] of latest) this.#patches.set(key, patch);
  }
}
