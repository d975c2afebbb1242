// What a profiler makes of the echoes that it chose at one height.
import { expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { directionOf } from "../../dsp/physics/angles.ts";
import { flockShareOf } from "../../dsp/wind/birds.ts";
import { verdictOf } from "../../dsp/wind/verdict.ts";

const { profiler } = createConfig({}, "profiler");
const BEAMS = [
  [0, 90],
  [0, 76],
  [90, 76],
  [180, 76],
  [270, 76],
].map(([azimuthDeg, elevationDeg]) => ({
  azimuthDeg,
  elevationDeg,
  direction: directionOf({ azimuthDeg, elevationDeg }),
}));

/** Steady echoes in a wind of (6, −8), with each beam's role and vertical speed. */
function verdictWith(roles, upwardMps, dbz = 5) {
  const looks = BEAMS.map((beam, at) => ({
    beam,
    role: roles[at],
    isRoleSure: true,
    velocityMps: 6 * beam.direction[0] - 8 * beam.direction[1] + upwardMps[at] * beam.direction[2],
    ...{ dbz, levelDb: dbz, snrDb: 20, share: 1, scatterDb: 0, kurtosis: 3 },
    ...{
      errorMps: 0.03,
      noiseMps: 0.03,
      biasMps: 0,
      scatterMps: 0,
      departuresMps: [0, 0, 0, 0],
      departuresDb: [0, 0, 0, 0],
    },
  }));
  return verdictOf(profiler, looks, 0, 5);
}

const [AIR, RAIN] = ["air", "precipitation"];

test("rain in one pair of beams and air in the rest give the wind together", () => {
  const { wind, role } = verdictWith([AIR, RAIN, AIR, RAIN, AIR], [0.1, -6, 0.1, -6, 0.1]);
  expect([...wind, role]).toEqual([expect.closeTo(6), expect.closeTo(-8), expect.closeTo(0.1), AIR]);
});

test("air that was taken for drizzle in one beam of each pair shows in the error", () => {
  const { wind, errorMps } = verdictWith(Array(5).fill(RAIN), [-1.2, 0, 0, -1.2, -1.2]);
  const missMps = Math.hypot(wind[0] - 6, wind[1] + 8);
  expect([missMps > 3, errorMps > 0.8 * missMps]).toEqual([true, true]);
});

test("a bright echo that does not fall, and changes by 8 dB from dwell to dwell, is a flock", () => {
  const shareOf = (dbz, brightestDb) =>
    flockShareOf(
      verdictWith(Array(5).fill(AIR), Array(5).fill(0), dbz),
      BEAMS.map((beam) => ({ beam, brightestDb })),
      false,
    );
  // Then steady air, patchy air that is faint, and the air under birds.
  const cases = [
    shareOf(5, [12, 28, 15, 27]),
    shareOf(5, [19, 21, 20, 20]),
    shareOf(-15, [12, 28, 15, 27]),
    shareOf(5, [20, 55, 48, 60]),
  ];
  expect(cases).toEqual([1, 0, 0, 0]);
});
