import { expect, test } from "vitest";
import { createConfig } from "../../../../config/index.ts";
import { boardConfig, startRig } from "../../../support/rig.ts";
import { transmitterBench } from "../../../support/transmitter.ts";

const LATCH = { kind: "lines", steps: [[6, 1]] };

function bench(transmitter = {}) {
  const config = createConfig({ transmitter: { enable_line: 4, interlock_line: 5, ...transmitter } });
  return transmitterBench({ ...config, phase_shifter: { ...config.phase_shifter, type: "serial", latch_line: 6 } });
}

function transmitting(transmitter) {
  const it = bench(transmitter);
  it.transmitter.setLoopReady(true);
  it.transmit();
  return it;
}

test.each([
  ["high", 0, 1],
  ["low", 1, 0],
])("an enable line that is active %s is off at the start, and at the end", (enable_on, off, on) => {
  const { transmitter, levels, transmit } = bench({ enable_on });
  const seen = [transmit, () => transmitter.setLoopReady(true), transmit, () => transmitter.close()].map(
    (step) => step() ?? levels[4],
  );
  expect(seen).toEqual([off, on, on, off]);
});

test.each([
  ["the interlock opens", (it) => Object.assign(it.levels, { 5: 0 }) && it.pass(0.05), ["interlock raised"]],
  ["the GPIO chip fails", (it) => Object.assign(it, { isBroken: true }).pass(0.05), ["gpio raised"]],
  ["the guard is gone", (it) => Object.assign(it, { isGuardGone: true }).pass(0.05), ["gpio raised"]],
  ["another line cannot be set", (it) => Object.assign(it, { stuckLine: 6 }).transmitter.serve(LATCH), ["gpio raised"]],
  ["the main thread wakes from a stall to other news", (it) => Object.assign(it, { seconds: 10.45 }).transmit(), []],
  ["the DSP thread is down", (it) => it.transmitter.setLoopReady(false), []],
  ["the acquisition thread hangs", (it) => [0.3, 0.3].map((seconds) => it.pass(seconds, false)), []],
  ["the main thread has stalled", (it) => it.pass(0.45), []],
])("the transmitter goes off when %s, and stays off until it is asked for again", (_, fail, events) => {
  const it = bench();
  it.transmitter.setLoopReady(true);
  it.transmit();
  fail(it);
  expect([it.levels[4], it.signals.get("withdrawals"), it.events]).toEqual([0, 1, events]);

  Object.assign(it, { isBroken: false, isGuardGone: false }).levels[5] = 1;
  it.pass(0.3);
  it.transmitter.setLoopReady(true);
  expect([it.levels[4], it.mayTransmit(), it.events.length]).toEqual([0, true, 2 * events.length]);
});

test("the enable line follows the scan between cuts, and that is no withdrawal", () => {
  const it = transmitting();
  it.transmitter.serve({ kind: "enable", isOn: false });
  expect([it.levels[4], it.mayTransmit(), it.signals.get("withdrawals")]).toEqual([0, true, 0]);
});

test("the interlock is read afresh before the enable line goes on, at the level that the config calls safe", () => {
  const it = bench({ interlock_safe: "low" });
  const written = [];
  it.onWrite = (_, level) => written.push(level);
  it.levels[5] = 0;
  it.transmitter.setLoopReady(true);
  expect(it.mayTransmit()).toBe(true);
  it.levels[5] = 1;
  it.transmit();
  expect([written.includes(1), it.mayTransmit()]).toEqual([false, false]);
});

test("an enable line that cannot be set ends the lease, and nothing is permitted until the lines are open again", () => {
  const it = transmitting();
  Object.assign(it, { stuckLine: 4 }).pass(0.05);
  expect(it.mayTransmit()).toBe(false);
  it.pass(0.05);
  expect([it.mayTransmit(), it.events]).toEqual([false, ["gpio raised"]]);
});

test.each([{ enable_line: null }, { interlock_line: null }])(
  "with %j, the lease still ends before the guard acts",
  (lines) => {
    const it = transmitting(lines);
    it.seconds += 0.45;
    expect(it.mayTransmit()).toBe(false);
  },
);

test.each([
  ["high", 0],
  ["low", 1],
])("an enable line that is active %s is claimed off, and its guard falls back to off", (enable_on, off) => {
  expect(bench({ enable_on }).safeLevels[4]).toBe(off);
});

test("an interlock that opens turns the line off at its edge, before the next look", () => {
  const it = transmitting();
  it.levels[5] = 0;
  it.edges[5]();
  expect([it.levels[4], it.mayTransmit()]).toEqual([0, false]);
});

test("a broken chip is closed, tried again after a wait, and refuses to set other lines meanwhile", () => {
  const it = transmitting();
  Object.assign(it, { isBroken: true }).pass(0.05);
  Object.assign(it, { isBroken: false }).pass(0.05);
  expect([it.openChips, it.transmitter.serve(LATCH)]).toEqual([0, "The GPIO lines are not open."]);
});

test("the end of a write does not raise a line that the guard has lowered during a stall", async () => {
  const it = transmitting();
  for (const order of ["standby", "transmit"]) void it.transmitter.obey(order);
  it.transmit();
  expect(it.levels[4]).toBe(1);
  Object.assign(it, { seconds: 10.6 }).levels[4] = 0;
  await it.endWrite();
  expect(it.levels[4]).toBe(0);
});

test("a silent acquisition thread is no fault while it has not asked for an enable line", () => {
  const [resting, lineless] = [bench(), transmitting({ enable_line: null })];
  resting.transmitter.setLoopReady(true);
  for (const it of [resting, lineless]) for (const _ of [1, 2, 3]) it.pass(0.3, false);
  expect([resting, lineless].map((it) => it.signals.get("withdrawals"))).toEqual([0, 0]);
});

test("once closed, it takes no line again", () => {
  const it = transmitting();
  it.transmitter.close();
  it.transmitter.setLoopReady(true);
  it.transmit();
  expect([it.levels[4], it.mayTransmit(), it.openChips]).toEqual([0, false, 0]);
});

test("a withdrawal stops the board within a few pulses, however brief it is, and its dwells are counted", async () => {
  const rig = startRig(boardConfig());
  rig.onTick = () => {
    if (rig.clock.seconds > 1000.2 && rig.signals.get("withdrawals") === 0) rig.signals.add("withdrawals");
  };
  await rig.runFor(0.5);
  expect(rig.count("lostDwells")).toBe(3);
  expect([rig.faults(), rig.radials[5].scan.sweep, rig.radials[6].scan.sweep]).toEqual([[], 0, 1]);
});
