// The states, events and effects of a revision's life. life.ts has the transitions.
import type { Revision } from "../../../config/revisions/store.ts";
import type { Ledger } from "./ledger.ts";
import type { Condition } from "./trial.ts";

/** A config that has passed its checks. */
export interface Proposal {
  entry: Pick<Revision, "revision" | "time" | "by" | "keys" | "overlay">;
  /** For a rollback, the revision that it goes back to. */
  restores: number | undefined;
  /** Its broker or login is not the accepted revision's. */
  hasNewBroker: boolean;
  /** It differs from the accepted revision in more than its broker and login. */
  changesMoreThanBroker: boolean;
  trialSeconds: number;
}

export interface Candidate extends Proposal {
  number: number;
  /** The DSP thread's restarts when it came into force. */
  dspRestarts: number;
}

/** The phases in which a push is taken. */
export type OpenPhase =
  | { name: "steady" }
  /** On trial, but in standby. Its push has been answered. */
  | { name: "waiting"; candidate: Candidate };

export type Phase =
  | OpenPhase
  | { name: "checking"; resume: OpenPhase }
  | { name: "storing"; candidate: Candidate; written: Ledger; endSeconds: number; resume: OpenPhase }
  | { name: "switching"; candidate: Candidate }
  | { name: "proving"; candidate: Candidate }
  | { name: "trial"; candidate: Candidate; endSeconds: number }
  | { name: "accepting"; candidate: Candidate; written: Ledger; endSeconds: number; wasTried: boolean }
  | { name: "undoing"; message: string }
  | { name: "ended" };

export interface Life {
  phase: Phase;
  ledger: Ledger;
  /** What the radar goes back to, and whose broker it reports to. It is the ledger's, unless that did not fit the radar's own config at the start. */
  accepted: number;
  inForce: number;
  /** A push waits for its last word. */
  isAnswerDue: boolean;
  /** When the ledger is written again, if the disk may not hold it. */
  rewriteSeconds: number | null;
  probation: { endSeconds: number; dspRestarts: number };
}

export type LifeEvent =
  | { kind: "push" }
  /** Null if it was refused, changes nothing, or was a dry run. Whoever checked it answers it then. */
  | { kind: "checked"; proposal: Proposal | null }
  | { kind: "stored"; ledger: Ledger; failure: string | null }
  | { kind: "switched"; failure: string | null; dspRestarts: number }
  | { kind: "proved"; failure: string | null }
  | { kind: "look"; condition: Condition }
  /** At a clean stop or an engineer's request: clears the count of starts that crashed, and retries a failed write. */
  | { kind: "forgive" };

export type AuditEntry =
  | ({ action: "push" } & Pick<Revision, "number" | "revision" | "time" | "by" | "keys" | "after">)
  | { action: "accept"; number: number }
  | { action: "undo"; number: number; reason: string };

export type LifeEffect =
  /** Each of these three ends with its event. */
  | { kind: "store"; ledger: Ledger }
  | { kind: "switch"; number: number }
  | { kind: "prove"; number: number }
  | { kind: "progress"; message: string }
  | { kind: "answer"; state: "trial" | "accepted" | "undone" | "refused"; message: string }
  /** Go to the accepted revision's broker, once the answer has left by the old one. */
  | { kind: "relink" }
  | { kind: "alarm"; message: string | null }
  | { kind: "audit"; entry: AuditEntry }
  /** A new process starts on the accepted config. */
  | { kind: "end"; cause: string };

export type Step = [Life, LifeEffect[]];
