import { expect, test } from "vitest";
import { readSettings, resolveConfig } from "../../../config/loading/resolve.ts";
import { checkFeasible } from "../../../runtime/radar/check/check.ts";
import { readRecords, sets, startRadar, subscribe, until, virga } from "../../support/cli.ts";
import { simulated } from "../../support/files.ts";
import { metadata, pulses } from "../../support/iwrf-bytes.ts";
import { scratchFile } from "../../support/scratch.ts";
import { median, present } from "../../support/statistics.ts";

const STEADY = { u_mps: 12, v_mps: -5, u_shear_per_s: 0, v_shear_per_s: 0 };
const near = (mps, within = 1) => expect.toSatisfy((value) => Math.abs(value - mps) < within);
const middle = (record, ...keys) => keys.map((key) => median(present(record[key])));

const MODES = [
  {
    preset: "profiler",
    values: {
      waveform: { gates: 12, pulses: 8192 },
      "profiler.fft_points": 64,
      "profiler.publish_spectra": true,
      "simulator.air": { ...STEADY, snr_db: 20 },
    },
    type: "wind_profile",
    check: (record) => expect(middle(record, "u_mps", "v_mps")).toEqual([near(12), near(-5)]),
  },
  {
    preset: "spaced-antenna",
    values: { waveform: { gates: 7, pulses: 2500 }, "simulator.air": { ...STEADY, turbulence_mps: 0.25 } },
    type: "apparent_wind",
    check: (record) =>
      expect(middle(record, "apparent_u_mps", "apparent_v_mps")).toEqual([near(12, 2.5), near(-5, 2.5)]),
  },
  {
    preset: "x-band-multiplex",
    values: { "waveform.gates": 30 },
    type: "sweep",
    // 45 dwells of 32 ms make 90 radials.
    check: ({ radials, time, end_time }) =>
      expect([radials, Date.parse(end_time) - Date.parse(time) < 2500]).toEqual([90, true]),
  },
];

test.each(MODES)("$preset runs live, and its products are published", async ({ preset, values, type, check }) => {
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", "--preset", preset, ...sets(values)])).url);
  await until(() => heard.product.some((product) => product.type === type));
  check(heard.product.find((product) => product.type === type));
  expect(heard.product.some((product) => product.over_noise_db?.[11].length === 64)).toBe(preset === "profiler");
});

test.each(MODES)(
  "a recording of $preset says what it is, so it needs no settings",
  ({ preset, values, type, check }) => {
    const file = simulated("--preset", preset, ...sets(values));
    expect(virga("process", file, "--out", `${file}.jsonl`)).toMatchObject({ status: 0, stderr: "" });
    check(readRecords(`${file}.jsonl`, type).at(-1));
  },
);

test("a beam that drops out raises an alarm", async () => {
  const values = { ...MODES[0].values, "simulator.air.dead_beams": [{ azimuth_deg: 180, elevation_deg: 76 }] };
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", "--preset", "profiler", ...sets(values)])).url);
  await until(() => heard.event.some(({ name }) => name === "beam"));
  expect(heard.event.find(({ name }) => name === "beam").message).toMatch(/beam at 180°\/76°/);
});

test("another's recording is taken as decoded, and a beam's dwell lasts until the beam moves", () => {
  const file = scratchFile("a.iwrf", Buffer.concat([...metadata(), ...pulses(700)]));
  const out = `${file}.jsonl`;
  expect(
    virga("process", file, "--out", out, "--preset", "profiler", "--set", "profiler.coherent_integration=2").status,
  ).toBe(0);
  expect(readRecords(out).map((radial) => radial.pulses)).toEqual([700]);
  expect(readRecords(out, "wind_profile")).toMatchObject([{ complete: false, flags: { 0: 1 } }]);
});

const beams = (...list) =>
  `scan.cuts.0.beams=${JSON.stringify(list.map(([azimuth_deg, elevation_deg]) => ({ azimuth_deg, elevation_deg })))}`;

test.each([
  ["profiler", [beams([0, 90], [0, 76], [77, 90])], /has 2 of the 3 beams/],
  ["profiler", [beams([0, 90], [0, 76], [180, 76])], /cannot resolve the wind/],
  ["profiler", [beams([0, 90], [0, 88], [90, 88])], /cannot resolve the wind/],
  ["profiler", ["waveform.pulses=1024"], /gives 32 samples, fewer than profiler.fft_points/],
  ["profiler", ["profiler.coherent_integration=24"], /must be a multiple of that/],
  ["profiler", ["profiler.rass.enabled=true"], /needs a vertical cut whose pulse_code is none/],
  ["profiler", ["scan.cuts=[{type: ppi, elevation_deg: 76}]"], /must be fixed or beam-list/],
  ["x-band", ["waveform={pulse_code: spano-4, pulse_width_us: 2.669}"], /needs mode: profiler/],
  [
    "spaced-antenna",
    ["spaced_antenna.receivers=[{right_m: 0, up_m: 0}, {right_m: 1, up_m: 0}, {right_m: 2, up_m: 0}]"],
    /along one line/,
  ],
  ["x-band-multiplex", ["multiplex.separation_deg=40"], /multiple of 80° wide/],
  ["x-band-multiplex", ["receiver.type=spi"], /forms two beams at once/],
])("%s with %j is refused", (preset, set, message) => {
  const settings = readSettings({ preset, set });
  expect(() => checkFeasible(settings, resolveConfig(settings))).toThrow(message);
});
