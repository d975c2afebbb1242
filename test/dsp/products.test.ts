import { describe, expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { EchoClass, GateFlag } from "../../dsp/data/radial.ts";
import { bearingOf } from "../../dsp/physics/geography.ts";
import { lossesPerDeg } from "../../dsp/products/attenuation.ts";
import { classOf } from "../../dsp/products/classes.ts";
import { sweepProducts, uniformConfig } from "../support/simulated.ts";
import { mean, median, present } from "../support/statistics.ts";

const BEAM = {
  waveform: { gates: 300 },
  scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 1, radials: 4 }] },
};

async function radialsOf(uniform, more = {}) {
  const { radials } = await sweepProducts(uniformConfig(uniform, { ...BEAM, ...more }), 4);
  const over = (pick, fromKm, toKm) => radials.flatMap((radial) => [...pick(radial).subarray(10 * fromKm, 10 * toKm)]);
  return {
    radials,
    values: (name, fromKm = 0, toKm = 30) => present(over(({ fields }) => fields[name], fromKm, toKm)),
    flagged: (name, fromKm, toKm) =>
      mean(over(({ flags }) => flags, fromKm, toKm).map((bits) => Number((bits & GateFlag[name]) > 0))),
  };
}

describe("rain", () => {
  const RAIN = { dbz: 40, zdr_db: 1, kdp_deg_per_km: 1, rhohv: 0.995, width_mps: 4 };
  test.each([
    [{ estimator: "z" }, 11.53, 0.664],
    [{ estimator: "z", z_r: "convective" }, 12.24, 0.664],
    [{ estimator: "z", z_r: [100, 2] }, 10, 0.664],
    [{ estimator: "z", max_dbz: 30 }, 2.73, 0.178],
    [{ estimator: "kdp" }, 19.2, 0.635],
    [{ estimator: "z-zdr" }, 18.8, 1.37],
    [{ estimator: "kdp-zdr" }, 20.9, 1.29],
    [{ estimator: "blended" }, 19.2, 0.635],
  ])("%j, through 5 dB of loss", async (rain, rate, water) => {
    const { values } = await radialsOf(RAIN, { products: { rain } });
    expect(median(values("RATE", 0, 10)) / rate).toBeCloseTo(1, 0.7);
    expect(median(values("LWC", 0, 10)) / water).toBeCloseTo(1, 0.7);
  });

  test("the blend takes light rain from Z, as one channel does all rain", async () => {
    const light = await radialsOf({ dbz: 25, kdp_deg_per_km: 0.03 });
    const single = await radialsOf({ dbz: 25 }, { radar: { polarization: "single" } });
    for (const { values } of [light, single]) expect(median(values("RATE"))).toBeCloseTo(1.33, 0.8);
    expect(Object.keys(single.radials[0].fields)).not.toContain("KDP");
  });
});

test("echoes that are not weather have no KDP and no rain, and add no loss", async () => {
  const ground = { from_m: 10_000, to_m: 14_000, snr_db: 40, rhohv: 0.4, phidp_deg: 150 };
  const { values, flagged } = await radialsOf({ dbz: 25, bands: [ground] });
  expect(flagged("nonWeather", 10, 13.8)).toBeGreaterThan(0.97);
  expect(values("RATE", 10, 13.8).length + values("KDP", 10, 13.8).length).toBeLessThan(5);
  expect(flagged("nonWeather", 15, 30)).toBe(0);
  expect(Math.max(...values("PIA"))).toBeLessThan(1);
});

test("gates that rain has extinguished are flagged, and gates that are only empty are not", async () => {
  const bands = (kdp) => [{ from_m: 5000, to_m: 15_000, dbz: 52, kdp_deg_per_km: kdp }];
  const [dark, dry] = [
    await radialsOf({ dbz: 18, bands: bands(8) }),
    await radialsOf({ snr_db: null, bands: bands(0.5) }),
  ];
  expect(dark.flagged("extinguished", 17, 30)).toBeGreaterThan(0.95);
  expect(dark.values("RATE", 17, 30).length).toBeLessThan(10);
  expect(median(dark.values("PIA", 17, 30)) / 38.7).toBeCloseTo(1, 0.8);
  expect(dry.flagged("extinguished", 0, 30)).toBe(0);
});

