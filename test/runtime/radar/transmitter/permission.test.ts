import fc from "fast-check";
import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { permissionAtStart, stepPermission } from "../../../../runtime/radar/transmitter/permission.ts";
import { seeded } from "../../../fuzz/guard.ts";
import { rarely, step } from "../../../fuzz/steps.ts";
import { ENABLE, INTERLOCK, settled, transmitterBench } from "../../../support/transmitter.ts";

const transmitter = { enable_line: ENABLE, interlock_line: INTERLOCK };
const SIMULATED = createConfig({ transmitter });
const REAL = { ...SIMULATED, receiver: { ...SIMULATED.receiver, type: "spi" } };
const READ_ONLY = "Cannot write standby: the file system is read-only.";

function transmitting(config = REAL, atStart = undefined) {
  const bench = transmitterBench(config, atStart);
  bench.transmitter.setLoopReady(true);
  bench.transmit();
  return bench;
}
const isOn = (bench) => [bench.levels[ENABLE] === 1, bench.mayTransmit()];

test("standby stops the transmitter before anything is stored, and is answered once it is", async () => {
  const bench = transmitting();
  expect(isOn(bench)).toEqual([true, true]);
  const answer = bench.transmitter.obey("standby");
  expect([...isOn(bench), bench.events]).toEqual([false, false, ["standby raised"]]);
  await bench.endWrite();
  expect(await answer).toEqual({ message: "The radar is in standby.", stored: true });
});

test.each([undefined, READ_ONLY])(
  "a transmit that ends after a later standby does not lift it (%s)",
  async (failure) => {
    const bench = transmitting(REAL, { order: "standby", diskFailure: null });
    const answers = Promise.all(["transmit", "standby"].map((order) => bench.transmitter.obey(order)));
    for (const [order, outcome] of [["transmit"], ["standby", failure]]) {
      expect(bench.writes).toMatchObject([{ order }]);
      await bench.endWrite(outcome);
      bench.transmit();
      expect(isOn(bench)).toEqual([false, false]);
    }
    expect(await answers).toMatchObject([{ message: expect.stringMatching(/is in standby/) }, { stored: !failure }]);
  },
);

test("a standby that cannot be stored says that the radar has stopped, and is stored once the disk is back", async () => {
  const bench = transmitting();
  const answer = bench.transmitter.obey("standby");
  await bench.endWrite(READ_ONLY);
  expect((await answer).message).toMatch(/^The radar has stopped transmitting.*may not outlast a restart.*read-only/);
  expect(bench.alarms.raised).toEqual([{ name: "standby", message: expect.stringMatching(/read-only/) }]);
  bench.pass(9);
  expect(bench.writes).toEqual([]);
  bench.pass(1);
  expect(bench.writes).toMatchObject([{ order: "standby" }]);
  await bench.endWrite();
  expect(bench.alarms.raised).toEqual([{ name: "standby", message: "The radar has been told not to transmit." }]);
});

test("the failure of an overruled transmit neither answers the standby nor delays its write", async () => {
  const bench = transmitting(REAL, { order: "standby", diskFailure: null });
  void bench.transmitter.obey("transmit");
  expect(bench.writes[0].isOverruled()).toBe(false);
  const answer = bench.transmitter.obey("standby");
  expect(bench.writes[0].isOverruled()).toBe(true);
  await bench.endWrite(READ_ONLY);
  await bench.endWrite();
  expect((await answer).stored).toBe(true);
});

test("a standby that is not stored is tried again when it is repeated, and as the radar stops", async () => {
  const bench = transmitting();
  for (const _ of [1, 2]) {
    void bench.transmitter.obey("standby");
    expect(bench.writes).toHaveLength(1);
    await bench.endWrite(READ_ONLY);
  }
  bench.transmitter.close();
  const flushed = bench.transmitter.flush();
  expect(bench.writes).toMatchObject([{ order: "standby" }]);
  await Promise.all([bench.endWrite(), flushed]);
});

test("the state machine itself withdraws the lease at a standby, with no look", () => {
  const on = { ...permissionAtStart({ order: "transmit", diskFailure: null }, true), leaseEndMs: 9, isEnableOn: true };
  const [state] = stepPermission(on, { kind: "order", order: "standby", ticket: 0 }, 0);
  expect(state).toMatchObject({ leaseEndMs: 0, isEnableOn: false, withdrawals: 1 });
});

test.each(["runs", "stops"])("a disk that hangs holds the answer for only 5 s while the radar %s", async (doing) => {
  const bench = transmitting();
  if (doing === "stops") bench.transmitter.close();
  const answer = bench.transmitter.obey("standby");
  bench.pass(5);
  expect(await answer).toEqual({ message: expect.stringMatching(/has stopped.*does not answer/), stored: false });
});

