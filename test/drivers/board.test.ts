import fc from "fast-check";
import { expect, test } from "vitest";
import { FrameDecoder } from "../../drivers/receiver/board/frames.ts";
import { magnetronRad, resealed } from "../emulator/board.ts";
import { boardConfig, FIXED, startRig } from "../support/rig.ts";
import { mean, present } from "../support/statistics.ts";

const meanOf = (radials, name) => mean(radials.flatMap(({ fields }) => present(fields[name])));

/** Every radial shows the scene, and every table that the board finished is a radial or a counted loss. */
function expectRightOrCounted(rig) {
  expect(rig.radials.length).toBeGreaterThan(5);
  for (const radial of rig.radials) {
    expect(Math.abs(meanOf([radial], "VRADH") - 5)).toBeLessThan(0.4);
    expect(Math.abs(meanOf([radial], "SNRH") - 20)).toBeLessThan(1);
  }
  const unfinished = rig.board.tablesTaken.length - rig.radials.length - rig.count("lostDwells");
  expect(unfinished).toBeGreaterThanOrEqual(0);
  expect(unfinished).toBeLessThanOrEqual(3);
}

test("tables run back to back, and their frames come back as the scene", async () => {
  const rig = await startRig(boardConfig()).runFor(1);
  expectRightOrCounted(rig);
  expect(rig.radials.length).toBe(31);
  expect([rig.count("lostPulses"), rig.count("crcErrors"), rig.faults()]).toEqual([0, 0, []]);
  const { firedSeconds } = rig.board;
  expect((firedSeconds.at(-1) - firedSeconds[0]) / (firedSeconds.length - 1)).toBeCloseTo(500e-6, 9);
  expect(meanOf(rig.radials, "ZDR")).toBeCloseTo(1, 1);
  // 100 m is 80.06 ticks of 120 MHz, and the radial says what 80 are.
  expect(rig.radials[0]).toMatchObject({ gateSpacingM: 99.931, firstGateM: 149.896, azimuthDeg: 40 });
  expect(rig.board.isArmed).toBe(false);
});

test("messages keep within a small limit, for tables and for frames", async () => {
  const rig = startRig(boardConfig({ waveform: { phase_code: "random" } }));
  rig.mostBytes = 100;
  expectRightOrCounted(await rig.runFor(0.5));
  expect(rig.board.tablesTaken[0].entries.length).toBe(64);
});

test.each([
  ["a magnetron, by its burst", {}, { sentRad: magnetronRad }],
  ["a code, by its burst", { phase_code: "sz-8-64" }, {}],
  ["a code, by its command", { phase_code: [0, 100, 17, 260, 33] }, { hasBurst: false, phaseBits: 4 }],
])("a dwell carries the phases of %s", async (_, waveform, options) => {
  const rig = await startRig(boardConfig({ waveform }), options).runFor(0.4);
  expectRightOrCounted(rig);
  if (options.hasBurst === false) {
    const degrees = [...rig.dwells[0].phaseRad.subarray(0, 5)].map((phase) => (phase * 180) / Math.PI);
    expect(degrees).toEqual([0, 90, 22.5, 270, 22.5].map((expected) => expect.closeTo(expected, 6)));
  }
});

test("each cut has its own table", async () => {
  const cuts = [
    { ...FIXED, radials: 2 },
    { ...FIXED, radials: 1, waveform: { prt_us: [500, 750], gates: 25, pulses: 16 } },
  ];
  const { radials, dwells } = await startRig(boardConfig({ scan: { cuts } })).runFor(0.3);
  expect(radials.slice(0, 4).map(({ scan, gates, pulses }) => [scan.volume, scan.sweep, gates, pulses])).toEqual([
    [0, 0, 40, 64],
    [0, 0, 40, 64],
    [0, 1, 25, 16],
    [1, 2, 40, 64],
  ]);
  expect([...dwells[2].prtSeconds].map((prt) => Math.round(prt * 1e6))).toEqual(Array(8).fill([500, 750]).flat());
});

test("a cut with a longer pulse has its stronger echo taken off", async () => {
  const cuts = [FIXED, { ...FIXED, waveform: { pulse_width_us: 2 } }].map((cut) => ({ ...cut, radials: 1 }));
  const config = boardConfig({ waveform: { pulse_width_us: 0.5 }, scan: { cuts } }, { dbz: 30 });
  const { dwells, radials } = await startRig(config).runFor(0.2);
  for (const radial of radials.slice(0, 2)) expect(Math.abs(meanOf([radial], "DBZH") - 30)).toBeLessThan(0.6);
  expect(dwells[1].noiseGainDb).toBeCloseTo(-6.02, 2);
});

