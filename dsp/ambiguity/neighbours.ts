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
    let sum = 0;
    let count = 0;
    for (let gate = -REACH_GATES; gate < gates; gate++) {
      const entering = gate + REACH_GATES;
      const leaving = gate - REACH_GATES - 1;
      if (entering < gates && Number.isFinite(values[entering])) {
        sum += values[entering];
        count++;
      }
      if (leaving >= 0 && Number.isFinite(values[leaving])) {
        sum -= values[leaving];
        count--;
      }
      if (gate < 0) continue;
      means[gate] = count > 0 ? sum / count : Number.NaN;
      counts[gate] = count;
    }
    return { means, counts };
  }
}
