// Each estimator in the kind of echo that it is for. test/accuracy has the long studies.
import { expect, test } from "vitest";
import { echo, filter, trial } from "../accuracy/trial.ts";

const run = (processing, weather, ...layers) =>
  trial(1, filter("none"), { waveform: { gates: 300 }, processing }, echo({ velocity_mps: 6, ...weather }), ...layers);

test.each(["r1-r2", "hybrid", "modified-hybrid"])(
  "%s measures a narrow, weak echo better than R0/R1",
  async (width) => {
    const weather = { snr_db: 8, width_mps: 1 };
    const [plain, other] = [await run({}, weather), await run({ width }, weather)];
    expect(other.rms("WRADH")).toBeLessThan(0.75 * plain.rms("WRADH"));
    expect(Math.abs(other.bias("WRADH"))).toBeLessThan(0.15);
  },
);

test("spectral moments give the velocity and the width", async () => {
  const [plain, spectral] = [await run({}, {}), await run({ estimator: "spectral" }, {})];
  expect(spectral.rms("VRADH")).not.toBe(plain.rms("VRADH"));
  expect(spectral.percentWithin("VRADH", 1.5)).toBeGreaterThan(97);
  expect(Math.abs(spectral.bias("WRADH"))).toBeLessThan(0.2);
});

test("multi-lag powers do not depend on the noise's calibration", async () => {
  const layers = [
    { snr_db: 6, width_mps: 1 },
    { simulator: { noise_error_db: 3 }, processing: { noise: { estimate: false } } },
  ];
  const [plain, fitted] = [await run({}, ...layers), await run({ estimator: "multi-lag" }, ...layers)];
  expect(plain.bias("RHOHV")).toBeLessThan(-0.1);
  expect(Math.abs(fitted.bias("RHOHV"))).toBeLessThan(0.02);
  expect(Math.abs(fitted.powerBiasDb())).toBeLessThan(0.4);
});
