import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { openModel } from "../../../drivers/simulator/open.ts";
import { Content } from "../../../drivers/simulator/scenes/scene.ts";
import { layOut, locate } from "../../../drivers/simulator/site/layout.ts";
import { GateFlag } from "../../../dsp/data/radial.ts";
import { beamHeightM } from "../../../dsp/physics/propagation.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";
import { trialDwells } from "../../../runtime/radar/check/trial-dwells.ts";
import { simulatedDwells, sweepProducts } from "../../support/simulated.ts";
import { db, fixedBeam, heard, near, power, spectrumAt } from "../../support/site.ts";
import { mean } from "../../support/statistics.ts";

// Billingsley (2002) at 9410 MHz: β is in s/m, and the steady part is so many dB over the moving one.
test.each([
  [3, 7.69, 2.3],
  [12, 5.18, -7.0],
])("trees in a wind of %i m/s have an exponential spectrum to 55 dB down", async (wind_mps, beta, steadyDb) => {
  const simulator = {
    uniform: { clutter_to_noise_db: 85 },
    surroundings: { ground: { scatterers: true, tree_share: 1, wind_mps } },
  };
  const [{ all, truth }] = await heard(simulator, 1, { waveform: { pulses: 2048, gates: 100 } });
  const gates = all().map((series) => ({ series, whole: power(series) }));
  const moving = 1 / (1 + 10 ** (steadyDb / 10));
  for (const downDb of [10, 25, 40, 55]) {
    const mps = (downDb * Math.LN10) / 10 / beta;
    const density = mean(gates.flatMap(({ series, whole }) => [mps, -mps].map((at) => spectrumAt(series, at) / whole)));
    expect(db(density)).toEqual(near(db((moving * beta) / 2) - downDb, 1.5));
  }
  const steadyOf = (series) => power([[0, 1].map((part) => mean(series.map((sample) => sample[part])))]);
  expect(mean(gates.map(({ series, whole }) => steadyOf(series) / whole))).toEqual(near(1 - moving, 0.05));
  expect(truth.CONTENT[0]).toBe(Content.trees);
});

async function truthAlong(storms, elevation_deg) {
  const config = createConfig({
    simulator: {
      storms: { cells: 0, widespread: true, wind_speed_mps: 0, shear_mps_per_km: 0, ...storms },
      attenuation: false,
    },
    waveform: { pulses: 4, first_gate_m: 25, gate_spacing_m: elevation_deg > 10 ? 25 : 100 },
    ...fixedBeam(0, elevation_deg),
  });
  const [{ truth, dwell }] = await simulatedDwells(config, 1);
  return Array.from(truth.DBZH, (dbz, gate) => ({
    ...Object.fromEntries(Object.entries(truth).map(([name, values]) => [name, values[gate]])),
    heightM: beamHeightM(25 + gate * dwell.gateSpacingM, elevation_deg),
    overRainDb: dbz - db(200 * truth.RATE[gate] ** 1.6),
  })).filter(({ DBZH }) => !Number.isNaN(DBZH));
}
const most = (gates, of) => gates.reduce((a, b) => (of(b) > of(a) ? b : a));

test.each([1300, 3800])(
  "under 0 °C at %i m lies a bright band, with rain below and snow above",
  async (freezing_level_m) => {
    const gates = await truthAlong({ freezing_level_m }, 30);
    const at = (depthM) => most(gates, ({ heightM }) => -Math.abs(freezing_level_m - heightM - depthM));
    const [brightest, mixed] = [most(gates, (gate) => gate.overRainDb), most(gates, (gate) => -gate.RHOHV)];
    expect([freezing_level_m - brightest.heightM, brightest.overRainDb]).toEqual([near(250, 50), near(8, 1)]);
    expect([brightest.heightM - mixed.heightM, mixed.RHOHV]).toEqual([near(100, 60), near(0.91, 0.015)]);
    expect(mixed.ZDR).toBeGreaterThan(at(800).ZDR + 0.4);
    expect([at(800).overRainDb, at(-400).overRainDb]).toEqual([near(0, 0.05), near(-5, 0.3)]);
    expect([at(800), at(250), at(-400)].map((gate) => gate.CONTENT & 7)).toEqual([
      Content.rain,
      Content.melting,
      Content.snow,
    ]);
    // The same place in rain has the same gust. Half of the fall is along the beam, and this rain falls at about 5 m/s.
    const inRain = await truthAlong({ freezing_level_m: 8000 }, 30);
    const slowerMps = (gate) => 2 * (gate.VRADH - inRain[gates.indexOf(gate)].VRADH);
    expect([at(800), at(300), at(-400)].map(slowerMps)).toEqual([near(0, 0.01), near(2.3, 0.7), near(4, 0.7)]);
    expect(129 * (at(800).KDP / 0.75 / 9.41) ** 0.85).toEqual(near(at(800).RATE, 0.01));
  },
);

