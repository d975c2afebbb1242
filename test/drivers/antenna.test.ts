import { expect, test } from "vitest";
import { stretchesOf } from "../../drivers/antenna/rotator.ts";
import { decodeSsi } from "../../drivers/antenna/ssi.ts";
import { Track } from "../../drivers/antenna/track.ts";
import { ssiEncoder } from "../emulator/chips.ts";
import { boardConfig, startRig } from "../support/rig.ts";
import { wrapped } from "../support/statistics.ts";

const NODE = "/dev/spidev1.0";
const PPI = { type: "ppi", elevation_deg: 2, step_deg: 2 };

/** An antenna that turns at 50°/s, give or take a fifth. */
function spinningRig(cuts, { sense = 1, more = {} } = {}) {
  const antenna = { type: "ssi", speed_deg_per_s: 60, ssi: { azimuth: { device: NODE, bits: 16 } } };
  const rig = startRig(boardConfig({ antenna, scan: { cuts }, waveform: { gates: 4 }, ...more }));
  rig.azimuthAt = (seconds) => 300 + sense * (50 * (seconds - 1000) + 5 * Math.sin(2 * seconds));
  rig.chips.set(
    NODE,
    ssiEncoder(() => rig.azimuthAt(rig.clock.seconds), { bits: 16 }),
  );
  return rig;
}

const ofSweep = ({ radials }, sweep) =>
  radials.filter(({ scan }) => scan.sweep === sweep).map(({ azimuthDeg }) => azimuthDeg);
const sorted = (anglesDeg) => anglesDeg.map(Math.round).sort((a, b) => a - b);
const odd = (from, to) => Array.from({ length: (to - from) / 2 + 1 }, (_, cell) => from + 2 * cell);

test.each([
  [{ bits: 8, code: "gray" }, "e000", 180],
  [{ bits: 8, code: "binary" }, "e000", 270],
  [{ bits: 13, code: "gray", reversed: true, offset_deg: 10 }, "b000", 280],
  [{ bits: 24, code: "binary" }, "a0000000", 90],
  [{ bits: 13, code: "gray" }, "0000", undefined],
  [{ bits: 13, code: "gray" }, "ffff", undefined],
])("the SSI word of %o, %s, is %s°", (encoder, hex, angleDeg) => {
  expect(decodeSsi(Buffer.from(hex, "hex"), { reversed: false, offset_deg: 0, ...encoder })).toBe(angleDeg);
});

test("a track interpolates through north, and never guesses", () => {
  const track = new Track(1);
  for (const [seconds, azimuthDeg, elevationDeg] of [
    [0, 358, 1],
    [1, 2, 3],
    [5, 9, 3],
  ])
    track.add(seconds, { azimuthDeg, elevationDeg });
  expect(track.at(0.75)).toEqual({ azimuthDeg: 1, elevationDeg: 2.5 });
  expect([-1, 3, 6].map((seconds) => track.at(seconds))).toEqual([undefined, undefined, undefined]);
});

test.each([1, -1])(
  "an unevenly turning antenna (sense %i) gives each cell one radial, centred on it",
  async (sense) => {
    const rig = await spinningRig([PPI], { sense }).runFor(16);
    expect([rig.faults(), rig.count("lostDwells")]).toEqual([[], 0]);
    for (const sweep of [0, 1]) expect(sorted(ofSweep(rig, sweep))).toEqual(odd(1, 359));
    // The first of a sweep may start where the pulses do.
    const offCentre = ofSweep(rig, 1)
      .slice(1)
      .map((azimuthDeg) => Math.abs(wrapped(azimuthDeg - 1, 2)));
    expect(Math.max(...offCentre)).toBeLessThan(0.06);

    // Each pulse has the angle that the antenna had when the board fired it.
    const fired = rig.board.firedSeconds.map((seconds) => rig.azimuthAt(seconds));
    const [dwell] = rig.dwells.slice(20);
    const first = fired.findIndex((azimuthDeg) => Math.abs(wrapped(azimuthDeg - dwell.azimuthDeg[0], 360)) < 0.016);
    for (const [pulse, azimuthDeg] of dwell.azimuthDeg.entries()) {
      expect(Math.abs(wrapped(azimuthDeg - fired[first + pulse], 360))).toBeLessThan(0.03);
    }
  },
);

