import { readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { createConfig } from "../../../../config/loading/resolve.ts";
import { GateFlag } from "../../../../dsp/data/radial.ts";
import { loadAccumulation, saveAccumulation } from "../../../../runtime/radar/products/accumulation-store.ts";
import { SweepProducts } from "../../../../runtime/radar/products/sweep-products.ts";
import { scratchFolder } from "../../../support/scratch.ts";

const NOON = Date.parse("2025-06-01T12:00:00Z") / 1000;
const config = createConfig({
  site: { latitude_deg: 47, longitude_deg: 8 },
  products: {
    accumulation: { periods_min: [10], azimuth_step_deg: 45, range_step_m: 1000, max_gap_s: 120 },
    rain: {
      points: [
        { name: "<b>Zürich</b>", latitude_deg: 47.01, longitude_deg: 8.005 },
        { name: "shadow", azimuth_deg: 100, range_m: 3500 },
        { name: "dry", azimuth_deg: 100, range_m: 2500 },
        { name: "far", azimuth_deg: 100, range_m: 50_000 },
      ],
    },
  },
});

function radar(stored) {
  const products = [];
  const sweeps = new SweepProducts(config, { sweep() {}, product: (product) => products.push(product) }, stored);
  /** A sweep every 30 s: rain to 2 km, a dry gate, and one that is extinguished. */
  const scan = (fromSeconds, toSeconds, rateAt, elevationDeg = 1) => {
    for (let seconds = fromSeconds; seconds < toSeconds; seconds += 3.75) {
      const rate = rateAt(seconds);
      sweeps.add({
        timeUnixSeconds: NOON + seconds,
        azimuthDeg: (((12 * seconds) % 360) + 382.5) % 360,
        elevationDeg,
        scan: {
          volume: 0,
          sweep: Math.floor(seconds / 30) + 100 * elevationDeg,
          mode: "ppi",
          fixedAngleDeg: elevationDeg,
        },
        ...{ gates: 4, firstGateM: 500, gateSpacingM: 1000, nyquistMps: 16 },
        fields: { RATE: Float32Array.of(rate, rate, Number.NaN, Number.NaN) },
        flags: Uint16Array.of(0, 0, GateFlag.noise, GateFlag.noise | GateFlag.extinguished),
      });
    }
  };
  return { sweeps, scan, all: (wanted) => products.filter(({ type }) => type === wanted) };
}

test("a period follows the clock, integrates a changing rate, and tells dry from unseen", () => {
  const { scan, all } = radar();
  scan(-120, 660, (seconds) => 12 + seconds / 50);
  const [before, whole] = all("accumulation");
  expect(before).toMatchObject({ time: "2025-06-01T12:00:00.000Z", coverage: expect.closeTo(0.178, 2) });
  expect(whole).toMatchObject({ start_time: "2025-06-01T12:00:00.000Z", period_min: 10, complete: true, coverage: 1 });
  // 18 mm/h on average, for a sixth of an hour.
  const depth = expect.closeTo(3, 2);
  expect(whole.depth_mm).toEqual(Array(8).fill([depth, depth, 0, null]));
  expect(whole.points).toEqual([
    { name: "<b>Zürich</b>", depth_mm: depth, coverage: 1 },
    { name: "shadow", depth_mm: null, coverage: 0 },
    { name: "dry", depth_mm: 0, coverage: 1 },
    { name: "far", depth_mm: null, coverage: 0 },
  ]);
  expect(all("rain")[4].points.map((point) => point.rate_mm_per_h)).toEqual([12, null, 0, null]);
});

test("a restart loses only the time that the radar was down, and says so", async () => {
  const path = join(scratchFolder(), "accumulation.json");
  const first = radar();
  first.scan(-30, 210, () => 6);
  await saveAccumulation(path, first.sweeps.accumulation);
  const second = radar(await loadAccumulation(path));
  second.scan(360, 660, () => 6);
  const [{ coverage, depth_mm }, ...more] = second.all("accumulation");
  expect([coverage, depth_mm[0][0], more]).toEqual([expect.closeTo(0.7, 2), expect.closeTo(0.7, 2), []]);
});

test("a higher sweep is not counted while the lowest is scanned, and a silent radar still ends its period", () => {
  const { sweeps, scan, all } = radar();
  for (let seconds = 0; seconds < 300; seconds += 60) {
    scan(seconds, seconds + 30, () => 6);
    scan(seconds + 30, seconds + 60, () => 600, 3);
  }
  sweeps.closePeriods(NOON + 601);
  expect(all("accumulation")).toMatchObject([{ coverage: 0.4, points: { 0: { depth_mm: 0.4 } } }]);
});

test("a volume that was scanned from the top down, and is listed from the bottom up, counts its lowest sweep", () => {
  const { sweeps, scan, all } = radar();
  for (let seconds = 0; seconds < 300; seconds += 60) {
    scan(seconds + 30, seconds + 60, () => 6);
    scan(seconds, seconds + 30, () => 600, 3);
  }
  sweeps.closePeriods(NOON + 601);
  expect(all("accumulation")).toMatchObject([{ coverage: 0.4, points: { 0: { depth_mm: 0.4 } } }]);
});

test("version 1 of the stored state opens, and a damaged one is kept aside", async () => {
  const path = join(scratchFolder(), "accumulation.json");
  const period = { startSeconds: 0, endSeconds: 600, depthsMm: ["AADAPw=="], coveredSeconds: ["AABwQg=="] };
  const stored = {
    version: 1,
    azimuthStepDeg: 360,
    rangeStepM: 500,
    closedSeconds: 0,
    rows: [null],
    periods: [period],
  };
  writeFileSync(path, JSON.stringify(stored));
  expect((await loadAccumulation(path)).periods[0].depthsMm).toEqual([Float32Array.of(1.5)]);
  writeFileSync(path, '{"version":1,"rows":[');
  await expect(loadAccumulation(path)).rejects.toThrow(/damaged.*kept as/);
  expect(readdirSync(dirname(path))).toEqual([expect.stringMatching(/\.unreadable$/)]);
});
