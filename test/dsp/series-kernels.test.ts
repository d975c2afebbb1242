import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gaussianRe, hash } from "../../drivers/simulator/random.ts";
import { planeLength } from "../../dsp/kernels/kernels.ts";
import { nativeKernels } from "../../dsp/kernels/select.ts";
import { seriesLength, startOf, TO_IM, TO_NEXT } from "../../dsp/kernels/tiles.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";

const shapes = fc.record({
  seed: fc.integer(),
  points: fc.oneof(fc.integer({ min: 4, max: 64 }), fc.constantFrom(48, 50, 63, 160, 257)),
  gates: fc.integer({ min: 1, max: 50 }),
  rows: fc.integer({ min: 1, max: 21 }),
  isFloat: fc.boolean(),
});

/** For each kernel: its arguments, made afresh, and how to read each gate's results from them. */
function callsOf({ seed, points, gates, rows, isFloat }) {
  let key = 0;
  const floats = (length, own = hash(seed, key++)) => new Float32Array(length).map((_, n) => gaussianRe(hash(own, n)));
  const ints = (least, most, own = hash(seed, key++)) =>
    new Int32Array(planeLength(gates)).map((_, n) => least + ((hash(own, n) >>> 0) % (most - least + 1)));
  const series = (count = points) => floats(seriesLength(count, gates));
  const plane = () => floats(planeLength(gates));
  const ofSeries =
    (index, count = points) =>
    (args) =>
      Array.from(
        { length: gates * count * 2 },
        (_, n) => args[index][startOf(count, n % gates) + Math.floor(n / gates) * TO_IM],
      );
  const ofPlanes =
    (...indices) =>
    (args) =>
      indices.flatMap((index) => [...args[index].subarray(0, gates)]);
  const samples = (isFloat ? Float32Array : Int16Array).from(floats(4 * points * gates), (value) =>
    Math.max(Math.min(4e4 * value, 32_767), -32_768),
  );
  return {
    unpack: [
      [samples, points, 2, gates, rows % 2, floats(2 * points).map((value) => value / 3e4), series()],
      ofSeries(6),
    ],
    modulate: [[series(), points, gates, floats(2 * points * rows), rows, ints(-1, rows), series()], ofSeries(6)],
    products: [
      [
        series(),
        series(),
        points,
        gates,
        rows % 4,
        floats(points - (rows % 4)).map((value) => Math.max(value, 0)),
        plane(),
        plane(),
      ],
      ofPlanes(6, 7),
    ],
    transform: [[series(), points, gates, isFloat ? 1 : -1], ofSeries(0)],
    notch: [[series(), points, gates, ints(0, points - 1), ints(0, points)], ofSeries(0)],
    project: [[series(), points, gates, floats(rows * points), rows, series(rows)], ofSeries(5, rows)],
    subtract: [[series(), points, gates, floats(rows * points), rows, series(rows), ints(-1, rows + 1)], ofSeries(0)],
    classify: [
      [series(rows), isFloat ? null : series(rows), rows, gates, floats(rows * points), points, ints(0, 0)],
      ofPlanes(6),
    ],
    fir: [[floats(2 * (gates + rows - 1)), gates, floats(2 * rows), rows, floats(2 * gates)], (args) => [...args[4]]],
  };
}

const NAMES = Object.keys(callsOf({ seed: 0, points: 4, gates: 1, rows: 1 }));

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
  test.each(NAMES)("%s equals the TypeScript one", (name) => {
    const property = fc.property(shapes, (shape) => {
      const [expected, actual] = [typescriptKernels, native].map((kernels) => {
        const [args, read] = callsOf(shape)[name];
        kernels[name](...args);
        return read(args);
      });
      expect(expected.findIndex((value, at) => !(Math.abs(actual[at] - value) < 1e-4))).toBe(-1);
    });
    fc.assert(property, { seed: 20_250_602, numRuns: 25 });
  });

  test.each(NAMES)("%s checks every argument", (name) => {
    const [good] = callsOf({ seed: 1, points: 9, gates: 17, rows: 5, isFloat: false })[name];
    for (const [index, value] of good.entries()) {
      const bad =
        typeof value === "number"
          ? [-2, 1.5, Number.NaN, 2 ** 32 + value, "2"]
          : [value.subarray(1), new Uint8Array(1e5), [1]];
      for (const wrong of [...bad, undefined]) {
        expect(() => native[name](...good.with(index, wrong)), `argument ${index}`).toThrow(/must be|but needs/);
      }
    }
  });
});
