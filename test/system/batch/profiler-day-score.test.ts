import { expect, test } from "vitest";
import { KINDS, randomDay } from "../../accuracy/days/draw.ts";
import { figuresByKind, figuresOf, scoreDay } from "../../accuracy/days/score.ts";
import { air, profilerConfig } from "../../accuracy/studies/profiler.ts";

test("days come from their seed, mix every kind, and keep their air when a kind is forced", () => {
  const days = Array.from({ length: 100 }, (_, seed) => randomDay(seed));
  expect(new Set(days.flatMap(({ kinds }) => kinds))).toEqual(new Set(KINDS));
  expect(randomDay(7)).toEqual(days[7]);
  const [clear, birds] = [[], ["birds"]].map((kinds) => randomDay(7, kinds).config.simulator.air);
  expect(birds.migration.birds_per_km3).toBeGreaterThanOrEqual(30);
  expect({ ...birds, migration: clear.migration }).toEqual(clear);
  expect(() => randomDay(7, ["bats"])).toThrow(/no trouble "bats"/);
});

test("a score counts wrong winds at any height, and kept ones where the truth has an echo", () => {
  const wind = { u_mps: 5, v_mps: -3, u_shear_per_s: 0, v_shear_per_s: 0 };
  const day = { kinds: ["trees"], config: profilerConfig({ waveform: { gates: 5, first_gate_m: 100 } }, air(wind)) };
  const truths = Array.from({ length: 5 }, () => ({ SNRH: [10, -17.9, 0, -18.1, Number.NaN] }));
  const profile = {
    height_m: [97, 194.1, 291.1, 388.1, 485.1],
    u_mps: [5, 7, null, 5, 8],
    v_mps: [-3, -1, null, -3, -2],
    error_mps: [0.1, 1.5, null, 0.1, 1],
  };
  const score = scoreDay(day, profile, truths);
  expect(figuresOf([score])).toMatchObject({ published: 4, wrong: 1, echoes: 3, kept: 2, honestPercent: 75 });
  expect(figuresByKind([score], KINDS)).toMatchObject([{ kind: "trees", days: 1, wrongPercent: 25 }]);
  expect(figuresOf([scoreDay(day, undefined, truths)])).toMatchObject({ published: 0, echoes: 3, kept: 0 });
});