test("coherent sums raise the SNR of a slow echo, and keep its reflectivity", async () => {
  const slow = { snr_db: 10, velocity_mps: 0.2, width_mps: 0.1 };
  const waveform = { pulses: 512, gates: 100 };
  const [plain, summed] = await Promise.all(
    [1, 4].map((coherent_sums) =>
      startRig(boardConfig({ waveform, receiver: { spi: { coherent_sums } } }, slow)).runFor(1.1),
    ),
  );
  expect(summed.radials[0].pulses).toBe(128);
  expect(summed.radials[0].nyquistMps).toBeCloseTo(plain.radials[0].nyquistMps / 4, 3);
  expect(meanOf(summed.radials, "SNRH") - meanOf(plain.radials, "SNRH")).toBeCloseTo(6, 0);
  expect(Math.abs(meanOf(summed.radials, "DBZH") - meanOf(plain.radials, "DBZH"))).toBeLessThan(0.2);
  expect(meanOf(summed.radials, "VRADH")).toBeCloseTo(0.2, 1);
});

test("coherent sums of a magnetron are a fault", async () => {
  const rig = await startRig(boardConfig({ receiver: { spi: { coherent_sums: 2 } } }), {
    sentRad: magnetronRad,
  }).runFor(1);
  expect([rig.radials, rig.faults()[0]]).toEqual([[], expect.stringMatching(/phases jump/)]);
});

test("a chirp goes to the board chip by chip, and comes back compressed", async () => {
  const waveform = { pulse_code: "chirp", pulse_width_us: 8 * 0.667128, gates: 60 };
  const rig = await startRig(boardConfig({ waveform })).runFor(0.5);
  expect([...rig.board.tablesTaken[0].chips]).toEqual([
    195, 196, 255, 100, 255, 36, 255, 4, 255, 4, 255, 36, 255, 100, 195, 196,
  ]);
  expect([rig.dwells[0].gates, rig.radials[0].gates]).toEqual([60 + 24 + 15, 60]);
  expect(meanOf(rig.radials, "VRADH")).toBeCloseTo(5, 1);
});

test.each([
  ["a flipped bit", (frame) => frame.fill(frame[90] ^ 0x40, 90, 91), 1],
  ["a spoilt sync word", (frame) => frame.fill(0, 0, 2), 1],
  ["a spoilt length", (frame) => frame.fill(0xff, 4, 6), 1],
  ["half a frame", (frame) => frame.subarray(0, 150), 1],
  ["stray bytes", (frame) => Buffer.concat([Buffer.from("1acffc1d0000", "hex"), frame]), 0],
])("%s costs no more than its own dwell", async (_, spoil, lostEach) => {
  const rig = startRig(boardConfig());
  const spoilt = [0, 200, 64 * 6 - 1, 700];
  rig.board.spoilFrame = (frame) => (spoilt.includes(frame.readUInt32LE(12)) ? spoil(frame) : frame);
  expectRightOrCounted(await rig.runFor(1));
  expect(["crcErrors", "lostPulses", "lostDwells"].map(rig.count)).toEqual([4, 4 * lostEach, 4 * lostEach]);
  expect(rig.faults()).toEqual([]);
});

test("a pulse that does not fire is lost, not cohered by noise", async () => {
  const rig = startRig(boardConfig(), { sentRad: magnetronRad });
  rig.board.spoilFrame = (frame) => (frame.readUInt32LE(12) === 100 ? resealed(frame.fill(0, 24, 28)) : frame);
  expectRightOrCounted(await rig.runFor(0.5));
  expect(["crcErrors", "lostPulses", "lostDwells"].map(rig.count)).toEqual([0, 1, 1]);
});

test("damaged commands are repeated, and no table runs twice", async () => {
  const rig = startRig(boardConfig());
  let messages = 0;
  rig.board.spoilMessage = (message) => (++messages % 23 === 0 ? message.fill(0x55, 1, 3) : message);
  await rig.runFor(2);
  expect(rig.faults()).toEqual([]);
  expect(rig.count("crcErrors")).toBeGreaterThan(20);
  expect(rig.board.tablesTaken.map(({ tag }) => tag)).toEqual(rig.board.tablesTaken.map((_, at) => at + 1));
  expect(rig.radials.length + rig.count("lostDwells")).toBeGreaterThan(58);
});

