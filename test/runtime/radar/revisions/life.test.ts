import fc from "fast-check";
import { expect, test } from "vitest";
import { entryOf, nextNumber, stepBack, withAccepted, withEntry } from "../../../../runtime/radar/revisions/ledger.ts";
import { isOpen, stepLife } from "../../../../runtime/radar/revisions/life.ts";
import { restarted } from "../../../../runtime/radar/revisions/restart.ts";
import { seeded } from "../../../fuzz/guard.ts";
import { rarely, step } from "../../../fuzz/steps.ts";

const OWN = { scan: 0, flaw: "none", broker: 0 };
const EMPTY = { accepted: 0, roughStarts: null, revisions: [] };
const DEAD_BROKER = 2;

function holds(condition, rule) {
  if (!condition) expect.unreachable(rule);
}

/** A radar, its disk and its brokers around the state machine. Here an overlay is a whole config. */
class Site {
  onDisk = EMPTY;
  isDiskBroken = false;
  isStandby = false;
  seconds = 0;
  /** The revision that the radar last said was accepted and stored, until it says otherwise. */
  promised = 0;
  passed = new Set([0]);

  constructor(seen) {
    this.seen = seen;
    this.start();
  }

  configOf = (number) => entryOf(this.life.ledger, number)?.overlay ?? OWN;

  start() {
    const { life, undone } = restarted(this.onDisk, () => null, this.seconds);
    Object.assign(this, { life, writes: [], work: undefined, running: life.inForce, dspRestarts: 0, pushes: 0 });
    this.broker = this.configOf(life.accepted).broker;
    if (this.isDiskBroken) this.life = { ...life, rewriteSeconds: this.seconds };
    else this.onDisk = life.ledger;
    holds(this.passed.has(life.inForce), "It starts only on a revision that has passed");
    if (this.promised !== undefined && !undone.some(({ number }) => number === this.promised))
      holds(life.inForce === this.promised, "It starts on the revision that it promised");
    this.promised = this.isDiskBroken ? undefined : life.inForce;
  }

  send(event) {
    const [life, effects] = stepLife(this.life, event, this.seconds);
    this.life = life;
    this.seen[life.phase.name] = (this.seen[life.phase.name] ?? 0) + 1;
    if (life.phase.name === "accepting") {
      const { number, restores } = life.phase.candidate;
      const { flaw, scan } = this.configOf(number);
      const isKnown = this.passed.has(restores) || scan === this.configOf(life.accepted).scan;
      holds(flaw === "none" || isKnown, "A flawed config does not pass its trial");
      this.passed.add(number);
      this.promised = undefined;
    }
    for (const effect of effects) this.carryOut(effect);
    if (!isOpen(this.life.phase)) return;
    holds(this.pushes === 0, "Each push is answered");
    holds(this.running === this.life.inForce, "What runs is what is said to be in force");
    holds(this.broker === this.configOf(this.running).broker, "It reports to the broker of the config in force");
    const onTrial = this.life.ledger.revisions.filter(({ outcome }) => outcome === "trial").map(({ number }) => number);
    const waiting = this.life.phase.name === "waiting" ? [this.running] : [];
    holds(onTrial.join() === waiting.join(), "Only a revision that waits is listed as on trial");
    holds(waiting.length > 0 || this.running === this.life.accepted, "No config stays in force without a trial");
  }

  carryOut(effect) {
    if (effect.kind === "store") this.writes.push(effect.ledger);
    if (effect.kind === "switch" || effect.kind === "prove") {
      holds(this.work === undefined, "One switch or proof at a time");
      this.work = effect;
    }
    if (effect.kind === "answer") {
      holds(this.pushes-- === 1, "No push is answered twice");
      this.answer = effect;
      if (effect.state === "accepted" && !/not stored/.test(effect.message))
        holds(this.onDisk.accepted === this.life.accepted, "What is said to be stored is on the disk");
      if (effect.state === "accepted" && !/not stored/.test(effect.message)) this.promised = this.life.accepted;
    }
    if (effect.kind === "audit" && effect.entry.action === "undo" && effect.entry.number === this.promised)
      this.promised = undefined;
    if (effect.kind === "relink") {
      this.broker = this.configOf(this.life.accepted).broker;
      holds(this.broker !== DEAD_BROKER, "It never moves to a broker that it has not proved");
    }
    if (effect.kind === "end") {
      holds(this.pushes === 0, "A push is answered before the process ends");
      this.start();
    }
  }

