import fc from "fast-check";
import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { isBlanked, isPathBlanked } from "../../../runtime/plan/blanking.ts";
import { boardConfig, startRig } from "../../support/rig.ts";

const pointing = (azimuthDeg, elevationDeg) => ({ azimuthDeg, elevationDeg });
const STILL = pointing(0, 0);
const [RAD, DEG] = [Math.PI / 180, 180 / Math.PI];

/** A beam 4° wide. */
const configOf = (...sectors) =>
  createConfig({
    radar: { beamwidth_deg: 4 },
    transmitter: {
      blanked_sectors: sectors.map(([from_azimuth_deg, to_azimuth_deg, below_elevation_deg]) => ({
        from_azimuth_deg,
        to_azimuth_deg,
        below_elevation_deg,
      })),
    },
  });

// A cone of half-width h at elevation e covers asin(sin h / cos e) of azimuth to each side: 4.0° at 60°, and 11.6° at 80°.
test.each([
  [0, 97, false],
  [60, 96.1, true],
  [60, 95, false],
  [-60, 96.1, true],
  [80, 88.5, true],
  [80, 85, false],
  [89, 290, true],
])("a sector from 100° widens with elevation: at %d° up, a beam at %d° is blanked: %s", (up, azimuth, expected) => {
  expect(isBlanked(configOf([100, 120]), pointing(azimuth, up), STILL)).toBe(expected);
});

test("no beam whose half-power edge touches a sector goes out, at any elevation", () => {
  const config = configOf([100, 120]);
  const degrees = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((hundredths) => hundredths / 100);
  const property = fc.property(degrees(100, 120), degrees(-89, 89), degrees(0, 360), (azimuth, elevation, bearing) => {
    // The centre of a beam that is just under its half-width away, along a great circle.
    const [away, from, towards] = [1.999 * RAD, elevation * RAD, bearing * RAD];
    const sinUp = Math.sin(from) * Math.cos(away) + Math.cos(from) * Math.sin(away) * Math.cos(towards);
    const turn = Math.atan2(
      Math.sin(towards) * Math.sin(away) * Math.cos(from),
      Math.cos(away) - Math.sin(from) * sinUp,
    );
    return isBlanked(config, pointing(azimuth + turn * DEG, Math.asin(sinUp) * DEG), STILL);
  });
  fc.assert(property, { seed: 5, numRuns: 5000 });
});

test.each([1, -1])("a dwell is blanked by the whole of its path, in either sense (%i)", (sense) => {
  const config = configOf([100, 120, 10]);
  const isLeftOut = (centre, turn) => isPathBlanked(config, { centre, turn });
  expect([92.5, 93.5].map((deg) => isLeftOut(pointing(deg, 0), pointing(10 * sense, 0)))).toEqual([false, true]);
  expect([17.5, 16.5].map((deg) => isLeftOut(pointing(110, deg), pointing(0, 10 * sense)))).toEqual([false, true]);
});

test("each sector counts, and 0° to 360° is all round", () => {
  const config = configOf([10, 20], [100, 120], [0, 360, 5]);
  const beams = [pointing(15, 30), pointing(110, 30), pointing(200, 30), pointing(200, 3)];
  expect(beams.map((beam) => isBlanked(config, beam, STILL))).toEqual([true, true, false, true]);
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
