import { expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { isBlanked } from "../../runtime/plan/blanking.ts";
import { Alarms } from "../../runtime/radar/alarms/alarms.ts";
import { signalsIn } from "../../runtime/radar/threads/shared-numbers.ts";
import { GpioLines } from "../../runtime/radar/transmitter/gpio-lines.ts";
import { boardConfig, startRig } from "../support/rig.ts";

function bench(transmitter = {}) {
  const config = createConfig({ transmitter: { enable_line: 4, interlock_line: 5, ...transmitter } });
  const signals = signalsIn();
  const state = { seconds: 10, levels: { 5: 1 }, isBroken: false, events: [], signals };
  const output = (line, initial) => {
    state.levels[line] = initial;
    return { write: (level) => Object.assign(state.levels, { [line]: level }), reassure() {} };
  };
  const read = (line) => {
    if (state.isBroken) throw new Error("The chip is gone.");
    return state.levels[line];
  };
  const gpio = { output, guardedOutput: output, input: (line) => ({ read: () => read(line) }), close() {} };
  const alarms = new Alarms(({ name, state: change }) => state.events.push(`${name} ${change}`));
  state.lines = new GpioLines(
    config,
    signals,
    alarms,
    () => gpio,
    () => state.seconds,
  );
  state.pass = (seconds, isAcquisitionAlive = true) => {
    state.seconds += seconds;
    if (isAcquisitionAlive) signals.set("acquisitionSeenMs", 1000 * state.seconds);
    state.lines.renew();
  };
  state.transmit = () => state.lines.serve({ kind: "enable", isOn: true });
  state.mayTransmit = () => signals.get("permittedUntilMs") > 1000 * state.seconds;
  state.pass(0);
  return state;
}

test.each([
  ["high", 0, 1],
  ["low", 1, 0],
])("an enable line that is active %s is off at the start, and at the end", (enable_on, off, on) => {
  const { lines, levels, transmit } = bench({ enable_on });
  const seen = [transmit, () => lines.hold(false), transmit, () => lines.close()].map((step) => step() ?? levels[4]);
  expect(seen).toEqual([off, on, on, off]);
});

test.each([
  ["the interlock opens", (it) => Object.assign(it.levels, { 5: 0 }) && it.pass(0.05), ["interlock raised"]],
  ["the GPIO chip fails", (it) => Object.assign(it, { isBroken: true }).pass(0.05), ["gpio raised"]],
  ["the DSP thread is down", (it) => it.lines.hold(true), []],
  ["the acquisition thread hangs", (it) => [0.3, 0.3].map((seconds) => it.pass(seconds, false)), []],
  ["the main thread has stalled", (it) => it.pass(0.45), []],
])("the transmitter goes off when %s, and stays off until it is asked for again", (_, fail, events) => {
  const it = bench();
  it.lines.hold(false);
  it.transmit();
  fail(it);
  expect([it.levels[4], it.signals.get("withdrawals"), it.events]).toEqual([0, 1, events]);

  Object.assign(it, { isBroken: false }).levels[5] = 1;
  it.pass(0.3);
  it.lines.hold(false);
  expect([it.levels[4], it.mayTransmit(), it.events.length]).toEqual([0, true, 2 * events.length]);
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

test.each([
  [10, 1, true],
  [349.5, 1, true],
  [349, 1, false],
  [31, 1, false],
  [10, 20.5, true],
  [10, 21, false],
  [190, 175, true],
  [10, 175, false],
])("a beam at %f°, %f° is blanked: %s", (azimuthDeg, elevationDeg, expected) => {
  const config = createConfig({
    transmitter: { blanked_sectors: [{ from_azimuth_deg: 350, to_azimuth_deg: 30, below_elevation_deg: 20 }] },
  });
  expect(isBlanked(config, { azimuthDeg, elevationDeg }, { azimuthDeg: 0, elevationDeg: 0 })).toBe(expected);
});

test("the simulator leaves a blanked sector out, and keeps its pace", async () => {
  const cuts = [{ type: "sector", elevation_deg: 1, from_azimuth_deg: 0, to_azimuth_deg: 10 }];
  const transmitter = { blanked_sectors: [{ from_azimuth_deg: 4, to_azimuth_deg: 6 }] };
  const rig = await startRig(boardConfig({ receiver: { type: "simulator" }, scan: { cuts }, transmitter })).runFor(
    0.345,
  );
  expect(rig.radials.map(({ azimuthDeg }) => azimuthDeg)).toEqual(
    [0.5, 1.5, 2.5, 7.5, 8.5, 9.5].map((at) => expect.closeTo(at, 6)),
  );
  expect(rig.count("blankedDwells")).toBe(4);
});

test("an array is blanked by the width that its size and its steering give the beam", () => {
  const blanked_sectors = [{ from_azimuth_deg: 50, to_azimuth_deg: 90 }];
  const config = createConfig({ antenna: { type: "electronic" }, transmitter: { blanked_sectors } });
  // Eight elements 15 mm apart make 13.5° at the boresight, and 17.9° at 41°.
  const still = { azimuthDeg: 0, elevationDeg: 0 };
  expect([40.5, 41.5].map((azimuthDeg) => isBlanked(config, { ...still, azimuthDeg }, still))).toEqual([false, true]);
});