  get previous() {
    const { inForce, accepted, ledger } = this.life;
    return inForce === accepted ? stepBack(ledger, inForce) : accepted;
  }

  propose(overlay, restores) {
    if (!isOpen(this.life.phase)) return;
    this.send({ kind: "push" });
    const accepted = this.configOf(this.life.accepted);
    // A number that was never stored is used again.
    this.passed.delete(nextNumber(this.life.ledger));
    this.pushes++;
    const proposal = {
      entry: { revision: "", time: "", by: "", keys: [], overlay },
      restores,
      hasNewBroker: overlay.broker !== accepted.broker,
      changesMoreThanBroker: overlay.scan !== accepted.scan,
      trialSeconds: 10,
    };
    this.send({ kind: "checked", proposal });
  }

  endWrite(outcome) {
    const ledger = this.writes.shift();
    if (!ledger) return;
    if (outcome !== "failed" && !this.isDiskBroken) this.onDisk = ledger;
    this.send({ kind: "stored", ledger, failure: outcome === "done" && !this.isDiskBroken ? null : "Cannot write." });
  }

  endWork(isFailure = false) {
    const { work } = this;
    this.work = undefined;
    if (work?.kind === "prove")
      this.send({ kind: "proved", failure: this.configOf(work.number).broker === DEAD_BROKER ? "Refused." : null });
    if (work?.kind !== "switch") return;
    if (!isFailure) this.running = work.number;
    this.send({ kind: "switched", failure: isFailure ? "No thread." : null, dspRestarts: this.dspRestarts });
  }

  look(seconds) {
    const { flaw } = this.isStandby ? OWN : this.configOf(this.running);
    this.seconds += seconds;
    if (flaw === "crashes") this.dspRestarts++;
    const isFlowing = !this.isStandby && flaw === "none";
    const condition = {
      isStandby: this.isStandby,
      isConnected: true,
      refusal: flaw === "is refused" ? "No such file." : undefined,
      dspRestarts: this.dspRestarts,
      radials: isFlowing ? 20 : 0,
      goodSeconds: isFlowing ? 1 : 0,
      alarms: [],
    };
    this.send({ kind: "look", condition });
  }

  take(kind, value) {
    const inForce = this.configOf(this.life.inForce);
    if (kind === "push") this.propose({ ...inForce, ...value, scan: nextNumber(this.life.ledger) });
    if (kind === "push a broker") this.propose({ ...inForce, broker: value });
    if (kind === "rollback" && this.previous !== null) this.propose(this.configOf(this.previous), this.previous);
    if (kind === "write ends") this.endWrite(value);
    if (kind === "work ends") this.endWork(value);
    if (kind === "time") this.look(value);
    if (kind === "all goes on") this.goOn(value);
    if (kind === "standby") this.isStandby = value;
    if (kind === "disk breaks") this.isDiskBroken = value;
    if (kind === "forgive") this.send({ kind });
    if (kind === "dry run" && isOpen(this.life.phase))
      for (const event of [{ kind: "push" }, { kind: "checked", proposal: null }]) this.send(event);
    if (kind === "crash") {
      if (value && this.writes[0] && !this.isDiskBroken) this.onDisk = this.writes[0];
      this.start();
    }
  }

  goOn(rounds, isDiskHung = false) {
    for (let round = 0; round < rounds; round++) {
      while (this.writes.length > 0 && !isDiskHung) this.endWrite("done");
      this.endWork();
      this.look(isDiskHung ? 31 : 0.02);
    }
  }
}

const flaw = fc.constantFrom("none", "none", "none", "is silent", "crashes", "is refused");
const broker = fc.constantFrom(0, 0, 1, DEAD_BROKER);
const steps = fc.array(
  fc.oneof(
    step("push", fc.record({ flaw, broker }, { requiredKeys: ["flaw"] }), 4),
    step("push a broker", broker),
    step("rollback", undefined, 2),
    step("dry run"),
    step("write ends", fc.constantFrom("done", "done", "failed", "failed, though written"), 4),
    step("work ends", fc.boolean(), 3),
    step("time", fc.constantFrom(0.02, 0.02, 11, 31, 700), 3),
    step("all goes on", fc.integer({ min: 1, max: 4 }), 6),
    step("standby", fc.boolean(), 2),
    step("disk breaks", rarely),
    step("forgive"),
    step("crash", fc.boolean()),
  ),
  { minLength: 30, maxLength: 100 },
);

