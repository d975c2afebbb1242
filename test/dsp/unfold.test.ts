import { expect, test } from "vitest";
import { phaseOf, unitPhaseRad, wrapRad } from "../../dsp/ambiguity/unfold.ts";

const TURN = Array.from({ length: 2000 }, (_, step) => (Math.PI * (step - 999.5)) / 1000);

test("the quick phase is the arctangent, at every angle and size", () => {
  const errors = [1e-30, 1, 1e30].flatMap((size) =>
    TURN.map((rad) => Math.abs(phaseOf(size * Math.sin(rad), size * Math.cos(rad)) - rad)),
  );
  expect(Math.max(...errors)).toBeLessThan(1e-7);
  expect([phaseOf(0, 0), phaseOf(0, -1), phaseOf(Number.NaN, 1)]).toEqual([
    expect.closeTo(0, 7),
    expect.closeTo(Math.PI, 7),
    Number.NaN,
  ]);
});

test.each([
  [2, 3],
  [3, 4],
  [3, 5],
  [4, 5],
  [4, 7],
  [5, 6],
  [5, 7],
  [6, 7],
])("a stagger of %i/%i unfolds every velocity, with the long PRT's phase nearly half a fold out", (short, long) => {
  for (const errorRad of [-0.95, 0, 0.95].map((share) => (share * Math.PI) / short)) {
    const unfolded = TURN.map((rad) =>
      unitPhaseRad(wrapRad(short * rad), wrapRad(long * rad + errorRad), { short, long }),
    );
    expect(Math.max(...unfolded.map((rad, at) => Math.abs(rad - TURN[at])))).toBeLessThan(1e-9);
  }
});
