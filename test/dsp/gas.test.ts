import { expect, test } from "vitest";
import { createConfig } from "../../config/index.ts";
import { Pipeline } from "../../dsp/index.ts";
import { gasLossDb } from "../../dsp/physics/calibration.ts";
import { simulatedDwells, uniformConfig } from "../support/simulated.ts";

/** By small steps along the beam, from the book's one-way rates at 9.4 GHz. */
function summedDb(altitudeM, elevationDeg, rangeM) {
  let sum = 0;
  for (let m = 5; m < rangeM; m += 10) {
    const heightM =
      altitudeM +
      m * Math.sin((elevationDeg * Math.PI) / 180) +
      (m * Math.cos((elevationDeg * Math.PI) / 180)) ** 2 / 17e6;
    sum += 0.02 * (0.006897 * Math.exp(-heightM / 6000) + 0.005771 * Math.exp(-heightM / 2100));
  }
  return sum;
}

test.each([
  [0, 0.5, 100_000],
  [0, 4.5, 60_000],
  [2000, 1, 60_000],
  [0, 90, 15_000],
  [300, 170, 40_000],
])("gas loss from %i m, at %f° and %i m", (altitude_m, elevationDeg, rangeM) => {
  const config = createConfig({ radar: { frequency_mhz: 9400 }, site: { altitude_m } });
  expect(gasLossDb(config, elevationDeg, rangeM) / summedDb(altitude_m, elevationDeg, rangeM)).toBeCloseTo(1, 2);
});

test("the same samples give less Z on a higher beam, unless the loss is set", async () => {
  const [{ dwell }] = await simulatedDwells(uniformConfig({ snr_db: 30 }), 1);
  const lessDb = (calibration) => {
    const pipeline = new Pipeline(uniformConfig({}, { calibration }));
    const [low, high] = [1, 10].map(
      (deg) => pipeline.process({ ...dwell, elevationDeg: dwell.elevationDeg.map(() => deg) }).fields.DBZH[599],
    );
    return low - high;
  };
  expect(lessDb({})).toBeCloseTo(summedDb(0, 1, 60_000) - summedDb(0, 10, 60_000), 1);
  expect(lessDb({ gas_db_per_km: 0.025 })).toBe(0);
});
