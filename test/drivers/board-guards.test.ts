import { expect, test } from "vitest";
import { Command, PREAMBLE_BYTES, writeCommand } from "../../drivers/receiver/board/protocol.ts";
import { resealed } from "../emulator/board.ts";
import { boardConfig, startRig } from "../support/rig.ts";

const BOARD = "/dev/spidev0.0";

/** A board that has lost its power for a moment is as if it had been stopped. */
function reset({ board }) {
  const message = Buffer.alloc(PREAMBLE_BYTES);
  writeCommand(message, Command.stop, 0, 0);
  board.transfer(message);
}

test("a stop that is damaged on its way is sent again", async () => {
  const rig = startRig(boardConfig());
  let damaged = 0;
  rig.board.spoilMessage = (message) =>
    rig.signals.get("stop") && message[0] === Command.stop && damaged++ < 2 ? message.fill(0x55, 1, 3) : message;
  await rig.runFor(0.1);
  expect([damaged, rig.board.isArmed]).toEqual([3, false]);
});

test.each([
  ["restarts within a table", (rig) => rig.at(1000.11, () => reset(rig)), /has restarted/],
  ["restarts between two", (rig) => Object.assign(rig, { onDwell: () => reset(rig) }), /has restarted/],
  ["turns its clock back", (rig) => rig.at(1000.11, () => rig.board.epochSeconds++), /has restarted/],
  [
    "has its interlock opened",
    (rig) => rig.at(1000.11, () => Object.assign(rig.board, { isInterlockOpen: true })),
    /interlock opened/,
  ],
])("a board that %s is not armed again unnoticed, and the enable line goes off at once", async (_, spoil, message) => {
  const rig = startRig(boardConfig({ waveform: { gates: 4, pulses: 200 } }));
  spoil(rig);
  await rig.runFor(0.3);
  expect(rig.faults()).toEqual([expect.stringMatching(message)]);
  expect(rig.sentSeconds().at(-1)).toBeLessThan(1000.115);
});

test("a pulse at the transmitter's limit is not rounded up to the board's next tick", async () => {
  // 120.84 ticks.
  const config = boardConfig({ waveform: { pulse_width_us: 1.007 }, transmitter: { max_pulse_width_us: 1.007 } });
  const { board } = await startRig(config).runFor(0.01);
  expect(board.tablesTaken[0].waveform.pulse_width_us).toBe(1);
});

test.each([
  [{ phase_code: [90, ...Array(600).fill(0)], prt_us: [500, 750], pulses: 2000, gates: 4 }, {}, /holds 1024 entries/],
  [{ pulse_code: "barker-13", pulse_width_us: 8.673 }, { mostDuty: 1 }, /allows 8 chips/],
  [{ gate_spacing_m: 10_000, gates: 4 }, { tickHz: 1e9 }, /allows 65535 ticks in a gate/],
  [{ pulse_width_us: 0.1 }, { tickHz: 5e6 }, /too slow for waveform.gate_spacing_m or pulse_width_us/],
])("a board is never armed for a waveform that it cannot time: %#", async (waveform, options, message) => {
  const rig = startRig(boardConfig({ waveform }), options);
  const commands = new Set();
  rig.chips.set(BOARD, (sent, mode) => {
    const reply = rig.board.transfer(sent, mode);
    commands.add(sent[0]);
    // The byte at 20 of its identity starts the most chips.
    if (sent[0] === Command.identify) resealed(reply.subarray(PREAMBLE_BYTES).fill(Buffer.of(8, 0), 20, 22));
    return reply;
  });
  await rig.runFor(0.1);
  expect([rig.faults(), commands.has(Command.arm)]).toEqual([[expect.stringMatching(message)], false]);
});
