import { expect, test } from "vitest";
import { eigenvectors, powerProfile } from "../../dsp/clutter/basis.ts";
import { clutterWidthMps } from "../../dsp/clutter/width.ts";
import { GateFlag, Pipeline } from "../../dsp/index.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";
import { percent, siteTrial } from "../accuracy/gates.ts";
import { configOf, echo, filter, trial } from "../accuracy/trial.ts";
import { simulatedDwells } from "../support/simulated.ts";
import { mean } from "../support/statistics.ts";

const SMALL = { waveform: { gates: 200 } };
const CLUTTERED = echo({ velocity_mps: 8, clutter_to_noise_db: 55 });
const clutter = (settings) => ({ processing: { clutter: settings } });
const meanOf = ({ gates }, name) => mean(gates.map(({ got }) => got[name]));

test("the basis is that of the clutter's covariance, at uneven times", () => {
  const times = Float64Array.from({ length: 40 }, (_, pulse) => 1e-3 * (2.5 * (pulse >> 1) + (pulse & 1)));
  const vectors = eigenvectors(times, 60, 12);
  powerProfile(vectors, times, 60).forEach((value, index) => {
    const applied = times.map((a) =>
      times.reduce((sum, b, pulse) => sum + Math.exp(-0.5 * (60 * (a - b)) ** 2) * vectors[index][pulse], 0),
    );
    expect([...applied]).toEqual([...vectors[index]].map((part) => expect.closeTo(value * part, 6)));
  });
});

test.each(["auto", "gmap", "clean-ap", "regression"])(
  "%s keeps DBTH as it came, and CCORH is what it took",
  async (name) => {
    const [filtered, plain] = [
      await trial(1, SMALL, CLUTTERED, filter(name)),
      await trial(1, SMALL, CLUTTERED, filter("none")),
    ];
    expect(filtered.gates.map(({ got }) => got.DBTH)).toEqual(plain.gates.map(({ got }) => got.DBTH));
    for (const { got } of filtered.gates) expect(got.CCORH).toBeCloseTo(got.DBZH - got.DBTH, 3);
    expect(Math.abs(filtered.bias("DBZH"))).toBeLessThan(0.7);
    expect(Math.abs(filtered.bias("PHIDP"))).toBeLessThan(1);
    expect(Math.abs(filtered.bias("RHOHV"))).toBeLessThan(0.01);
    expect(meanOf(plain, "CCORH")).toBeCloseTo(0, 4);
  },
);

test("a gate of clutter alone keeps only DBTH, and says why", async () => {
  const { gates } = await trial(1, SMALL, echo({ snr_db: null, clutter_to_noise_db: 40 }));
  const isRight = ({ got, flags }) =>
    flags & GateFlag.clutter &&
    Object.keys(got)
      .filter((name) => !Number.isNaN(got[name]))
      .join() === "DBTH";
  expect(gates.filter(isRight).length).toBeGreaterThan(197);
});

test("the bypass map spares its regions", async () => {
  const bypass = [
    { from_m: 3000, to_m: 5000 },
    { from_azimuth_deg: 10, to_azimuth_deg: 350 },
    { above_elevation_deg: 3 },
  ];
  const { gates } = await trial(1, SMALL, CLUTTERED, clutter({ bypass }));
  const spared = gates.filter(({ got }) => got.CCORH > -0.001).map(({ gate }) => 150 + 70 * gate);
  expect([spared[0], spared.at(-1), spared.length]).toEqual([3020, 4980, 29]);
});

test("suppression past the transmitter's limit is censored", async () => {
  const result = await trial(1, SMALL, CLUTTERED, clutter({ max_suppression_db: 35 }));
  expect(result.percentKept("DBZH")).toBeGreaterThan(20);
  for (const { got, flags } of result.gates)
    expect(flags === GateFlag.clutter ? Number.isNaN(got.DBZH) : got.CCORH > -35.1).toBe(true);
});

test("a moving point target is censored, and the edge of a storm is not", async () => {
  const bands = [
    { from_m: 3000, to_m: 3070, snr_db: 50 },
    { from_m: 8000, to_m: 9000, snr_db: 50 },
  ];
  const { gates } = await trial(1, SMALL, echo({ velocity_mps: 9, bands }), clutter({ point_target_db: 12 }));
  expect(gates.filter(({ flags }) => flags).map(({ gate, flags }) => [gate, flags])).toEqual([[41, GateFlag.clutter]]);
});

