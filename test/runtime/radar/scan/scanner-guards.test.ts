// Each test is of where or when the transmitter must be silent, and judges by what was really sent.
import { expect, test } from "vitest";
import { ssiEncoder } from "../../../emulator/chips.ts";
import { boardConfig, FIXED, startRig } from "../../../support/rig.ts";
import { rotatorRig, SPEED_DEG_PER_S } from "../../../support/rotator.ts";

const HALF_BEAM_DEG = 0.65;
const ENCODER = "/dev/spidev1.0";

const blanking = (from_azimuth_deg, to_azimuth_deg, more = {}) => ({
  blanked_sectors: [{ from_azimuth_deg, to_azimuth_deg, ...more }],
});
const beamAt = (azimuth_deg, radials = 2) => ({ ...FIXED, azimuth_deg, radials });
const sector = (from_azimuth_deg, to_azimuth_deg) => ({
  type: "sector",
  elevation_deg: 2,
  from_azimuth_deg,
  to_azimuth_deg,
});
const within = (anglesDeg, fromDeg, toDeg) => anglesDeg.filter((deg) => deg > fromDeg && deg < toDeg);

test("a beam that the wind pushes into a blanked sector trips the transmitter at the next reading", async () => {
  const rig = await rotatorRig([FIXED], { transmitter: blanking(50, 90) });
  rig.at(1001, () => Object.assign(rig.rotator, { position: [60, 2], speedDegPerSecond: 0 }));
  await rig.runFor(2);
  expect(rig.faults()).toEqual([expect.stringMatching(/reached a blanked sector/)]);
  expect(rig.sentSeconds().at(-1)).toBeGreaterThan(1000.99);
  expect(rig.sentSeconds().at(-1)).toBeLessThan(1001.05);
});

test("a rotator whose angles have not come for a second trips the transmitter", async () => {
  const rig = await rotatorRig([FIXED]);
  rig.at(1001, () => Object.assign(rig.rotator, { spoil() {} }));
  await rig.runFor(2.2);
  expect(rig.faults()).toEqual([expect.stringMatching(/stopped reporting its angles/)]);
  expect(rig.sentSeconds().at(-1)).toBeGreaterThan(1001.9);
  expect(rig.sentSeconds().at(-1)).toBeLessThan(1002.01);
});

test("so does an encoder whose reads have been too slow to time for half a second", async () => {
  const antenna = { type: "ssi", speed_deg_per_s: 30, ssi: { azimuth: { device: ENCODER } } };
  const cuts = [{ type: "ppi", elevation_deg: 2 }];
  const rig = startRig(boardConfig({ antenna, scan: { cuts }, waveform: { gates: 4 } }));
  const encoder = ssiEncoder(() => 30 * rig.clock.seconds);
  rig.chips.set(ENCODER, (sent) => {
    if (rig.clock.seconds > 1000.3) rig.clock.seconds += 0.005;
    return encoder(sent);
  });
  await rig.runFor(1.2);
  expect(rig.faults()).toEqual([expect.stringMatching(/stopped reporting its angles/)]);
  expect(rig.sentSeconds().at(-1)).toBeLessThan(1000.82);
});

test.each([
  ["from beam to beam", [beamAt(40), beamAt(60)], [40, 40], [60, 60]],
  ["from a beam to a sweep, and back to the same beam", [beamAt(40), sector(60, 64)], [40, 40], [60, 64]],
  ["from sweep to sweep", [sector(36, 40), sector(60, 64)], [36, 40], [60, 64]],
])("nothing is sent while a rotator travels %s", async (_, cuts, ...spansDeg) => {
  const rig = await (await rotatorRig(cuts)).runFor(3.4);
  const spanOf = (deg) => spansDeg.findIndex(([from, to]) => deg > from - 0.01 && deg < to + 0.01);
  const visits = rig
    .sentDeg()
    .map(spanOf)
    .filter((span, at, all) => span !== all[at - 1]);
  expect([rig.faults(), visits.slice(0, 3), visits.includes(-1)]).toEqual([[], [0, 1, 0], false]);
});

test("a blanked beam is not aimed at, and the transmitter is off for as long as it would have taken", async () => {
  const beams = [40, ...Array(20).fill(70)].map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 2 }));
  const rig = await rotatorRig([{ type: "beam-list", beams, radials: 2 }], { transmitter: blanking(50, 90) });
  await rig.runFor(1);
  expect([rig.radials.length, rig.board.firedSeconds.length, rig.rotator.position]).toEqual([2, 32, [40, 2]]);
  expect(rig.enabledSeconds.at(-1) - rig.board.firedSeconds.at(-1)).toBeLessThan(0.01);
});

test.each([
  ["at its stated speed", {}],
  ["a fifth faster than stated, with readings that come late", { speedDegPerSecond: 30, answerSeconds: 0.3 }],
])("a sweep stops short of a blanked sector, from either side, on a rotator that turns %s", async (_, rotator) => {
  const rig = await rotatorRig([sector(0, 120)], { start: [0, 2], transmitter: blanking(58, 62) });
  Object.assign(rig.rotator, rotator);
  await rig.runFor(11);
  const sentDeg = rig.sentDeg();
  expect([rig.faults(), within(sentDeg, 58 - HALF_BEAM_DEG, 62 + HALF_BEAM_DEG)]).toEqual([[], []]);
  expect([within(sentDeg, 40, 58).length, within(sentDeg, 62, 80).length]).not.toContain(0);
  expect(rig.radials.at(-1).scan.sweep).toBeGreaterThan(0);
});

test("an RHI that comes down stops short of a blanked sector's top", async () => {
  const cuts = [{ type: "rhi", azimuth_deg: 40, from_elevation_deg: 0, to_elevation_deg: 20 }];
  const transmitter = blanking(30, 50, { below_elevation_deg: 10 });
  const rig = await (await rotatorRig(cuts, { start: [40, 20], transmitter })).runFor(40 / SPEED_DEG_PER_S);
  expect(rig.faults()).toEqual([]);
  expect(Math.min(...rig.sentDeg(1))).toBeGreaterThan(10 + HALF_BEAM_DEG);
  expect(Math.min(...rig.sentDeg(1))).toBeLessThan(15);
});

test("a sweep sends nothing before the first angle has been read", async () => {
  const rig = await rotatorRig([sector(40, 60)], { antenna: { ssi: { azimuth: { device: ENCODER } } } });
  await rig.runFor(0.4);
  expect([rig.faults(), rig.sentSeconds()]).toEqual([[expect.stringMatching(/No encoder answers/)], []]);
});

test.each([
  ["reads a blanked sector", () => ssiEncoder(() => 60), /reached a blanked sector/],
  ["is dead", () => undefined, /encoder|angles/],
])("nothing is sent to a beam at rest if the rotator's encoder %s", async (_, encoderOf, message) => {
  const antenna = { ssi: { azimuth: { device: ENCODER } } };
  const rig = await rotatorRig([FIXED], { antenna, transmitter: blanking(50, 90) });
  rig.chips.set(ENCODER, encoderOf());
  let wasEnabled = false;
  rig.onEnable = (isOn) => {
    wasEnabled ||= isOn;
  };
  await rig.runFor(3);
  expect([rig.faults()[0], wasEnabled, rig.sentSeconds()]).toEqual([expect.stringMatching(message), false, []]);
});