test("a distant band is weaker and deeper, since the beam is broad", async () => {
  const [close, far] = [
    await truthAlong({ freezing_level_m: 2000 }, 30),
    await truthAlong({ freezing_level_m: 2000 }, 2),
  ];
  const peakDb = (gates) => most(gates, (gate) => gate.overRainDb).overRainDb;
  const depthM = (gates) => {
    const heightsM = gates.filter(({ CONTENT }) => CONTENT & Content.melting).map(({ heightM }) => heightM);
    return heightsM.at(-1) - heightsM[0];
  };
  expect(peakDb(close) - peakDb(far)).toEqual(near(3, 1));
  expect(depthM(far) / depthM(close)).toBeGreaterThan(1.8);
});

test("a dry day has no weather and no rain, and the default site has every other kind", async () => {
  const config = createConfig({
    simulator: { storms: { cells: 0, stratiform_dbz: null } },
    waveform: { pulses: 4, gate_spacing_m: 200, gates: 200 },
  });
  const [simulator, plan] = [await openModel(config, 0), scanPlan(config)];
  let [seen, wettest] = [0, 0];
  for (let index = 0; index < 720; index++) {
    const { truth } = simulator.observe(plan.next().value, index);
    seen = truth.CONTENT.reduce((bits, content) => bits | content, seen);
    wettest = Math.max(wettest, ...truth.RATE);
  }
  expect(wettest).toBe(0);
  expect(Object.keys(Content).filter((kind) => !(seen & Content[kind]))).toEqual(["rain", "melting", "snow"]);
});

test("traffic and aircraft move as fast as their Doppler shift says", () => {
  const movers = layOut(createConfig({}).simulator, 1).filter(({ trackM }) => trackM > 0);
  const errors = movers.map((mover) => {
    const [before, after] = [[], []];
    locate(mover, 100, before);
    locate(mover, 100.001, after);
    return Math.hypot(...mover.velocityMps.map((mps, axis) => (after[axis] - before[axis]) / 0.001 - mps));
  });
  expect(errors.length).toBe(3 * 32 + 6 + 200);
  expect(Math.max(...errors)).toBeLessThan(1e-3);
});

test.each(["x-band", "x-band-single", "x-band-staggered", "x-band-sz2", "x-band-chirp", "x-band-multiplex"])(
  "the %s preset measures the site's rain, and clips only beside the radar",
  async (preset) => {
    const cuts = createConfig({}, preset).scan.cuts.slice(0, preset === "x-band-sz2" ? 2 : 1);
    const sector = { type: "sector", from_azimuth_deg: 290, to_azimuth_deg: 300 };
    const scan = preset === "x-band-multiplex" ? {} : { cuts: cuts.map((cut) => ({ ...cut, ...sector })) };
    const config = createConfig({ scan }, preset);
    const { pairs } = await sweepProducts(config, 10 * cuts.length);
    const gates = pairs.slice(-10).flatMap(({ radial, truth }) =>
      Array.from(radial.flags, (flags, gate) => ({
        flags,
        rangeM: radial.firstGateM + gate * radial.gateSpacingM,
        dbz: truth.DBZH[gate],
        errorDb: radial.fields.DBZH[gate] - truth.DBZH[gate],
      })),
    );
    const rain = gates.filter(({ dbz }) => dbz > 20);
    expect(rain.length).toBeGreaterThan(200);
    expect(rain.filter(({ errorDb }) => Math.abs(errorDb) < 3).length / rain.length).toBeGreaterThan(0.8);
    expect(gates.filter(({ flags, rangeM }) => flags & GateFlag.saturated && rangeM > 1500)).toEqual([]);
  },
);

test("the dwells that time a config are ideal, whatever its scene holds", () => {
  const digest = (simulator) =>
    [...trialDwells(createConfig({ simulator }))].map(({ dwell }) =>
      createHash("sha1").update(dwell.samples).digest("hex"),
    );
  const busy = {
    faults: { dc_db: 30, clip_counts: 100 },
    surroundings: { birds: 5000 },
    emitters: { links: [{ over_noise_db: 20 }] },
  };
  expect(digest(busy)).toEqual(digest({ scene: "uniform" }));
});
