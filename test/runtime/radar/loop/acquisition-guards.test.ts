import { expect, test } from "vitest";
import { VirgaError } from "../../../../config/error.ts";
import { adar1000s } from "../../../emulator/chips.ts";
import { boardConfig, startRig } from "../../../support/rig.ts";

const BOARD = "/dev/spidev0.0";
const SHIFTER = "/dev/spidev0.1";
/** Dwells of a second, so that only a look between two of them would be far too late. */
const SLOW = { waveform: { gates: 4, prt_us: 2000, pulses: 500 } };
const ARRAY = { antenna: { type: "electronic", array: { azimuth_deg: 40 } }, phase_shifter: { type: "adar1000" } };

const withdraw = ({ signals }) => signals.add("withdrawals");
const permitUntil = ({ signals }, seconds) => signals.set("permittedUntilMs", 1000 * seconds);

test("without permission to transmit, no device is even opened, and the thread still shows that it is alive", async () => {
  const rig = startRig(boardConfig());
  permitUntil(rig, 0);
  let messages = 0;
  rig.chips.set(BOARD, (...sent) => {
    // The fake clock stands still unless the scan waits.
    if (++messages > 100) rig.signals.set("stop", 1);
    return rig.board.transfer(...sent);
  });
  await rig.runFor(1);
  expect([messages, rig.sentSeconds()]).toEqual([0, []]);
  expect(rig.signals.get("acquisitionSeenMs")).toBeGreaterThan(1_000_950);
});

test.each([
  ["its lease runs out", (rig) => permitUntil(rig, 1000.3)],
  ["it is told to stop", (rig) => rig.at(1000.3, () => rig.signals.set("stop", 1))],
])("the transmitter stops in the middle of a dwell when %s", async (_, end) => {
  const rig = startRig(boardConfig(SLOW));
  end(rig);
  await rig.runFor(1);
  rig.clock.seconds += 1;
  expect(rig.sentSeconds().at(-1)).toBeCloseTo(1000.3, 2);
  expect([rig.isEnabled, rig.board.isArmed, rig.faults()]).toEqual([false, false, []]);
});

test("no table is fired if the lease ends while the enable line is being raised", async () => {
  const rig = startRig(boardConfig());
  rig.onEnable = () => permitUntil(rig, 0);
  await rig.runFor(0.2);
  expect([rig.board.tablesTaken, rig.isEnabled]).toEqual([[], false]);
});

test("a dwell during which the lease was withdrawn is not handed on, since its last pulses may not have been sent", async () => {
  const rig = startRig(boardConfig());
  rig.board.spoilFrame = (frame) => {
    if (frame.readUInt32LE(12) === 63) withdraw(rig);
    return frame;
  };
  await rig.runFor(0.05);
  expect(rig.dwells).toEqual([]);
});

test("a board that was left running is stopped, even if the antenna cannot be opened", async () => {
  const rig = startRig(boardConfig({ ...SLOW, ...ARRAY, receiver: { spi: { dead_man_ms: 5000 } } }));
  rig.chips.set(SHIFTER, adar1000s(2).transfer);
  rig.at(1000.1, () => rig.chips.delete(BOARD));
  await rig.runFor(0.11);
  expect(rig.board.isArmed).toBe(true);

  rig.chips.set(BOARD, rig.board.transfer).set(SHIFTER, () => {
    throw new VirgaError("device", "The bus is gone.");
  });
  rig.signals.set("stop", 0);
  await rig.runFor(0.1);
  expect([rig.faults().at(-1), rig.board.isArmed]).toEqual(["The bus is gone.", false]);
});

test("a fault that waiting cannot mend ends the scan, with the transmitter off and every device closed", async () => {
  const rig = startRig(boardConfig(ARRAY));
  rig.chips.set(SHIFTER, adar1000s(2).transfer);
  rig.onDwell = () => {
    throw new VirgaError("config", "The config is wrong.");
  };
  await expect(rig.runFor(1)).rejects.toThrow("The config is wrong.");
  expect([rig.isEnabled, rig.board.isArmed, [...rig.openPaths]]).toEqual([false, false, []]);
});
