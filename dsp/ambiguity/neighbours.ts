import { averageAlong } from "../algebra/statistics.ts";
import { floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

const REACH_GATES = 4;

/** The mean of a value over the nine gates around each, and the number of those in which it was finite. */
export interface Around {
  means: Float32Array;
  counts: Float32Array;
}

/** For tests that one gate has too few samples to settle. It is scratch memory, so each use declares its own. */
export class Neighbours {
  readonly #means = floats();
  readonly #counts = floats();

  /** The result is valid until the next call for that workspace. */
  average(work: Workspace, values: Float32Array, gates = work.dwell.gates): Around {
    const [means, counts] = [this.#means.take(work, gates), this.#counts.take(work, gates)];
    averageAlong(values.subarray(0, gates), REACH_GATES, means, counts);
    return { means, counts };
  }
}
