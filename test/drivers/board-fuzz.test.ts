import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameDecoder } from "../../drivers/receiver/board/frames.ts";
import { Command, decodeIdentity, decodeStatus, PREAMBLE_BYTES } from "../../drivers/receiver/board/protocol.ts";
import { resealed } from "../emulator/board.ts";
import { ACCIDENT, bounded, seeded } from "../fuzz/guard.ts";
import { anyPlace, fieldChanges, oneOf, spliced, splices, withField } from "../fuzz/mutations.ts";
import { expectSoundDwell } from "../fuzz/recording.ts";
import { boardConfig, startRig } from "../support/rig.ts";

const FIELDS = {
  identity: {
    major: [4, "u8"],
    channels: [6, "u8"],
    features: [7, "u8"],
    tickHz: [8, "i32"],
    fifoBytes: [12, "i32"],
    mostGates: [16, "u16"],
    mostEntries: [18, "u16"],
    mostChips: [20, "u16"],
    mostSums: [22, "u16"],
    queueDepth: [24, "u8"],
    phaseBits: [25, "u8"],
  },
  status: {
    flags: [1, "u8"],
    tables: [2, "u8"],
    refusal: [3, "u8"],
    lastTag: [4, "u16"],
    fifoBytes: [8, "i32"],
    ticks: [12, "i64"],
  },
  frame: {
    gates: [4, "u16"],
    channels: [6, "u8"],
    tag: [8, "u16"],
    index: [10, "u16"],
    count: [12, "i32"],
    ticks: [16, "i64"],
    burst: [24, "i32"],
  },
};

/** A board with faulty firmware: its CRCs are right. A change lasts for `count` of its statuses or frames. */
function rigWith(changes, waveform = {}) {
  const rig = startRig(
    boardConfig({ waveform: { gates: 4, pulses: 16, ...waveform }, processing: { clutter: { filter: "none" } } }),
  );
  const sent = { identity: 0, status: 0, frame: 0 };
  const spoilt = (kind, block) => {
    const at = sent[kind]++;
    const due = changes.filter(
      (each) => each.kind === kind && (kind === "identity" || (at >= each.from && at < each.from + each.count)),
    );
    return resealed(due.reduce((sofar, each) => withField(sofar, each), block));
  };
  rig.board.spoilFrame = (frame) => spoilt("frame", frame);
  rig.chips.set("/dev/spidev0.0", (message, mode) => {
    const reply = rig.board.transfer(message, mode);
    const kind = { [Command.identify]: "identity", [Command.status]: "status" }[message[0]];
    if (kind) spoilt(kind, reply.subarray(PREAMBLE_BYTES)).copy(reply, PREAMBLE_BYTES);
    return reply;
  });
  return rig;
}

const changes = oneOf(Object.keys(FIELDS)).chain((kind) =>
  fc
    .tuple(fieldChanges(FIELDS[kind]), fc.nat(20), oneOf([1, 3, 40]))
    .map(([field, from, count]) => ({ kind, ...field, from, count })),
);

test("whatever a board says of itself, the driver makes sound dwells or names a fault of the board", async () => {
  const property = fc.asyncProperty(
    fc.array(changes, { minLength: 1, maxLength: 2 }),
    oneOf(["none", "random"]),
    async (list, phase_code) => {
      const rig = rigWith(list, { phase_code });
      // A board that is silent is a fault only after some time.
      rig.onTick = () => {
        if (rig.dwells.length >= 4 || rig.faults().length > 0) rig.signals.set("stop", 1);
      };
      await rig.runFor(5);
      for (const dwell of rig.dwells) expectSoundDwell(dwell);
      for (const fault of rig.faults()) expect(fault).toMatch(/^The receiver board|^No good pulse/);
      expect(rig.faults().join()).not.toMatch(ACCIDENT);
      expect(rig.dwells.length + rig.faults().length).toBeGreaterThan(0);
    },
  );
  await fc.assert(property, seeded(100));
});

test("an identity or a status with any bit changed is not believed", () => {
  const blocks = [
    [decodeIdentity, resealed(Buffer.alloc(40, "VRGA"))],
    [decodeStatus, resealed(Buffer.alloc(24, 0xa5))],
  ];
  for (const [decode, block] of blocks) {
    expect(decode(block)).toBeDefined();
    for (let bit = 0; bit < 8 * block.length; bit++)
      expect(decode(block.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte)))).toBeUndefined();
  }
});

test("out of spliced bytes come only frames that were sent, and the decoder falls back into step", () => {
  const frameOf = (count) => {
    const frame = Buffer.alloc(44, count);
    frame.set([0x1a, 0xcf, 0xfc, 0x1d, 3, 0, 1]);
    return resealed(frame);
  };
  const sent = Buffer.concat(Array.from({ length: 30 }, (_, count) => frameOf(count)));
  const property = fc.property(fc.array(splices, { maxLength: 6 }), anyPlace, (cuts, piece) => {
    const [bytes, pieceBytes] = [Buffer.concat([spliced(sent, cuts), frameOf(99)]), 1 + (piece % 200)];
    const decoder = new FrameDecoder(1, 3, pieceBytes);
    const found = [];
    const take = ({ tag, samples }) => found.push([tag, ...samples]);
    bounded(() => {
      for (let at = 0; at < bytes.length; at += pieceBytes)
        decoder.push(bytes.subarray(at, at + pieceBytes), take, () => {});
    });
    expect(found.filter((values) => new Set(values).size > 1)).toEqual([]);
    expect(found.at(-1)[0]).toBe(99 * 257);
  });
  fc.assert(property, seeded(200));
});

test.each([
  [{ queueDepth: 0 }, /says that it has a queue of 0 tables/],
  [{ phaseBits: 17 }, /says that it has a phase shifter of 17 bits/],
  [{ tickHz: 0 }, /says that it has a clock of 0 Hz/],
])("a board with %o is refused before it is armed", async (options, message) => {
  const rig = await startRig(boardConfig(), options).runFor(0.1);
  expect([rig.faults()[0], rig.board.tablesTaken]).toEqual([expect.stringMatching(message), []]);
});