test.each([
  ["auto", { pulses: 16 }],
  ["auto", { pulses: 33 }],
  ["auto", { pulses: 700 }],
  ["auto", { pulses: 301, prt_us: [750, 500] }],
  ["auto", { prt_us: [...Array(32).fill(500), ...Array(32).fill(750)] }],
  ["auto", { phase_code: "random" }],
  ["regression", { prt_us: [500, 625] }],
  ["gmap", { pulses: 50, phase_code: "random" }],
  ["gmap", { pulses: 1100 }],
  ["clean-ap", { pulses: 128 }],
  ["clean-ap", { pulses: 512 }],
  ["clean-ap", { prt_us: 1000, pulses: 96 }],
  ["sachi", { pulses: 63, prt_us: [750, 500] }],
])("%s filters %j", async (name, waveform) => {
  const result = await trial(1, SMALL, CLUTTERED, filter(name), { waveform }, echo({ velocity_mps: -7 }));
  expect(Math.abs(result.powerBiasDb())).toBeLessThan(1);
  expect(result.percentWithin("VRADH", 2.5)).toBeGreaterThan(94);
});

test("a fixed regression order is obeyed", async () => {
  const [low, high] = [
    await trial(1, SMALL, CLUTTERED, clutter({ filter: "regression", regression_order: 0 })),
    await trial(1, SMALL, CLUTTERED, clutter({ filter: "regression", regression_order: 7 })),
  ];
  expect(low.powerBiasDb()).toBeGreaterThan(20);
  expect(Math.abs(high.powerBiasDb())).toBeLessThan(0.5);
});

test("the clutter's width grows with the scan rate", async () => {
  const [{ dwell }] = await simulatedDwells(configOf(SMALL), 1);
  // Doviak and Zrnić's αλ√(ln 2)/2πθ is 0.28 m/s at 20°/s, and the wind adds 0.15 m/s to it in quadrature.
  expect([0, 20].map((scanRateDegPerSecond) => clutterWidthMps({ ...dwell, scanRateDegPerSecond }, 0.107, 1))).toEqual([
    0.15,
    expect.closeTo(0.32, 1),
  ]);
});

test.each([
  ["auto", {}],
  ["gmap", { pulses: 50 }],
  ["clean-ap", { pulses: 48 }],
  ["sachi", { prt_us: [500, 750] }],
  ["auto", { pulse_code: "barker-7", pulse_width_us: 3.269, phase_code: "random" }],
])("%s on %j gives the same radial on the TypeScript kernels", async (name, waveform) => {
  const config = configOf({ waveform: { gates: 40, ...waveform } }, CLUTTERED, filter(name));
  const [{ dwell }] = await simulatedDwells(config, 1);
  const [native, reference] = [undefined, typescriptKernels].map((kernels) =>
    new Pipeline(config, kernels).process(dwell),
  );
  expect(native.flags).toEqual(reference.flags);
  for (const field of ["DBZH", "VRADH", "ZDR"])
    expect([...native.fields[field]]).toEqual([...reference.fields[field]].map((value) => expect.closeTo(value, 1)));
});

test("under a beam that turns too fast for spectra to tell, even rain at rest is not filtered", async () => {
  const fast = { waveform: { gates: 100 }, scan: { cuts: [{ type: "ppi", elevation_deg: 1, step_deg: 6 }] } };
  const rain = await trial(2, fast, echo({ width_mps: 1.2, rhohv: 0.99 }));
  expect(rain.percentWithin("DBZH", 6)).toBeGreaterThan(97);
  const ground = await trial(2, fast, echo({ snr_db: null, clutter_to_noise_db: 30 }), {
    simulator: { clutter: { width_mps: 1.2 } },
  });
  expect(ground.percentKept("DBZH")).toBeLessThan(3);
});

test("with two channels, narrow weather of 45 dBZ at rest is not filtered", async () => {
  const result = await siteTrial(1, echo({ dbz: 45, velocity_mps: 0, width_mps: 0.3 }));
  expect(percent(result)).toBeGreaterThan(90);
});
