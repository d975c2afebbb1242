import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { inTrip, szScan, trips } from "../../accuracy/studies/ambiguity.ts";
import { configOf, trial } from "../../accuracy/trial.ts";
import { sets } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { ONE_BEAM } from "../../support/methods.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { simulatedDwells } from "../../support/simulated.ts";
import { mean } from "../../support/statistics.ts";
import { fixTimingsAt } from "../../support/stopwatch.ts";

async function calibrate(uniform, waveform = { phase_code: "sz-8-64" }) {
  const recording = join(scratchFolder(), "tower.iwrf");
  const simulator = { scene: "uniform", phase_error_deg: 3, clutter: { width_mps: 0.002 }, uniform };
  await virgaInProcess(
    "simulate",
    "--out",
    recording,
    "--radials",
    "20",
    ...sets({ "receiver.burst": false, scan: ONE_BEAM, waveform: { gates: 40, ...waveform }, simulator }),
  );
  return { recording, ...(await virgaInProcess("calibrate", "phase", recording)) };
}

test("calibrate phase finds the shifter's errors on a tower, and its config rescues a faint second trip", async () => {
  const { recording, stdout } = await calibrate({
    snr_db: 5,
    bands: [{ from_m: 2000, to_m: 2100, clutter_to_noise_db: 60 }],
  });
  expect(stdout).toMatch(/^# From 20 dwells of the target at 2050 m/);
  writeFileSync(`${recording}.yaml`, stdout);
  fixTimingsAt(10);
  expect((await virgaInProcess("config", "check", `${recording}.yaml`)).status).toBe(0);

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
])("calibrate phase refuses unsuitable data %#", async (uniform, waveform, message) => {
  expect(await calibrate(uniform, waveform)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
