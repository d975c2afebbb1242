import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nativeKernels, selectKernels } from "../../dsp/kernels/select.ts";
import { seriesLength, TO_IM, TO_NEXT } from "../../dsp/kernels/tiles.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";
import { argsAfter, CASES, expectAsTypeScript, spoiltArgs, tightArgs } from "../kernels/cases.ts";
import { DWELL_CASES } from "../kernels/dwell-cases.ts";

test("the widest back end is chosen, and a missing one is reported", () => {
  expect(selectKernels()).toEqual({ kernels: nativeKernels()[0] });
  expect(selectKernels(process.arch === "x64" ? "neon" : "avx2").warning).toMatch(/This processor has no/);
});

test("every kernel has its cases", () =>
  expect(["name", ...Object.keys(CASES)].sort()).toEqual(Object.keys(typescriptKernels).sort()));

test.each([5, 48, 64, 97])("the TypeScript transform of %i points is the DFT", (points) => {
  const series = new Float32Array(seriesLength(points, 1));
  series[3 * TO_NEXT] = 1;
  typescriptKernels.transform(series, points, 1, 1);
  for (let bin = 0; bin < points; bin++) {
    const rad = (-2 * Math.PI * 3 * bin) / points;
    expect([series[bin * TO_NEXT], series[bin * TO_NEXT + TO_IM]]).toEqual(
      [Math.cos(rad), Math.sin(rad)].map((part) => expect.closeTo(part, 6)),
    );
  }
  typescriptKernels.transform(series, points, 1, -1);
  expect(series[3 * TO_NEXT]).toBeCloseTo(points, 4);
});

describe.each(nativeKernels())("$name", (native) => {
  test.each(Object.keys(CASES))("%s equals the TypeScript one", (name) => {
    const property = fc.property(CASES[name].inputs, (input) =>
      expectAsTypeScript(name, input, argsAfter(native, name, input)),
    );
    fc.assert(property, { seed: 20_250_601, numRuns: name in DWELL_CASES ? 300 : 25 });
  });

  test.each(Object.keys(CASES))("%s checks every argument", (name) => {
    expect(() => native[name](...tightArgs(name))).not.toThrow();
    for (const args of spoiltArgs(name)) expect(() => native[name](...args)).toThrow(/must be|but needs/);
  });
});
