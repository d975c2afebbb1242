import { causeOf } from "../../../config/error.ts";
import { refuseFaults, resolveConfig, type Settings, withOverride } from "../../../config/loading/resolve.ts";
import { lockFaults } from "../../../config/revisions/locks.ts";
import type { RevisionStore, Stored } from "../../../config/revisions/store.ts";
import type { Config } from "../../../config/schema/index.ts";
import { checkFeasible, checkLimits } from "../check/check.ts";

/** This many starts in a row that end in a crash undo a revision that is still new. */
const MOST_ROUGH_STARTS = 5;

export interface InForce {
  /** 0 is the radar's own config. */
  number: number;
  settings: Settings;
  config: Config;
}

export const withOverlay = (local: Settings, overlay: object): Settings =>
  withOverride(local, "the pushed config", overlay);

/** A stored revision over today's local settings. It throws if they no longer fit. Its load was measured when it was pushed. */
export function revisionOver(local: Settings, store: RevisionStore, number: number): InForce {
  const overlay = store.find(number)?.overlay;
  const settings = overlay ? withOverlay(local, overlay) : local;
  const config = resolveConfig(settings);
  refuseFaults(settings, lockFaults(resolveConfig(local), config));
  checkLimits(settings, config);
  return { number: overlay ? number : 0, settings, config };
}

export function markUndone(state: Stored, number: number, reason: string): void {
  const revision = state.revisions.find((each) => each.number === number);
  if (revision) Object.assign(revision, { outcome: "undone", reason });
  if (state.accepted === number) Object.assign(state, { accepted: revision?.after ?? 0, roughStarts: null });
}

/** The config to start on: the last that was accepted and still works. `reasons` say why it is not the last that was pushed. */
export async function startingPoint(local: Settings, store: RevisionStore): Promise<InForce & { reasons: string[] }> {
  const config = resolveConfig(local);
  const reasons = store.damage ? [store.damage] : [];
  const note = (change: (state: Stored) => void) =>
    store.update(change, true).catch((error) => void reasons.push(causeOf(error)));
  const undo = async (number: number, reason: string) => {
    reasons.push(`Revision ${number} was undone: ${reason}`);
    await note((state) => markUndone(state, number, reason));
    await store.audit({ action: "undo", number, reason });
  };
  for (const { number } of store.state.revisions.filter(({ outcome }) => outcome === "trial"))
    await undo(number, "The radar stopped during its trial.");
  if ((store.state.roughStarts ?? 0) >= MOST_ROUGH_STARTS)
    await undo(store.state.accepted, `The radar stopped ${MOST_ROUGH_STARTS} times in a row without being told to.`);
  // A mistake in the local file must not cost the revision, which may fit again once that is mended.
  for (let number = store.state.accepted; number > 0; number = store.find(number)?.after ?? 0) {
    try {
      const inForce = revisionOver(local, store, number);
      if (store.state.roughStarts !== null)
        await note((state) => Object.assign(state, { roughStarts: (state.roughStarts ?? 0) + 1 }));
      return { ...inForce, reasons };
    } catch (error) {
      if (number === store.state.accepted)
        reasons.push(`Revision ${number} does not fit the radar's own config: ${causeOf(error)}`);
    }
  }
  checkFeasible(local, config);
  return { number: 0, settings: local, config, reasons };
}