test.each([
  [9340, 0.24, 0.037],
  [5480, 0.072, 0.0146],
  [2800, 0.018, 0.0029],
])("the coefficients at %d MHz are those of its band", (frequency_mhz, alpha, beta) => {
  const losses = lossesPerDeg(createConfig({}).products.attenuation, frequency_mhz);
  expect([losses.alpha / alpha, losses.beta / beta]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
});

// Typical values, after Straka et al. (2000).
test.each([
  ["rain", 30, 15, 0.8, 0.2, 0.99],
  ["rain", 10, 15, 0.1, Number.NaN, 0.995],
  ["heavyRain", 50, 15, 2.5, 5, 0.985],
  ["hail", 60, 15, 0.1, 0.3, 0.93],
  ["wetSnow", 35, 1.5, 1.6, 0.2, 0.88],
  ["drySnow", 22, -8, 0.3, 0.1, 0.995],
  ["graupel", 41, -15, 0.1, 0.1, 0.995],
  ["iceCrystals", 5, -20, 3, 0.2, 0.99],
])("%s is told at %d dBZ and %d °C", (name, ...values) => expect(classOf(...values, 9400)).toBe(EchoClass[name]));

test("the freezing level turns rain to snow, which has no liquid and takes nothing", async () => {
  const cuts = [{ ...BEAM.scan.cuts[0], elevation_deg: 10 }];
  const more = { scan: { cuts }, site: { altitude_m: 500 }, products: { freezing_level_m: 2500 } };
  const { values } = await radialsOf({ dbz: 22, zdr_db: 0.4, rhohv: 0.995 }, more);
  expect([median(values("HCLASS", 1, 8)), median(values("HCLASS", 15, 30))]).toEqual([
    EchoClass.rain,
    EchoClass.drySnow,
  ]);
  expect(median(values("LWC", 15, 30))).toBe(0);
});

test("a place's bearing and distance", () => {
  // Land's End to John o' Groats, on a sphere.
  const from = { latitudeDeg: 50.0664, longitudeDeg: -5.7147 };
  const { azimuthDeg, rangeM } = bearingOf(from, { latitudeDeg: 58.6439, longitudeDeg: -3.07 });
  expect([azimuthDeg, rangeM / 968_900]).toEqual([expect.closeTo(9.12, 1), expect.closeTo(1, 2)]);
});

describe("wind", () => {
  const ppi = (elevation_deg, uniform, more = {}) =>
    uniformConfig(
      { velocity_mps: 0, wind_u_mps: 12, wind_v_mps: -5, ...uniform },
      { waveform: { gates: 60, pulses: 16 }, scan: { cuts: [{ type: "ppi", elevation_deg, step_deg: 3 }] }, ...more },
    );

  test("a steep sweep gives the vertical speed too", async () => {
    const { u_mps, v_mps, w_mps } = (await sweepProducts(ppi(60, { wind_w_mps: -6 }), 120)).product("wind_profile");
    expect([u_mps, v_mps, w_mps].map((values) => median(present(values)))).toEqual(
      [12, -5, -6].map((mps) => expect.closeTo(mps, 0.7)),
    );
  });

  test.each([
    ["noise", { snr_db: null }, () => true],
    [
      "random velocities",
      { velocity_spread_mps: 16 },
      (radial) =>
        void radial.fields.VRADH.set(
          radial.fields.VRADH.map((_, gate) => 15 * Math.sin(1e3 * radial.azimuthDeg ** 2 + gate)),
        ),
    ],
    ["a third of the circle", {}, (radial) => void (radial.azimuthDeg > 120 && radial.fields.VRADH.fill(Number.NaN))],
  ])("%s makes no wind", async (_, uniform, alter) => {
    const { u_mps } = (await sweepProducts(ppi(10, uniform), 120, alter)).product("wind_profile");
    expect([u_mps.length > 3, present(u_mps)]).toEqual([true, []]);
  });

  test("ground echoes in a tenth of the rays do not slow the wind", async () => {
    const stilled = (radial) => void (radial.azimuthDeg % 30 < 3 && radial.fields.VRADH.fill(0));
    const { u_mps } = (await sweepProducts(ppi(10, {}), 120, stilled)).product("wind_profile");
    expect(Math.max(...u_mps.map((mps) => Math.abs(mps - 12)))).toBeLessThan(0.3);
  });

  test("storms in shear are dealiased at a quarter of the usual Nyquist velocity, and the summary holds the folds", async () => {
    const config = createConfig({
      waveform: { prt_us: 1200, pulses: 24, gates: 150, gate_spacing_m: 300 },
      scan: { cuts: [{ type: "ppi", elevation_deg: 4, step_deg: 2 }] },
      simulator: { scene: "storms", storms: { clutter_dbz: null } },
    });
    const { radials, truths, product } = await sweepProducts(config, 180);
    const misses = (name) =>
      radials.flatMap(({ fields }, ray) =>
        present(fields[name].map((mps, gate) => Math.abs(mps - truths[ray].VRADH[gate]))),
      );
    expect(mean(misses("VRADH").map((mps) => Number(mps > 6.6)))).toBeGreaterThan(0.3);
    expect(mean(misses("VRADDH").map((mps) => Number(mps > 6.6)))).toBeLessThan(0.01);

    const { time, runs } = product("sweep").folds.at(-1);
    const { fields, nyquistMps } = radials.find(
      (radial) => Math.abs(1000 * radial.timeUnixSeconds - Date.parse(time)) < 1,
    );
    const rebuilt = fields.VRADH.map(
      (mps, gate) => mps + 2 * nyquistMps * (runs.findLast(([first]) => first <= gate)?.[1] ?? 0),
    );
    expect(Math.max(...present(rebuilt.map((mps, gate) => Math.abs(mps - fields.VRADDH[gate]))))).toBeLessThan(1e-3);
  });
});