test.each([
  ["read-only", { order: "transmit", diskFailure: READ_ONLY }],
  ["unreadable", { order: null, diskFailure: null }],
])(
  "on a state folder that is %s, a real transmitter waits until it is told, and a simulator does not",
  async (_, atStart) => {
    const others = [createConfig({}), SIMULATED, { ...REAL, transmitter: createConfig({}).transmitter }];
    // A simulator that sets an enable line may have a transmitter on it.
    expect(others.map((config) => transmitting(config, atStart).mayTransmit())).toEqual([true, false, false]);
    const bench = transmitting(REAL, atStart);
    expect(isOn(bench)).toEqual([false, false]);
    expect(bench.alarms.raised[0].message).toMatch(/may have lost a standby, so it waits for virga transmit/);
    const answer = bench.transmitter.obey("transmit");
    while (bench.writes.length > 0) await bench.endWrite(READ_ONLY);
    bench.transmit();
    expect([...isOn(bench), bench.alarms.raised]).toEqual([true, true, []]);
    expect((await answer).message).toMatch(/may transmit.*a restart may put it in standby/);
  },
);

const steps = fc.array(
  fc.oneof(
    step("order", fc.constantFrom("standby", "transmit"), 4),
    step("write ends", fc.constantFrom("done", "done", "failed", "failed, though written"), 4),
    step(
      "enable",
      rarely.map((isOff) => !isOff),
      4,
    ),
    step(
      "loop",
      rarely.map((isDown) => !isDown),
      2,
    ),
    step("time", fc.constantFrom(0.05, 0.05, 0.3, 11), 3),
    step("stall", fc.constantFrom(0.1, 0.6)),
    step("interlock opens", rarely),
    step("chip breaks", rarely),
    step("disk is read-only", rarely),
    step("crash", fc.boolean()),
  ),
  { minLength: 20, maxLength: 80 },
);

/** A radar and its disk, through crashes. It keeps its own account of what was said. */
class Site {
  onDisk = "transmit";
  isReadOnly = false;
  /** The last order, unless a crash came before the radar said that it was stored. */
  lastWord = "transmit";
  isPromised = true;
  orders = 0;
  unanswered = new Set();
  seen = { on: 0, restartsInStandby: 0 };

  start() {
    this.bench = transmitterBench(REAL, { order: this.onDisk, diskFailure: this.isReadOnly ? READ_ONLY : null });
    this.bench.onWrite = (_, level) => level === 1 && this.expectAllowed();
    this.isLoopReady = false;
    this.unanswered.clear();
    const { isStandby } = this.bench.transmitter;
    if (this.isReadOnly) expect(isStandby).toBe(true);
    else if (this.isPromised) expect(isStandby).toBe(this.lastWord === "standby");
    if (isStandby) this.seen.restartsInStandby++;
    [this.lastWord, this.isPromised] = [isStandby ? "standby" : "transmit", this.isPromised && !this.isReadOnly];
    this.take("loop", true);
  }

  expectAllowed() {
    const { bench } = this;
    const isAllowed = this.lastWord === "transmit" && this.isLoopReady && bench.levels[INTERLOCK] === 1;
    if (!isAllowed || !bench.mayTransmit()) expect.unreachable(`On after ${this.lastWord}`);
    this.seen.on++;
  }

  take(kind, value) {
    const { bench } = this;
    if (kind === "order") {
      const serial = ++this.orders;
      [this.lastWord, this.isPromised] = [value, false];
      this.unanswered.add(serial);
      void bench.transmitter.obey(value).then(({ stored }) => {
        if (this.unanswered.delete(serial) && serial === this.orders) this.isPromised = stored;
      });
    } else if (kind === "write ends") {
      if (bench.writes[0] && value !== "failed" && !this.isReadOnly) this.onDisk = bench.writes[0].order;
      void bench.endWrite(this.isReadOnly ? READ_ONLY : value !== "done" && value);
    } else if (kind === "crash") {
      if (bench.writes[0] && value && !this.isReadOnly) this.onDisk = bench.writes[0].order;
      this.start();
    } else if (kind === "loop") {
      this.isLoopReady = value;
      bench.transmitter.setLoopReady(value);
    } else if (kind === "interlock opens") {
      bench.levels[INTERLOCK] = value ? 0 : 1;
      bench.edges[INTERLOCK]();
    } else if (kind === "stall") {
      bench.seconds += value;
      // As its guard would.
      if (!bench.mayTransmit()) bench.levels[ENABLE] = 0;
    } else if (kind === "enable") bench.transmitter.serve({ kind: "enable", isOn: value });
    else if (kind === "time") bench.pass(value);
    else if (kind === "chip breaks") bench.isBroken = value;
    else this.isReadOnly = value;
  }
}

test("in any order of requests, crashes and disk failures, it is never on after standby, and transmit brings it back", async () => {
  const seen = { on: 0, restartsInStandby: 0 };
  const property = fc.asyncProperty(steps, async (script) => {
    const site = Object.assign(new Site(), { seen });
    site.start();
    for (const [kind, value] of script) {
      site.take(kind, value);
      await settled();
      if (isOn(site.bench).includes(true)) site.expectAllowed();
      if (site.bench.writes.length > 1) expect.unreachable("Two writes at once");
    }
    // The way back needs no disk.
    const mending = [
      ["chip breaks", false],
      ["interlock opens", false],
      ["loop", true],
      ["order", "transmit"],
    ];
    for (const [kind, value] of [...mending, ["time", 16], ["time", 0.05], ["enable", true]]) site.take(kind, value);
    await settled();
    expect([...isOn(site.bench), site.unanswered.size]).toEqual([true, true, 0]);
  });
  await fc.assert(property, seeded(500));
  expect(Math.min(seen.on, seen.restartsInStandby)).toBeGreaterThan(300);
});
