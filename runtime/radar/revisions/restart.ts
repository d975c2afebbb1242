// Where a revision's life takes up again after a restart. It is pure, like the rest of that state machine.
import { entryOf, fallbackOf, type Ledger, withUndone } from "./ledger.ts";
import { PROBATION_SECONDS } from "./life.ts";
import type { Life } from "./life-types.ts";

/** This many starts in a row that end in a crash undo a revision that is still new. */
const MOST_ROUGH_STARTS = 5;

export interface Restart {
  /** Its ledger is the stored one itself if nothing has changed. */
  life: Life;
  undone: { number: number; reason: string }[];
  /** Why it does not start on the last config that was pushed. */
  reasons: string[];
}

/** Starts on the last revision that was accepted and still works. `misfitOf` says why one does not fit the radar's own config. */
export function restarted(stored: Ledger, misfitOf: (number: number) => string | null, nowSeconds: number): Restart {
  const undone = stored.revisions
    .filter(({ outcome }) => outcome === "trial")
    .map(({ number }) => ({ number, reason: "The radar stopped during its trial." }));
  if ((stored.roughStarts ?? 0) >= MOST_ROUGH_STARTS) {
    const reason = `The radar stopped ${MOST_ROUGH_STARTS} times in a row without being told to.`;
    undone.push({ number: stored.accepted, reason });
  }
  let ledger = undone.reduce((sofar, { number, reason }) => withUndone(sofar, number, reason), stored);
  const reasons = undone.map(({ number, reason }) => `Revision ${number} was undone: ${reason}`);

  // A mistake in the local file must not cost the revision, which may fit again once that is mended.
  let number = entryOf(ledger, ledger.accepted)?.number ?? 0;
  for (; number > 0; number = fallbackOf(ledger, number)) {
    const misfit = misfitOf(number);
    if (misfit === null) break;
    if (number === ledger.accepted) reasons.push(`Revision ${number} does not fit the radar's own config: ${misfit}`);
  }
  if (number > 0 && ledger.roughStarts !== null) ledger = { ...ledger, roughStarts: ledger.roughStarts + 1 };
  const life: Life = {
    phase: { name: "steady" },
    ledger,
    accepted: number,
    inForce: number,
    isAnswerDue: false,
    rewriteSeconds: null,
    probation: { endSeconds: nowSeconds + PROBATION_SECONDS, dspRestarts: 0 },
  };
  return { life, undone, reasons };
}
