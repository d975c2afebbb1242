import { describe, expect, test } from "vitest";
import { loadConfig } from "../../../config/index.ts";
import { sets } from "../../support/cli.ts";
import { radialsOf, recordingOf, virgaInProcess } from "../../support/commands.ts";
import { scratchFile } from "../../support/scratch.ts";
import { median, present } from "../../support/statistics.ts";

const FIXED = [{ type: "fixed", azimuth_deg: 10, elevation_deg: 3, radials: 24 }];

const record = (uniform, values = {}) =>
  recordingOf(
    ...sets({ simulator: { scene: "uniform", uniform }, "waveform.gates": 100, "scan.cuts": FIXED, ...values }),
  );

/** The report, or the refusal. */
async function calibrate(quantity, recording, ...flags) {
  const { status, stdout, stderr } = await virgaInProcess("calibrate", quantity, await recording, ...flags, "--json");
  return status === 0 ? JSON.parse(stdout) : stderr;
}

describe("reflectivity", () => {
  const SPHERE = ["--sphere-m", "0.3", "--range-m", "5000"];
  const onTarget = (target = {}, uniform = { snr_db: null }, values = {}) =>
    record(uniform, {
      "simulator.targets": [{ azimuth_deg: 10, elevation_deg: 3, range_m: 5020, cross_section_m2: 0.0707, ...target }],
      "radar.transmit_loss_db": 5,
      "calibration.radar_constant_db": 70,
      ...values,
    });
  // 1024 ln2 λ² 10²¹ / (π³ Pt g² θ² cτ |K|²), then 7 dB in the waveguides and 2.30 dB in the filter.
  const [wavelength, theta] = [299.792458 / 9410, (1.3 * Math.PI) / 180];
  const under = Math.PI ** 3 * 25e3 * 10 ** 8.4 * theta ** 2 * 299.792458 * 0.667 * 0.93;
  const CONSTANT_DB = 10 * Math.log10((1024 * Math.LN2 * wavelength ** 2 * 1e21) / under) + 7 + 2.3;

  test.each([
    [SPHERE, { range_m: 4950 }],
    [SPHERE, { range_m: 5000 }],
    [["--trihedral-m", "0.15", "--range-m", "9000"], { range_m: 9020, cross_section_m2: 2.089 }],
  ])("%j gives the hardware's constant, whatever the recording claims", async (flags, target) => {
    const { value, uncertainty } = await calibrate("reflectivity", onTarget(target), ...flags);
    expect(Math.abs(value - CONSTANT_DB)).toBeLessThan(Math.min(2 * uncertainty, 0.3));
    expect(uncertainty).toBeLessThan(0.5);
  });

  test.each([
    [/clips the ADC/, () => [onTarget({ cross_section_m2: 1e6 }), ...SPHERE]],
    [/dB over the noise, and needs 20/, () => [onTarget({ cross_section_m2: 1e-4 }), ...SPHERE]],
    [/over the gates beside it/, () => [onTarget({}, { snr_db: 35 }), ...SPHERE]],
    [/has no echo at 5000 m/, () => [onTarget({ azimuth_deg: 20 }), ...SPHERE]],
    [/under 0.1 m resonates/, () => [onTarget(), "--sphere-m", "0.05", "--range-m", "5000"]],
    [/too far apart/, () => [onTarget({}, undefined, { "waveform.gate_spacing_m": 250 }), ...SPHERE]],
    [/Say what the target is/, () => ["any.iwrf", "--range-m", "5000"]],
  ])("is refused with %s", async (message, args) =>
    expect(await calibrate("reflectivity", ...args())).toMatch(message),
  );
});

describe("ZDR", () => {
  const RAIN = { dbz: 25, zdr_db: 0, rhohv: 0.995, velocity_mps: -5, width_mps: 1 };
  const VERTICAL = { "scan.cuts": [{ type: "vertical", step_deg: 6 }], "calibration.zdr_correction_db": -0.73 };

  test("is printed as a config that takes the offset out", async () => {
    const recording = await record(RAIN, VERTICAL);
    const { stdout } = await virgaInProcess("calibrate", "zdr", recording);
    expect(stdout).toMatch(/^# The ZDR offset is 0.7[2-4] ± 0.01 dB/);
    const file = scratchFile("zdr.yaml", stdout);
    expect(loadConfig({ file }).calibration.zdr_correction_db).toBeCloseTo(-0.73, 1);
    const values = (await radialsOf(recording, "--config", file)).flatMap(({ fields }) => present(fields.ZDR));
    expect(Math.abs(median(values))).toBeLessThan(0.02);
  });

  test.each([
    [/no dual-pol radials that point up/, RAIN, {}],
    [/does not make a whole turn/, RAIN, { "scan.cuts": [{ ...FIXED[0], elevation_deg: 90 }] }],
    [/too little steady rain/, { ...RAIN, rhohv: 0.85 }, VERTICAL],
  ])("is refused with %s", async (message, uniform, values) =>
    expect(await calibrate("zdr", record(uniform, values))).toMatch(message),
  );
});

test.each([179, -80])("a system PHIDP of %d° is found under rain that adds to it", async (deg) => {
  const recording = record(
    { snr_db: null, bands: [{ from_m: 3000, dbz: 40, phidp_deg: 0, kdp_deg_per_km: 1.5 }] },
    { "calibration.system_phidp_deg": deg },
  );
  const { value, uncertainty } = await calibrate("phidp", recording);
  expect(Math.abs(((value - deg + 540) % 360) - 180)).toBeLessThan(3 * uncertainty);
  expect(uncertainty).toBeLessThan(0.5);
});

test("the noise of each channel is found, however wrong the old calibration", async () => {
  const values = { calibration: { noise_h_dbm: -110, noise_v_dbm: -109 }, "simulator.noise_error_db": 14 };
  const { config, uncertainty } = await calibrate(
    "noise",
    record({ snr_db: null }, { ...values, "waveform.gates": 300 }),
  );
  expect(config.calibration).toEqual({ noise_h_dbm: expect.closeTo(-96, 1), noise_v_dbm: expect.closeTo(-95, 1) });
  expect(uncertainty).toBeLessThan(0.05);
});

test("neither is guessed from a recording that does not show it", async () => {
  expect(await calibrate("phidp", record({ snr_db: null }))).toMatch(/Only 0 dual-pol radials meet rain/);
  expect(await calibrate("noise", record({ snr_db: 20 }))).toMatch(/Only 0 of its 24 radials have enough empty gates/);
});
