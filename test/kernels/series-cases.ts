// Calls of the kernels that work on series, and what it means for a back end to agree with TypeScript on them.
import fc from "fast-check";
import { expect } from "vitest";
import { gaussianRe, hash } from "../../drivers/simulator/random.ts";
import { planeLength, SURVEY_PLANES, Surveyed } from "../../dsp/kernels/kernels.ts";
import { realStartOf, seriesLength, startOf, TILE_GATES, TO_IM } from "../../dsp/kernels/tiles.ts";

const shapes = fc.record({
  seed: fc.integer(),
  points: fc.oneof(fc.integer({ min: 2, max: 64 }), fc.constantFrom(48, 50, 63, 160, 257)),
  gates: fc.integer({ min: 1, max: 50 }),
  rows: fc.oneof({ arbitrary: fc.integer({ min: 1, max: 21 }), weight: 5 }, fc.constantFrom(63, 64)),
  channels: fc.constantFrom(1, 2),
  isFloat: fc.boolean(),
});

/** For each kernel: its arguments, made afresh, and how to read each gate's results from them. */
function callsOf({ seed, points, gates, rows, channels, isFloat }) {
  const lag = rows % Math.min(points, 4);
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
      indices.flatMap((index) => [...(args[index]?.subarray(0, gates) ?? [])]);
  // In runs, so that some vectors of gates share one choice and others do not.
  const choices = () => ints(-1, rows).map((_, gate, all) => all[isFloat ? gate - (gate % 24) : gate]);
  const samples = () =>
    (isFloat ? Float32Array : Int16Array).from(floats(2 * channels * points * gates), (value) =>
      Math.max(Math.min(4e4 * value, 32_767), -32_768),
    );
  const dwell = () => [samples(), points, channels, gates];
  const small = (length) => floats(length).map((value) => value / 3e4);
  const eachRow = points * channels;
  // Of the order of 1, so that one tolerance serves all.
  const surveyed = (args) =>
    [...args[5]].flatMap((value, at) => {
      const isPower = Math.floor(at / planeLength(gates)) % SURVEY_PLANES < Surveyed.meanRe;
      return at % planeLength(gates) < gates ? [value / (isPower ? 1e9 : 3e4)] : [];
    });
  // The outliers' series needs 4 points. It holds hits, zeros and a NaN, and some gates are coherent.
  const length = Math.max(points, 8);
  const hit = () => {
    const values = series(length).map((value, at) => (at % 97 === 5 ? 30 * value : value) + (at % 3 ? 0 : 3));
    for (let at = 2; at < values.length; at += 4 * TO_IM) values[at] = values[at + TO_IM] = 0;
    return values.fill(Number.NaN, 7, 8);
  };
  return {
    survey: [
      () => [...dwell(), floats(2 * points - 2), floats(channels * SURVEY_PLANES * planeLength(gates))],
      surveyed,
    ],
    correlate: [
      () => {
        const [values, ...shape] = dwell();
        return [values.fill(Number.NaN, 3, 4), ...shape, small(2 * rows * gates), rows, floats(2 * rows * eachRow)];
      },
      (args) => [...args[6]],
    ],
    deduct: [
      () => [
        ...dwell(),
        floats(2 * rows * gates),
        rows,
        floats(2 * rows * eachRow).map((value) => 1e4 * value),
        floats(2 * eachRow * gates),
      ],
      (args) => Array.from(args[7], (value) => value / 1e4),
    ],
    mix: [() => [...dwell(), small(4 * eachRow), floats(2 * eachRow * gates)], (args) => [...args[5]]],
    outliers: [
      () => [
        hit(),
        length,
        gates,
        channels,
        floats(length * planeLength(gates)),
        floats((length * planeLength(gates)) / TILE_GATES),
      ],
      (args) =>
        [
          ...Array.from(
            { length: length * gates },
            (_, n) => args[4][realStartOf(length, n % gates) + Math.floor(n / gates) * TILE_GATES],
          ),
          ...args[5],
        ].map((value) => Math.log1p(value) / 10),
    ],
    unpack: [
      () => [
        samples(),
        points,
        channels,
        gates,
        rows % channels,
        floats(2 * points).map((value) => value / 3e4),
        series(),
      ],
      ofSeries(6),
    ],
    modulate: [() => [series(), points, gates, floats(2 * points * rows), rows, choices(), series()], ofSeries(6)],
    products: [
      () => [
        series(),
        series(),
        points,
        gates,
        lag,
        floats(points - lag).map((value) => Math.max(value, 0)),
        plane(),
        isFloat ? plane() : null,
      ],
      ofPlanes(6, 7),
    ],
    combine: [() => [series(), series(), points, gates, plane(), plane(), series()], ofSeries(6)],
    pool: [() => [series(), points, gates, plane(), floats(points)], (args) => [...args[4]]],
    transform: [() => [series(), points, gates, isFloat ? 1 : -1], ofSeries(0)],
    notch: [() => [series(), points, gates, ints(0, points - 1), ints(0, points)], ofSeries(0)],
    project: [() => [series(), points, gates, floats(rows * points), rows, series(rows)], ofSeries(5, rows)],
    subtract: [
      () => [series(), points, gates, floats(rows * points), rows, series(rows), ints(-1, rows + 1)],
      ofSeries(0),
    ],
    classify: [
      () => [
        series(rows),
        isFloat ? null : series(rows),
        rows,
        gates,
        floats(rows * points),
        points,
        ints(0, 0),
        floats(planeLength(gates)),
      ],
      ofPlanes(6, 7),
    ],
    fir: [
      () => [floats(2 * (gates + rows - 1)), gates, floats(2 * rows), rows, floats(2 * gates)],
      (args) => [...args[4]],
    ],
  };
}

const caseOf = (name) => ({
  inputs: shapes,
  argsOf: (shape) => callsOf(shape)[name][0](),
  compare(shape, ...both) {
    const [expected, actual] = both.map(callsOf(shape)[name][1]);
    expect(expected.findIndex((value, at) => !(Math.abs(actual[at] - value) < 1e-4))).toBe(-1);
  },
});

export const SERIES_CASES = Object.fromEntries(Object.keys(callsOf({})).map((name) => [name, caseOf(name)]));