test("an overflow loses whole frames, which are counted", async () => {
  const rig = startRig(boardConfig(), { fifoBytes: 20 * 352 });
  rig.onDwell = () => {
    if (rig.dwells.length === 5) rig.clock.seconds += 0.0302;
  };
  expectRightOrCounted(await rig.runFor(1));
  expect([rig.count("overflows"), rig.count("crcErrors"), rig.faults()]).toEqual([1, 0, []]);
  expect(rig.count("lostPulses")).toBeGreaterThanOrEqual(40);
  expect(rig.count("lostPulses")).toBeLessThanOrEqual(46);
});

test("a host that falls silent has its transmitter stopped, and starts again", async () => {
  const rig = startRig(boardConfig({ waveform: { pulses: 2000, gates: 20 }, receiver: { spi: { dead_man_ms: 100 } } }));
  let stalledSeconds = 0;
  rig.onTick = () => {
    if (stalledSeconds || rig.clock.seconds < 1000.3) return;
    stalledSeconds = rig.clock.seconds;
    rig.clock.seconds += 1;
  };
  await rig.runFor(4);
  expect(rig.board.firedSeconds.filter((at) => at > stalledSeconds + 0.1 && at < stalledSeconds + 1)).toEqual([]);
  expect(rig.told.map(({ kind }) => kind)).toEqual(["fault", "recovery"]);
  expect(rig.faults()[0]).toMatch(/fell silent.*dead_man_ms/);
});

test("a board that vanishes is tried again at growing intervals, until it is back", async () => {
  const rig = startRig(boardConfig());
  rig.onTick = () => {
    const isThere = rig.clock.seconds < 1000.3 || rig.clock.seconds > 1005;
    rig.chips.set("/dev/spidev0.0", isThere ? rig.board.transfer : undefined);
  };
  expectRightOrCounted(await rig.runFor(9));
  const times = rig.told.filter(({ kind }) => kind === "fault").map(({ seconds }) => seconds);
  expect(times.slice(1, 5).map((at, index) => at - times[index])).toEqual(
    [0.25, 0.5, 1, 2].map((wait) => expect.closeTo(wait, 1)),
  );
  expect(new Set(rig.faults())).toEqual(new Set([expect.stringMatching(/spidev0.0 does not answer. Check its power/)]));
  expect(rig.told.at(-1).kind).toBe("recovery");
  expect(rig.radials.at(-1).scan.sweep).toBe(1);
});

test.each([
  [{ major: 2 }, /speaks protocol 2, and this Virga speaks 1/],
  [{ mostGates: 32 }, /allows 32 gates, and the config needs 40. Change waveform.gates/],
  [{ mostDuty: 0.001 }, /refuses the waveform/],
  [{ isInterlockOpen: true }, /has had its interlock opened/],
  [{ spoilFrame: (frame) => resealed(frame.fill(0, 24, 28)) }, /No good pulse.*least_burst_dbfs/],
  [{ spoilFrame: () => Buffer.alloc(0) }, /No good pulse has come for 2 s/],
])("a board with %o is named as the fault, and left off", async (options, message) => {
  const rig = await startRig(boardConfig(), options).runFor(2.2);
  expect(rig.faults()[0]).toMatch(message);
  expect([rig.radials.length, rig.board.isArmed, rig.isEnabled]).toEqual([0, false, false]);
});

test("the decoder finds every whole frame, however the bytes are cut and whatever lies between", () => {
  const frameOf = (count) => {
    const frame = Buffer.alloc(44, count);
    frame.set([0x1a, 0xcf, 0xfc, 0x1d, 3, 0, 1]);
    return resealed(frame);
  };
  const junk = fc.oneof(
    fc.uint8Array({ maxLength: 90 }),
    fc.nat(43).map((length) => frameOf(200).subarray(0, length)),
  );
  fc.assert(
    fc.property(fc.array(junk, { maxLength: 12 }), fc.integer({ min: 1, max: 100 }), (junks, pieceBytes) => {
      const bytes = Buffer.concat(junks.flatMap((between, count) => [between, frameOf(count)]));
      const decoder = new FrameDecoder(1, 3, pieceBytes);
      const found = [];
      for (let at = 0; at < bytes.length; at += pieceBytes) {
        decoder.push(
          bytes.subarray(at, at + pieceBytes),
          ({ samples }) => found.push(samples[0] & 0xff),
          () => {},
        );
      }
      expect(found).toEqual([...junks.keys()]);
    }),
    { seed: 3, numRuns: 500 },
  );
});
