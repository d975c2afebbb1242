import { expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { SweepProducts } from "../../runtime/radar/products/sweep-products.ts";

const NOON = Date.parse("2025-06-01T12:00:00Z") / 1000;

/** The depths of ten minutes of 6 mm/h, from a sweep of those azimuths each minute. */
function depthsOf(azimuthsDeg, cellDeg) {
  const accumulation = { periods_min: [10], azimuth_step_deg: cellDeg, range_step_m: 250 };
  const products = [];
  const sweeps = new SweepProducts(createConfig({ products: { accumulation } }), {
    sweep() {},
    product: (product) => products.push(product),
  });
  for (let sweep = 0; sweep < 14; sweep++) {
    for (const [at, azimuthDeg] of azimuthsDeg.entries()) {
      sweeps.add({
        timeUnixSeconds: NOON + 60 * (sweep - 1 + at / azimuthsDeg.length),
        azimuthDeg: (azimuthDeg + 360) % 360,
        scan: { volume: sweep, sweep, mode: "ppi", fixedAngleDeg: 1 },
        ...{ elevationDeg: 1, gates: 2, firstGateM: 500, gateSpacingM: 1000, nyquistMps: 16 },
        fields: { RATE: Float32Array.of(6, 6) },
        flags: new Uint16Array(2),
      });
    }
  }
  const periods = products.filter(({ start_time }) => start_time === "2025-06-01T12:00:00.000Z");
  expect(periods).toHaveLength(1);
  return periods[0].depth_mm;
}

const rays = (count, stepDeg, fromDeg = 0) => Array.from({ length: count }, (_, at) => fromDeg + (at + 0.5) * stepDeg);
const wetCells = (depths) => [...depths.keys()].filter((cell) => depths[cell][0] !== null);

test.each([
  ["5° on cells of 2°", rays(72, 5), 2],
  ["3° on cells of 2°, anticlockwise", rays(120, -3), 2],
  ["45° on cells of 5°", rays(8, 45, 7), 5],
  ["10° with jitter", rays(36, 10).map((deg, at) => deg + Math.sin(at * at)), 1],
])("rays of %s leave no stripes, and their gates reach to their far ends", (_, azimuthsDeg, cellDeg) => {
  expect(depthsOf(azimuthsDeg, cellDeg)).toEqual(Array(360 / cellDeg).fill(Array(8).fill(expect.closeTo(1, 2))));
});

test("a lost ray, and what lies outside a sector across north, stay unknown", () => {
  const depths = depthsOf(rays(6, 10, -20).toSpliced(3, 1), 5);
  expect(wetCells(depths)).toEqual([0, 1, 4, 5, 6, 7, 68, 69, 70, 71]);
});
