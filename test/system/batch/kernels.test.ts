import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { hash } from "../../../drivers/simulator/random.ts";
import { nativeKernels } from "../../../dsp/kernels/select.ts";
import { CASES, expectAsTypeScript, spoiltArgs } from "../../kernels/cases.ts";
import { neonBuild, SANITIZED, sanitizedAddon } from "../../kernels/foreign.ts";

const NAMES = Object.keys(CASES);
const BACK_ENDS = nativeKernels().map(({ name }) => name);
const SANITIZED_BUILDS = ["sanitized neon", ...BACK_ENDS.map((name) => `sanitized ${name} addon`)];

const callsOf = (numRuns) =>
  NAMES.flatMap((name) =>
    fc
      .sample(CASES[name].inputs, { seed: 20_250_603, numRuns })
      .map((input) => ({ name, input, args: CASES[name].argsOf(input) })),
  );

const WILD = new Map([
  [Float32Array, [Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 3e38, -3e38, 1e-45, -0, 1]],
  [Int32Array, [-(2 ** 31), 2 ** 31 - 1, -1, 0, 1, 64, 65, 65_536]],
]);

function wild(values, key) {
  const choices = WILD.get(values?.constructor);
  return choices ? values.map((_, at) => choices[hash(key, at) & 7]) : values;
}

const folder = mkdtempSync(join(tmpdir(), "virga-"));
const builds = {};

beforeAll(async () => {
  const [neon, sanitizedNeon, addon] = await Promise.all([
    neonBuild(join(folder, "neon")),
    neonBuild(join(folder, "sanitized-neon"), SANITIZED),
    sanitizedAddon(folder, BACK_ENDS),
  ]);
  Object.assign(builds, { neon, "sanitized neon": sanitizedNeon });
  for (const name of BACK_ENDS)
    builds[`sanitized ${name} addon`] = (calls) =>
      addon(
        name,
        calls.map(({ name, args }) => ({ name, args })),
      );
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test.each([["neon", 80], ...SANITIZED_BUILDS.map((build) => [build, 25])])(
  "%s: every kernel equals the TypeScript one, in %i calls each",
  (build, count) => {
    const calls = callsOf(count);
    const results = builds[build](calls);
    for (const [at, { name, input }] of calls.entries()) {
      const { samples: _, weights: __, ...shape } = input;
      expect(() => expectAsTypeScript(name, input, results[at]), `${name} ${JSON.stringify(shape)}`).not.toThrow();
    }
  },
);

test.each(SANITIZED_BUILDS)(
  "%s: no value in an array leads a kernel out of bounds or into undefined behaviour",
  (build) => {
    const calls = callsOf(4).map(({ name, args }, at) => ({
      name,
      args: args.map((values, index) => wild(values, 8 * at + index)),
    }));
    expect(builds[build](calls).filter(Array.isArray)).toHaveLength(calls.length);
  },
);

test("the sanitized addon refuses every spoilt argument before a kernel sees it", () => {
  const calls = NAMES.flatMap((name) => spoiltArgs(name).map((args) => ({ name, args })));
  expect(builds[`sanitized ${BACK_ENDS[0]} addon`](calls)).toEqual(
    calls.map(() => expect.stringMatching(/must be|but needs/)),
  );
});
