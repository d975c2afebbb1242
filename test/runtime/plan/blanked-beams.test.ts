import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { isBlanked } from "../../../runtime/plan/blanking.ts";
import { boardConfig, startRig } from "../../support/rig.ts";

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
