import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { inTrip, szScan, trips } from "../../accuracy/studies/ambiguity.ts";
import { BEAM, configOf, trial } from "../../accuracy/trial.ts";
import { readRecords, sets, startRadar, subscribe, until, virga } from "../../support/cli.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { simulatedDwells } from "../../support/simulated.ts";
import { mean, median, present } from "../../support/statistics.ts";

const WINDY = { scene: "uniform", uniform: { velocity_mps: 21, clutter_to_noise_db: 45 } };
const FOLDED_MPS = 21 - 31.859;
const ONE_BEAM = { cuts: [{ ...BEAM, radials: 1000 }] };
const SZ = {
  waveform: { first_gate_m: 374.74, gate_spacing_m: 749.481, gates: 100 },
  scan: {
    cuts: [
      { ...BEAM, waveform: { prt_us: 1000, pulses: 32, gates: 200 } },
      { ...BEAM, radials: 3, waveform: { phase_code: "sz-8-64" } },
    ],
  },
  simulator: { scene: "uniform", uniform: { velocity_mps: 21, bands: [{ to_m: 74_948, snr_db: 35 }] } },
};

const METHODS = [
  ["none", { processing: { clutter: { filter: "clean-ap" }, width: "hybrid", interference: true } }, FOLDED_MPS, 100],
  ["staggered", { waveform: { prt_us: [500, 625] } }, 21, 100],
  ["staggered", { waveform: { prt_us: [750, 500] }, processing: { clutter: { filter: "sachi" } } }, 21, 100],
  ["dual-prf", { waveform: { prt_us: [500, 750], stagger: "radials" } }, 21, 100],
  ["first-trip", { waveform: { phase_code: "random", pulse_code: "chirp", pulse_width_us: 4.003 } }, FOLDED_MPS, 100],
  ["sz-2", SZ, FOLDED_MPS, 200],
];

const flagsOf = (values) => [
  ...sets({ "waveform.gates": 100, scan: ONE_BEAM, ...(values.simulator ? {} : { simulator: WINDY }) }),
  ...sets(values),
];

function expectScene({ fields }, velocityMps, gates) {
  expect(fields.VRADH.length).toBe(gates);
  expect(present(fields.VRADH).filter((mps) => Math.abs(mps - velocityMps) < 3).length).toBeGreaterThan(0.9 * gates);
  expect(Math.abs(median(present(fields.ZDR)) - 1)).toBeLessThan(0.3);
}

test.each(METHODS)("%s runs in the live loop: %j", async (unfolding, values, velocityMps, gates) => {
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", ...flagsOf(values)])).url);
  expectScene(await until(() => heard.radial.find((radial) => radial.unfolding === unfolding)), velocityMps, gates);
});

test.each(METHODS)("%s is recognised in a recording: %j", (unfolding, values, velocityMps, gates) => {
  const [recording, out] = ["coded.iwrf", "out.jsonl"].map((name, _, __, folder = scratchFolder()) =>
    join(folder, name),
  );
  expect(virga("simulate", "--out", recording, "--radials", "3", ...flagsOf(values)).status).toBe(0);
  // Only what a recording cannot say is given.
  const { pulse_code } = values.waveform ?? {};
  const { status, stderr } = virga(
    "process",
    recording,
    "--out",
    out,
    ...sets({ processing: values.processing ?? {}, waveform: { pulse_code } }),
  );
  expect([status, stderr]).toEqual([0, ""]);
  const last = readRecords(out).at(-1);
  expect(last.unfolding).toBe(unfolding);
  expectScene(last, velocityMps, gates);
});

function calibrate(uniform, waveform = { phase_code: "sz-8-64" }) {
  const recording = join(scratchFolder(), "tower.iwrf");
  const simulator = { scene: "uniform", phase_error_deg: 3, clutter: { width_mps: 0.002 }, uniform };
  virga(
    "simulate",
    "--out",
    recording,
    "--radials",
    "20",
    ...sets({ "receiver.burst": false, scan: ONE_BEAM, waveform: { gates: 40, ...waveform }, simulator }),
  );
  return { recording, ...virga("calibrate", "phase", recording) };
}

test("calibrate phase finds the shifter's errors on a tower, and its config rescues a faint second trip", async () => {
  const { recording, stdout } = calibrate({
    snr_db: 5,
    bands: [{ from_m: 2000, to_m: 2100, clutter_to_noise_db: 60 }],
  });
  expect(stdout).toMatch(/^# From 20 dwells of the target at 2050 m/);
  writeFileSync(`${recording}.yaml`, stdout);
  expect(virga("config", "check", `${recording}.yaml`).status).toBe(0);

  // A burst shows the phases that were really sent.
  const faulty = { simulator: { phase_error_deg: 3 } };
  const [[real], [commanded]] = await Promise.all(
    [true, false].map((burst) =>
      simulatedDwells(configOf(faulty, { receiver: { burst }, waveform: { phase_code: "sz-8-64", gates: 1 } }), 1),
    ),
  );
  const table = parse(stdout).calibration.phase_errors;
  const misses = [...commanded.dwell.phaseRad].map((rad, pulse) => {
    const { error_deg } = table.find(({ commanded_deg }) => Math.cos((commanded_deg * Math.PI) / 180 - rad) > 0.999);
    return error_deg - ((real.dwell.phaseRad[pulse] - rad) * 180) / Math.PI;
  });
  expect(Math.max(...misses.map((miss) => Math.abs(miss - mean(misses))))).toBeLessThan(0.1);

  const decode = async (more) =>
    inTrip(
      await trial(1, szScan(), trips({ snr_db: 50 }, {}), faulty, { receiver: { burst: false } }, more),
      1,
    ).percentWithin("VRADH", 3);
  expect(await decode({})).toBeLessThan(75);
  expect(await decode(parse(stdout))).toBeGreaterThan(97);
});

test.each([
  [{}, undefined, /scatters by \d+°. Stop the antenna on a strong, rigid target/],
  [{ clutter_to_noise_db: 60 }, {}, /holds no phase-coded pulses/],
])("calibrate phase refuses unsuitable data %#", (uniform, waveform, message) => {
  expect(calibrate(uniform, waveform)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
