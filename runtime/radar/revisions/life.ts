// The life of a revision, from its push to the end of its probation, as a pure state machine. docs/state-machines.md draws it.
import {
  entryOf,
  fallbackOf,
  type Ledger,
  nextNumber,
  stepBack,
  withAccepted,
  withEntry,
  withUndone,
} from "./ledger.ts";
import type { Candidate, Life, LifeEffect, LifeEvent, OpenPhase, Phase, Proposal, Step } from "./life-types.ts";
import { breakdownOf, type Condition, isProven, shortfallOf } from "./trial.ts";

/** For this long after its trial, or after a start, a new revision is still undone if the radar keeps failing. */
export const PROBATION_SECONDS = 600;
const MOST_DSP_RESTARTS = 3;
/** A write that takes longer has failed, so that a hung disk cannot keep the radar busy. */
const DISK_PATIENCE_SECONDS = 30;
const REWRITE_SECONDS = 10;

type Writing = Extract<Phase, { written: Ledger }>;

export const isOpen = (phase: Phase): phase is OpenPhase => phase.name === "steady" || phase.name === "waiting";
const isWriting = (phase: Phase): phase is Writing => "written" in phase;

const after = (first: LifeEffect[], [life, effects]: Step): Step => [life, [...first, ...effects]];

/** Changes the ledger, and stores it in the background. */
const noting = (life: Life, ledger: Ledger): Step => [
  { ...life, ledger, rewriteSeconds: null },
  [{ kind: "store", ledger }],
];

/** Ends a push, or its wait: the answer if it is still due, and then the accepted revision's broker. */
function concluding(life: Life, phase: OpenPhase, answer: LifeEffect & { kind: "answer" }): Step {
  const effects: LifeEffect[] = life.isAnswerDue ? [answer] : [];
  return [{ ...life, phase, isAnswerDue: false }, [...effects, { kind: "relink" }]];
}

function undone(life: Life, message: string): Step {
  const answer = { kind: "answer", state: "undone", message } as const;
  return after([{ kind: "alarm", message }], concluding(life, { name: "steady" }, answer));
}

/** Going back never waits for the disk. */
function undoing(before: Life, number: number, reason: string): Step {
  const [life, effects] = noting(before, withUndone(before.ledger, number, reason));
  const message = `Revision ${number} was undone: ${reason}`;
  effects.push({ kind: "audit", entry: { action: "undo", number, reason } });
  if (life.inForce === life.accepted) return after(effects, undone(life, message));
  return [{ ...life, phase: { name: "undoing", message } }, [...effects, { kind: "switch", number: life.accepted }]];
}

function storing(life: Life, resume: OpenPhase, proposal: Proposal, nowSeconds: number): Step {
  const [{ accepted }, number] = [life, nextNumber(life.ledger)];
  const ledger =
    resume.name === "waiting"
      ? withUndone(life.ledger, resume.candidate.number, "Another push took its place.")
      : life.ledger;
  const back = proposal.restores === undefined ? accepted : stepBack(ledger, proposal.restores);
  const written = withEntry(ledger, { number, ...proposal.entry, after: accepted, back, outcome: "trial" });
  const candidate = { ...proposal, number, dspRestarts: 0 };
  const phase = {
    name: "storing",
    candidate,
    written,
    endSeconds: nowSeconds + DISK_PATIENCE_SECONDS,
    resume,
  } as const;
  return [{ ...life, phase, isAnswerDue: true }, [{ kind: "store", ledger: written }]];
}

function accepting(life: Life, candidate: Candidate, wasTried: boolean, nowSeconds: number): Step {
  const [written, endSeconds] = [withAccepted(life.ledger, candidate.number), nowSeconds + DISK_PATIENCE_SECONDS];
  return [
    { ...life, phase: { name: "accepting", candidate, written, endSeconds, wasTried } },
    [{ kind: "store", ledger: written }],
  ];
}

