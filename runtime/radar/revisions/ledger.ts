// The history of revisions, as it is stored, and the pure changes to it.
import { changesBetween } from "../../../config/revisions/changes.ts";
import { KEPT_REVISIONS, type Revision, type Stored } from "../../../config/revisions/store.ts";

/** Revision 0 is the radar's own config, and has no entry. */
export type Ledger = Pick<Stored, "accepted" | "roughStarts" | "revisions">;

export const entryOf = (ledger: Ledger, wanted: number): Revision | undefined =>
  ledger.revisions.find(({ number }) => number === wanted);

export const nextNumber = (ledger: Ledger): number => (ledger.revisions.at(-1)?.number ?? 0) + 1;

/** What takes a revision's place if it is undone. */
export function fallbackOf(ledger: Ledger, number: number): number {
  const after = entryOf(ledger, number)?.after ?? 0;
  return entryOf(ledger, after) ? after : 0;
}

/** Where `config rollback` goes from a revision. Null from the radar's own config. */
export function stepBack(ledger: Ledger, number: number): number | null {
  const backs = new Map<number | null, number | null>();
  const backOf = (from: number | null) => backs.get(from) ?? null;
  for (const { number: own, after, overlay, back } of ledger.revisions) {
    // An entry without `back` was a rollback if it restored what a rollback would have.
    const isRollback = (restored: number | null) =>
      restored !== null && changesBetween(entryOf(ledger, restored)?.overlay ?? {}, overlay).length === 0;
    if (back !== undefined) backs.set(own, back);
    else backs.set(own, isRollback(backOf(after)) ? backOf(backOf(after)) : after);
  }
  return backOf(number);
}

const withOutcome = (ledger: Ledger, number: number, outcome: Pick<Revision, "outcome" | "reason">): Ledger => ({
  ...ledger,
  revisions: ledger.revisions.map((entry) => (entry.number === number ? { ...entry, ...outcome } : entry)),
});

/** The oldest entries go, but not those that the accepted revision may have to go back to. */
export function withEntry(ledger: Ledger, entry: Revision): Ledger {
  const needed = [ledger.accepted, fallbackOf(ledger, ledger.accepted), stepBack(ledger, ledger.accepted)];
  const revisions = [...ledger.revisions, entry].filter(
    ({ number }, at, all) => at >= all.length - KEPT_REVISIONS || [...needed, entry.after, entry.back].includes(number),
  );
  return { ...ledger, revisions };
}

export const withAccepted = (ledger: Ledger, number: number): Ledger => ({
  ...withOutcome(ledger, number, { outcome: "accepted" }),
  accepted: number,
  roughStarts: 0,
});

export const withUndone = (ledger: Ledger, number: number, reason: string): Ledger => ({
  ...withOutcome(ledger, number, { outcome: "undone", reason }),
  ...(ledger.accepted === number && { accepted: fallbackOf(ledger, number), roughStarts: null }),
});
