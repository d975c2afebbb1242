import { expect, test } from "vitest";
import { beamHeightM, gasLossDbPerKm, nyquistMps, wavelengthM } from "../../dsp/physics/propagation.ts";
import { estimates, uniformConfig } from "../support/simulated.ts";
import { deviation, mean, present, wrapped } from "../support/statistics.ts";

const INTERVAL_MPS = 2 * nyquistMps(wavelengthM(9410), 500e-6);
const FIELDS = ["DBZH", "VRADH", "WRADH", "ZDR", "PHIDP", "RHOHV"];
const UNCENSORED = { thresholds: Object.fromEntries(FIELDS.map((name) => [name, { snr_db: -20, sqi: 0 }])) };

test.each([-13, 0, 7])("bias at 18 dB SNR, at %i m/s", async (velocity_mps) => {
  const { fields, truth } = await estimates(uniformConfig({ snr_db: 18, velocity_mps, width_mps: 3, zdr_db: 1.5 }), 20);
  const bias = (name) =>
    Math.abs(
      mean(fields[name].map((value, n) => wrapped(value - truth[name][n], name === "VRADH" ? INTERVAL_MPS : 360))),
    );
  expect(bias("DBZH")).toBeLessThan(0.15);
  expect(bias("VRADH")).toBeLessThan(0.1);
  expect(bias("WRADH")).toBeLessThan(0.2);
  expect(bias("ZDR")).toBeLessThan(0.05);
  expect(bias("PHIDP")).toBeLessThan(0.1);
  expect(bias("RHOHV")).toBeLessThan(0.006);
});

const expectWithinTenth = (values, expected) => expect(Math.abs(deviation(values) / expected - 1)).toBeLessThan(0.1);

// From an independent simulation of 20,000 trials, in units of twice the Nyquist velocity.
test.each([
  [0.05, 20, 0.00538, 0.00367],
  [0.1, 20, 0.00819, 0.0051],
  [0.1, 10, 0.00872, 0.00585],
  [0.1, 3, 0.01129, 0.0129],
  [0.15, 10, 0.01243, 0.00758],
])("scatter of 256 pairs at a width of %f and %i dB", async (width, snr_db, velocitySd, widthSd) => {
  const config = uniformConfig(
    { snr_db, width_mps: width * INTERVAL_MPS },
    { waveform: { pulses: 257 }, processing: UNCENSORED },
  );
  const { fields } = await estimates(config, 6);
  expectWithinTenth(fields.VRADH, velocitySd * INTERVAL_MPS);
  expectWithinTenth(fields.WRADH, widthSd * INTERVAL_MPS);
});

test.each([
  [0.9, 60, 3.32, 0.452, 0.0227],
  [0.9, 10, 3.9, 0.535, 0.0286],
  [0.99, 60, 0.98, 0.146, 0.0024],
  [0.99, 10, 2.15, 0.319, 0.0115],
])("polarimetric scatter of 100 pulses at a RHOHV of %f and %i dB", async (rhohv, snr_db, phidpSd, zdrSd, rhohvSd) => {
  const config = uniformConfig(
    { snr_db, rhohv, zdr_db: 0, width_mps: 0.1 * INTERVAL_MPS },
    { waveform: { pulses: 100 } },
  );
  const { fields } = await estimates(config, 10);
  expectWithinTenth(fields.PHIDP, phidpSd);
  expectWithinTenth(fields.ZDR, zdrSd);
  expectWithinTenth(fields.RHOHV, rhohvSd);
});

test.each([4, 5, 8, 16, 64])("under 2%% of noise-only gates survive with %i pulses", async (pulses) => {
  const { fields } = await estimates(uniformConfig({ snr_db: null }, { waveform: { pulses } }), 20);
  for (const values of Object.values(fields)) expect(present(values).length / values.length).toBeLessThan(0.003);
});

test("the false-alarm rate is the one configured", async () => {
  const config = uniformConfig(
    { snr_db: null },
    { waveform: { pulses: 8 }, processing: { ...UNCENSORED, false_alarm_rate: 0.05 } },
  );
  const { fields } = await estimates(config, 40);
  expect(present(fields.DBZH).length / fields.DBZH.length).toBeCloseTo(0.05, 2);
});

test("published values of beam height and gas loss", () => {
  expect(beamHeightM(166_680, 0.5, (4 / 3) * 6_374_000)).toBeCloseTo(3088.482517, 4);
  expect(gasLossDbPerKm(9400)).toBeCloseTo(2 * (0.006897 + 0.005771), 5);
});