test("a sector across north is taken whole, and the radar is silent far outside it", async () => {
  const rig = await spinningRig([{ ...PPI, type: "sector", from_azimuth_deg: 340, to_azimuth_deg: 20 }]).runFor(10);
  for (const sweep of [0, 1]) expect(sorted(ofSweep(rig, sweep))).toEqual([...odd(1, 19), ...odd(341, 359)]);
  expect(
    Math.max(...rig.board.firedSeconds.map((seconds) => Math.abs(wrapped(rig.azimuthAt(seconds), 360)))),
  ).toBeLessThan(30);
});

test.each([0.3, 0.7, 1.1])(
  "a sector starts on the first pass of a slow antenna with a coarse encoder, %f° off its steps",
  async (offsetDeg) => {
    const antenna = {
      type: "ssi",
      speed_deg_per_s: 6,
      ssi: { azimuth: { device: NODE, bits: 8, offset_deg: offsetDeg } },
    };
    const cuts = [{ ...PPI, type: "sector", from_azimuth_deg: 20, to_azimuth_deg: 32, step_deg: 4 }];
    const rig = startRig(boardConfig({ antenna, scan: { cuts }, waveform: { gates: 4 } }));
    rig.chips.set(
      NODE,
      ssiEncoder(() => 6 * (rig.clock.seconds - 1000), { bits: 8 }),
    );
    expect(ofSweep(await rig.runFor(7), 0).length).toBe(3);
  },
);

test("no pulse is fired into a blanked sector, and its radials are counted as blanked", async () => {
  const transmitter = { blanked_sectors: [{ from_azimuth_deg: 350, to_azimuth_deg: 30 }] };
  const rig = spinningRig([PPI], { more: { transmitter } });
  rig.onDwell = ({ scan }) => scan.sweep === 1 && rig.signals.set("stop", 1);
  await rig.runFor(12);
  const nearestDeg = Math.min(
    ...rig.board.firedSeconds.map((seconds) => Math.abs(wrapped(rig.azimuthAt(seconds) - 10, 360))),
  );
  expect(nearestDeg).toBeGreaterThan(20.65);
  expect(nearestDeg).toBeLessThan(26);
  expect([rig.faults(), rig.count("lostDwells"), ofSweep(rig, 0).length + rig.count("blankedDwells")]).toEqual([
    [],
    0,
    180,
  ]);
});

test("a flipped bit in the encoder's word moves no radial", async () => {
  const rig = spinningRig([PPI]);
  const encoder = rig.chips.get(NODE);
  let reads = 0;
  rig.chips.set(NODE, (sent) => encoder(sent).map((byte, at) => (at === 0 && ++reads % 50 === 0 ? byte ^ 0x10 : byte)));
  await rig.runFor(8);
  expect([rig.faults(), sorted(ofSweep(rig, 0))]).toEqual([[], odd(1, 359)]);
});

test.each([
  [
    "stops",
    (rig) =>
      rig.chips.set(
        NODE,
        ssiEncoder(() => rig.azimuthAt(1001), { bits: 16 }),
      ),
    /does not turn/,
    1.1,
  ],
  ["loses its cable", (rig) => rig.chips.delete(NODE), /No encoder answers on \/dev\/spidev1.0/, 0.3],
])("an antenna that %s is a fault, and the radar stays silent", async (_, spoil, message, seconds) => {
  const rig = spinningRig([PPI]);
  rig.onTick = () => rig.clock.seconds >= 1001 && spoil(rig);
  await rig.runFor(6);
  expect(rig.faults()[0]).toMatch(message);
  expect(rig.board.firedSeconds.at(-1)).toBeLessThan(1001 + seconds);
});

test.each([
  [[350, 380], [-180, 450], 0, [[-10, 20]]],
  [[350, 380], [-180, 450], 300, [[350, 380]]],
  [
    [350, 380],
    [0, 360],
    0,
    [
      [0, 20],
      [350, 360],
    ],
  ],
  [[0, 360], [-180, 450], 170, [[-180, 180]]],
  [[0, 360], [0, 359], 0, []],
  [[200, 200], [-90, 90], 0, []],
])(
  "the arc %j on a rotator of %j, now at %i°, is scanned as %j",
  ([fromDeg, toDeg], [leastDeg, mostDeg], nowDeg, stretches) => {
    expect(stretchesOf(fromDeg, toDeg, { leastDeg, mostDeg }, nowDeg)).toEqual(stretches);
  },
);