/** A push needs the disk. A rollback goes on without it, so that there is always a way back. */
function writeEnded(before: Life, phase: Writing, failure: string | null, nowSeconds: number): Step {
  const { number, entry, restores, dspRestarts } = phase.candidate;
  if (failure !== null && restores === undefined) {
    if (phase.name === "accepting") return undoing(before, number, failure);
    // A write that has failed may still have reached the disk.
    const [life, effects] = noting({ ...before, phase: phase.resume, isAnswerDue: false }, before.ledger);
    return [life, [...effects, { kind: "answer", state: "refused", message: failure }]];
  }
  const life = { ...before, ledger: phase.written, rewriteSeconds: failure === null ? null : nowSeconds };
  if (phase.name === "storing") {
    const { overlay: _, ...shown } = entry;
    const audit = { kind: "audit", entry: { action: "push", number, ...shown, after: life.accepted } } as const;
    return [{ ...life, phase: { name: "switching", candidate: phase.candidate } }, [audit, { kind: "switch", number }]];
  }
  const verdict = phase.wasTried ? "has passed its trial" : "is in force, and needs no trial of the transmitter";
  const caveat = failure === null ? "" : ` That is not stored, so it may not outlast a restart: ${failure}`;
  const probation = { endSeconds: nowSeconds + PROBATION_SECONDS, dspRestarts };
  return after(
    [
      { kind: "alarm", message: null },
      { kind: "audit", entry: { action: "accept", number } },
    ],
    concluding(
      { ...life, accepted: number, probation },
      { name: "steady" },
      { kind: "answer", state: "accepted", message: `Revision ${number} ${verdict}.${caveat}` },
    ),
  );
}

const onTrial = (life: Life, candidate: Candidate, nowSeconds: number): Step => [
  { ...life, phase: { name: "trial", candidate, endSeconds: nowSeconds + candidate.trialSeconds } },
  [],
];

/** A change of broker alone needs no radials to prove it, and nor does a config that was accepted before. */
export function needsRadials({ ledger }: Life, { changesMoreThanBroker, restores }: Proposal): boolean {
  const hasRun = restores !== undefined && (restores === 0 || entryOf(ledger, restores)?.outcome === "accepted");
  return changesMoreThanBroker && !hasRun;
}

function judged(life: Life, phase: Phase & { name: "trial" | "waiting" }, seen: Condition, nowSeconds: number): Step {
  const { candidate } = phase;
  const { number, hasNewBroker } = candidate;
  // A new broker has been proved on a connection of its own, and the old one may be why it was pushed.
  const condition = { ...seen, isConnected: seen.isConnected || hasNewBroker };
  const breakdown = breakdownOf(condition, candidate.dspRestarts);
  if (breakdown !== undefined) return undoing(life, number, breakdown);
  if (isProven(condition)) return accepting(life, candidate, true, nowSeconds);
  if (phase.name === "waiting") return condition.isStandby ? [life, []] : onTrial(life, candidate, nowSeconds);
  if (!condition.isStandby)
    return nowSeconds < phase.endSeconds
      ? [life, []]
      : undoing(life, number, shortfallOf(condition, candidate.trialSeconds));
  if (!needsRadials(life, candidate)) return accepting(life, candidate, false, nowSeconds);
  // A revision may not wait with a broker that is not in use. If it is sent again in standby, its broker is accepted first.
  if (hasNewBroker) return undoing(life, number, "Standby came during the trial of its broker. Send it again.");
  const message = `Revision ${number} is in force. Its trial starts when the radar transmits, and a restart before then undoes it.`;
  return concluding(life, { name: "waiting", candidate }, { kind: "answer", state: "trial", message });
}

const ending = (life: Life, cause: string): Step => [
  { ...life, phase: { name: "ended" }, isAnswerDue: false },
  [...(life.isAnswerDue ? [{ kind: "answer", state: "undone", message: cause } as const] : []), { kind: "end", cause }],
];

