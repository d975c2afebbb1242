import { GateFlag } from "../data/radial.ts";
import { fromDb } from "../physics/units.ts";
import { Hidden, type Workspace } from "../workspace.ts";

/** Censors gates where the filter took more than the radar's own phase noise can allow. */
export function hideResidue(work: Workspace, mostSuppressionDb: number): void {
  const { totalH, powerH } = work.planes;
  const most = fromDb(mostSuppressionDb);
  for (let gate = 0; gate < work.dwell.gates; gate++) {
    if (totalH[gate] > most * powerH[gate]) work.hide(gate, Hidden.all, GateFlag.clutter);
  }
}

/** Censors aircraft, birds and masts: a gate far over those two away on both sides, with the neighbours that it spills into. */
export function hidePointTargets(work: Workspace, overDb: number): void {
  const { powerH } = work.planes;
  const { gates } = work.dwell;
  const over = fromDb(overDb);
  for (let gate = 0; gate < gates && gates > 4; gate++) {
    const around = Math.max(gate >= 2 ? powerH[gate - 2] : 0, gate + 2 < gates ? powerH[gate + 2] : 0);
    if (!(powerH[gate] > over * around)) continue;
    for (let near = Math.max(gate - 1, 0); near < Math.min(gate + 2, gates); near++) {
      if (powerH[near] > 2 * around) work.hide(near, Hidden.all, GateFlag.clutter);
    }
  }
}
