import { expect, test } from "vitest";
import { Content } from "../../../drivers/simulator/scenes/scene.ts";
import {
  covariance,
  db,
  fixedBeam,
  heard,
  lagged,
  near,
  power,
  velocityMps,
  WAVELENGTH_M,
} from "../../support/site.ts";
import { mean } from "../../support/statistics.ts";

const TURNING = { scan: { cuts: [{ type: "ppi", elevation_deg: 0, step_deg: 1 }] } };
const GROUND = { uniform: { clutter_to_noise_db: 60 }, surroundings: { ground: { scatterers: true, tree_share: 0 } } };
const object = (kind, more) => ({
  surroundings: { objects: [{ kind, azimuth_deg: 0, elevation_deg: 0, range_m: 1200, snr_db: 60, ...more }] },
});

test("bare ground is as wide as the turning beam makes it, and as strong as the scene says", async () => {
  const dwells = await heard(GROUND, 4, { ...TURNING, waveform: { gates: 150 } });
  const all = dwells.flatMap((dwell) => dwell.all());
  // Doviak and Zrnić (1993): σ = λ·ω·√ln 2 / (2π·θ). The beam turns 1° in 32 ms.
  const widthMps = (WAVELENGTH_M * 31.25 * Math.sqrt(Math.LN2)) / (2 * Math.PI * 1.3);
  const correlation = Math.exp(-8 * ((Math.PI * widthMps * 32 * 5e-4) / WAVELENGTH_M) ** 2);
  expect(lagged(all, 32).size / power(all.flat())).toEqual(near(correlation, 0.03));
  expect(db(power(all.flat()))).toEqual(near(60, 0.5));
  expect(dwells[0].truth.CONTENT[3]).toBe(Content.ground);
});

test("bare ground is steady under a beam at rest, and the same on the next turn", async () => {
  const [still] = await heard(GROUND);
  expect(lagged(still.all(), 32).size / power(still.all().flat())).toEqual(near(1, 1e-3));
  const sector = { type: "sector", elevation_deg: 0, from_azimuth_deg: 359, to_azimuth_deg: 1 };
  const [first, second, again] = await heard(GROUND, 3, { scan: { cuts: [sector] } });
  const alike = (a, b) => covariance(a, b).size / Math.sqrt(power(a) * power(b));
  expect(alike(first.all().flat(), again.all().flat())).toBeGreaterThan(0.9999);
  const edge = (dwell, pulse) => dwell.all().map((series) => series[pulse]);
  expect(alike(edge(first, 63), edge(second, 0))).toBeGreaterThan(0.999);
});

test("a tower traces the two-way pattern, with its sidelobe, and spills into the gates beside it", async () => {
  const dwells = await heard(object("tower", { azimuth_deg: 0.5 / 64, snr_db: 90 }), 3, TURNING);
  const trace = dwells.flatMap((dwell) => dwell.at(2)).map((sample) => db(power([sample])));
  const off = (beamwidths) => trace[Math.round(64 * 1.3 * beamwidths)];
  expect([off(0), off(0.5), off(2)]).toEqual([near(90, 0.01), near(84, 0.2), near(90 - 2 * 27, 0.3)]);
  const [{ at, truth }] = dwells;
  expect([1, 3].map((gate) => db(power(at(gate)) / power(at(2))))).toEqual([near(-19, 0.3), near(-19, 0.3)]);
  expect([truth.NONWEATHER_KIND[2], truth.CONTENT[6]]).toEqual([Content.tower, 0]);
});

test.each([
  ["vehicle", 14, 14],
  ["bird", -9, -9],
  ["aircraft", 100, 100 - 3 * 31.859],
])("a %s at %i m/s is one line, folded", async (kind, velocity_mps, seenMps) => {
  const [{ at, truth }] = await heard(object(kind, { velocity_mps }));
  expect(velocityMps([at(2)])).toEqual(near(seenMps, 0.01));
  expect(lagged([at(2)], 20).size / 1e6).toEqual(near(1, 0.01));
  expect(truth.CONTENT[2]).toBe(Content[kind]);
});

test("a turbine has a steady tower, wide blades that flash, and a trail behind", async () => {
  const dwells = await heard({ ...object("turbine"), uniform: { wind_u_mps: 8 } }, 42);
  const series = dwells.flatMap((dwell) => dwell.at(2));
  const tower = [0, 1].map((part) => mean(series.map((sample) => sample[part])));
  const blades = series.map(([re, im]) => [re - tower[0], im - tower[1]]);
  expect([db(power([tower])), db(power(blades))]).toEqual([near(57, 0.3), near(57, 0.7)]);
  expect(lagged([blades], 1).size / power(blades)).toBeLessThan(0.4);
  const eachDwell = dwells.map((_, index) => db(power(blades.slice(64 * index, 64 * index + 64))));
  expect(Math.max(...eachDwell) - Math.min(...eachDwell)).toBeGreaterThan(7);
  const [{ at }] = dwells;
  expect(db(power(at(4)) / power(at(0)))).toBeGreaterThan(20);
});

test.each([
  ["insects", { dbz: 20, zdr_db: 4, rhohv: 0.8 }, -10, 4, 0.8],
  ["sea", { dbz: 30, from_m: 0, from_azimuth_deg: 350, to_azimuth_deg: 10 }, -1.8, -4, 0.6],
])("%s move with the wind, and depolarise", async (kind, keys, mps, zdrDb, rhohv) => {
  const simulator = { uniform: { wind_v_mps: -10 }, surroundings: { [kind]: { enabled: true, ...keys } } };
  const [{ all, truth }] = await heard(simulator, 1, { waveform: { gates: 100 } });
  const [h, v] = [all(0), all(1)];
  expect(velocityMps(h)).toEqual(near(mps, 0.3));
  expect(mean(h.map((series, gate) => db(power(series) / power(v[gate]))))).toEqual(near(zdrDb, 0.6));
  const correlations = h.map(
    (series, gate) => covariance(series, v[gate]).size / Math.sqrt(power(series) * power(v[gate])),
  );
  expect(mean(correlations)).toEqual(near(rhohv, 0.05));
  expect([truth.CONTENT[50], truth.RATE[50], truth.DBZH[50]]).toEqual([Content[kind], 0, Number.NaN]);
});

test("insects stay in the boundary layer, and the sea in its sector", async () => {
  const surroundings = { insects: { enabled: true, dbz: 20 }, sea: { enabled: true, from_m: 0 } };
  const [{ all, truth }] = await heard({ surroundings }, 1, fixedBeam(0, 80));
  expect(power(all().flat())).toEqual(near(1, 0.15));
  expect([...truth.CONTENT]).toEqual(Array(8).fill(0));
});

test("the truth gives the power that is not weather, beside the weather's own", async () => {
  const simulator = { ...object("vehicle", { snr_db: 50 }), uniform: { snr_db: 20 } };
  const [{ truth }] = await heard(simulator);
  expect(truth.NONWEATHER_DBZ[2] - truth.DBZH[2]).toEqual(near(30, 0.01));
  expect(truth.CONTENT[2]).toBe(Content.rain | Content.vehicle);
  expect(200 * truth.RATE[2] ** 1.6).toEqual(near(10 ** (truth.DBZH[2] / 10), 1e-3));
});