test("in any order of requests, crashes and disk failures, there is a way back from afar, without transmitting", () => {
  const seen = {};
  const property = fc.property(steps, fc.constantFrom("works", "is broken", "hangs"), (script, disk) => {
    const site = new Site(seen);
    for (const [kind, value] of script) site.take(kind, value);
    Object.assign(site, { isStandby: true, isDiskBroken: disk === "is broken" });
    site.goOn(6, disk === "hangs");
    holds(isOpen(site.life.phase), "It does not stay busy");
    for (let furthest = Infinity; site.previous !== null; ) {
      holds(site.previous < furthest, "Each rollback goes further back");
      furthest = site.previous;
      site.take("rollback");
      site.goOn(6, disk === "hangs");
      holds(site.answer.state === "accepted", `A rollback in standby is accepted: ${site.answer.message}`);
    }
    expect([site.configOf(site.running), site.broker]).toEqual([OWN, 0]);
    // The disk catches up once it is back.
    site.isDiskBroken = false;
    for (const seconds of [11, 11]) {
      site.goOn(1);
      site.look(seconds);
    }
    site.take("forgive");
    site.goOn(1);
    site.start();
    expect(site.configOf(site.running)).toEqual(OWN);
  });
  fc.assert(property, seeded(1000));
  for (const phase of ["storing", "switching", "proving", "trial", "waiting", "accepting", "undoing", "ended"])
    expect(seen[phase], phase).toBeGreaterThan(50);
});

const entry = (number, more) => ({ number, after: number - 1, overlay: { number }, outcome: "accepted", ...more });

test("a history that does not mark its rollbacks is still walked further back each time", () => {
  const overlays = [{ gain: 1 }, { gain: 9 }, { gain: 1 }, { gain: 5 }, { gain: 1 }, {}];
  const ledger = { ...EMPTY, revisions: overlays.map((overlay, at) => entry(at + 1, { overlay })) };
  expect([0, 1, 2, 3, 4, 5, 6].map((number) => stepBack(ledger, number))).toEqual([null, 0, 1, 0, 3, 0, null]);
});

test("the history keeps its last 50, and what the accepted revision may go back to", () => {
  let ledger = EMPTY;
  for (const number of [1, 2, 3, 4])
    ledger = withAccepted(withEntry(ledger, entry(number, { back: number === 4 ? 1 : number - 1 })), number);
  for (let number = 5; number <= 70; number++)
    ledger = withEntry(ledger, entry(number, { after: 4, back: 4, outcome: "undone" }));
  expect(ledger.revisions.map(({ number }) => number)).toEqual([
    1,
    3,
    4,
    ...Array.from({ length: 50 }, (_, at) => 21 + at),
  ]);
});

test("five starts in a row that end in a crash undo a new revision, and only that one", () => {
  let ledger = { accepted: 2, roughStarts: 0, revisions: [entry(1), entry(2)] };
  const starts = Array.from({ length: 12 }, () => {
    const { life } = restarted(ledger, () => null, 0);
    ledger = life.ledger;
    return life.inForce;
  });
  expect(starts).toEqual([2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1]);
});

test("a revision that does not fit gives way to the last that does, and is not undone", () => {
  const stored = { accepted: 3, roughStarts: null, revisions: [1, 2, 3].map((number) => entry(number)) };
  const { life, reasons } = restarted(stored, (number) => (number > 1 ? "It is too long." : null), 0);
  expect([life.inForce, life.ledger, reasons]).toEqual([
    1,
    stored,
    [expect.stringMatching(/3 does not fit.*too long/)],
  ]);
});

test("a request that comes while a revision is being stored does not write the older history over it", () => {
  const site = new Site({});
  site.take("push", { flaw: "none" });
  site.goOn(4);
  site.take("crash", false);
  site.take("push", { flaw: "none" });
  site.take("forgive");
  expect(site.writes.map(({ revisions }) => revisions.length)).toEqual([2]);
});
