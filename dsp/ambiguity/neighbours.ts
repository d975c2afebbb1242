import type { Workspace } from "../workspace.ts";

const REACH_GATES = 4;

/**
 * The mean of a value over the nine gates around each, for tests that one gate has too few samples to settle. Gates
 * whose value is not finite are left out. It is valid until the next of that name is made.
 */
export class Neighbours {
  readonly means: Float32Array;
  readonly counts: Float32Array;

  constructor(work: Workspace, name: string, values: Float32Array, gates = work.dwell.gates) {
    const means = work.floats(`${name} means`, gates);
    const counts = work.floats(`${name} counts`, gates);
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
    this.means = means;
    this.counts = counts;
  }
}