function watched(life: Life, { refusal, dspRestarts }: Condition, nowSeconds: number): Step {
  const { ledger, accepted, probation } = life;
  if (ledger.roughStarts === null || accepted === 0) return refusal === undefined ? [life, []] : ending(life, refusal);
  const isCrashing = dspRestarts >= probation.dspRestarts + MOST_DSP_RESTARTS;
  const reason = refusal ?? (isCrashing ? "The DSP thread kept stopping under it." : undefined);
  if (reason !== undefined) return undoing({ ...life, accepted: fallbackOf(ledger, accepted) }, accepted, reason);
  return nowSeconds > probation.endSeconds ? noting(life, { ...ledger, roughStarts: null }) : [life, []];
}

function looked(before: Life, condition: Condition, nowSeconds: number): Step {
  const { phase, rewriteSeconds } = before;
  if (isWriting(phase))
    return nowSeconds < phase.endSeconds
      ? [before, []]
      : writeEnded(before, phase, "The disk does not answer.", nowSeconds);
  const isRewriteDue = rewriteSeconds !== null && nowSeconds >= rewriteSeconds;
  const [life, effects]: Step = isRewriteDue ? noting(before, before.ledger) : [before, []];
  if (phase.name === "steady") return after(effects, watched(life, condition, nowSeconds));
  if (phase.name === "trial" || phase.name === "waiting")
    return after(effects, judged(life, phase, condition, nowSeconds));
  return [life, effects];
}

function switched(life: Life, failure: string | null, dspRestarts: number, nowSeconds: number): Step {
  const { phase } = life;
  if (phase.name === "undoing") {
    if (failure !== null) return ending(life, `${phase.message} Going back failed too: ${failure}`);
    // The undone revision's crashes do not count against this one.
    return undone({ ...life, inForce: life.accepted, probation: { ...life.probation, dspRestarts } }, phase.message);
  }
  if (phase.name !== "switching") return [life, []];
  const { number, hasNewBroker } = phase.candidate;
  if (failure !== null) return undoing(life, number, failure);
  const [moved, candidate] = [
    { ...life, inForce: number },
    { ...phase.candidate, dspRestarts },
  ];
  return after(
    [{ kind: "progress", message: `Revision ${number} is in force, on trial.` }],
    hasNewBroker
      ? [{ ...moved, phase: { name: "proving", candidate } }, [{ kind: "prove", number }]]
      : onTrial(moved, candidate, nowSeconds),
  );
}

/** An event that does not belong to the phase changes nothing. Ask `isOpen` before a push. */
export function stepLife(life: Life, event: LifeEvent, nowSeconds: number): Step {
  const { phase, ledger } = life;
  const same: Step = [life, []];
  switch (event.kind) {
    case "push":
      return isOpen(phase) ? [{ ...life, phase: { name: "checking", resume: phase } }, []] : same;
    case "checked":
      if (phase.name !== "checking") return same;
      return event.proposal
        ? storing(life, phase.resume, event.proposal, nowSeconds)
        : [{ ...life, phase: phase.resume }, []];
    case "stored":
      if (isWriting(phase) && event.ledger === phase.written) return writeEnded(life, phase, event.failure, nowSeconds);
      return event.failure === null ? same : [{ ...life, rewriteSeconds: nowSeconds + REWRITE_SECONDS }, []];
    case "switched":
      return switched(life, event.failure, event.dspRestarts, nowSeconds);
    case "proved":
      if (phase.name !== "proving") return same;
      return event.failure === null
        ? onTrial(life, phase.candidate, nowSeconds)
        : undoing(life, phase.candidate.number, event.failure);
    case "look":
      return looked(life, event.condition, nowSeconds);
    case "forgive": {
      // Another write now would land on top of the one that the phase waits for.
      const isDue = !isWriting(phase) && (ledger.roughStarts || life.rewriteSeconds !== null);
      return isDue ? noting(life, { ...ledger, roughStarts: ledger.roughStarts && 0 }) : same;
    }
  }
}
