// The example of Zhang and Doviak (2007), figure 5, from their equation 13.

import { expect, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { twoWayDeviationRad } from "../../dsp/physics/air.ts";
import { driftOf, dualBeamwidth, fitCorrelations, turbulenceMps, windMps } from "../../dsp/spaced/analysis.ts";
import { sweepProducts } from "../support/simulated.ts";
import { mean } from "../support/statistics.ts";

const K = (2 * Math.PI) / 0.0938;
const [TRANSMIT_RAD, RECEIVE_RAD] = [0.65, 1.3].map((deg) => (deg * Math.PI) / 180);
const SIGMA = (TRANSMIT_RAD * RECEIVE_RAD) / Math.hypot(TRANSMIT_RAD, RECEIVE_RAD);
/** The receivers are the array's halves, so each beam is wider in azimuth alone. */
const BEAM = { a: (K * SIGMA) ** 2 / 2, b: (K * TRANSMIT_RAD) ** 2 / 4, h: 0 };
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

function analysed(rangeM, rightShear, upShear) {
  const [vy, vz] = [20 + rangeM * rightShear, 5 + rangeM * upShear];
  const size = (right, up, t) =>
    Math.exp(
      -2 * K ** 2 * (0.25 * t * t + (SIGMA * (vy * t - right / 2)) ** 2 + (TRANSMIT_RAD * (vz * t - up / 2)) ** 2 / 2),
    );
  const correlations = [
    [0, 0],
    [1.46, 0],
    [0, 1.46],
    [1.46, 1.46],
  ].flatMap(([right, up]) =>
    [-3, -2, -1, 0, 1, 2, 3].map((ms) => ({ right, up, lagSeconds: ms / 1000, size: size(right, up, ms / 1000) })),
  );
  const fit = fitCorrelations(correlations);
  return { fit, drift: driftOf(correlations, fit, 1e-5) };
}

test("the correlation at no lag, and the ratio at 1 ms", () => {
  const { fit, drift } = analysed(30_000, 0, 0);
  expect(twoWayDeviationRad(0.65 * 2.3548, 1.3 * 2.3548)).toBeCloseTo(0.010147, 6);
  expect(fit.sizeOf({ right: 1.46, up: 0, lagSeconds: 0 })).toBeCloseTo(0.61117, 5);
  expect(4 * drift[0] * 1.46 * 0.001).toBeCloseTo(0.05396, 5);
});

test.each([
  [10, 4.536, 0.6497],
  [20, 3.566, 0.6413],
  [40, 1.988, 0.6278],
  [80, 0.736, 0.6173],
])("at %d km, vertical shear moves the peak to %d ms, and neither the wind nor the turbulence", (km, ms, size) => {
  const { fit, drift } = analysed(1000 * km, 0, 0.002);
  const lagSeconds = (1.46 * drift[0]) / fit.decay;
  expect([1000 * lagSeconds, fit.sizeOf({ right: 1.46, up: 0, lagSeconds })]).toEqual([
    expect.closeTo(ms, 3),
    expect.closeTo(size, 4),
  ]);
  const wind = windMps(drift, BEAM);
  expect([wind, windMps(drift, fit)]).toEqual(Array(2).fill(near([20, 5 + 2 * km], 4)));
  expect(turbulenceMps(fit.decay, K, drift, wind)).toBeCloseTo(0.5, 4);
});

test.each([
  [0.002, 80],
  [-0.002, -40],
])("a shear of %d along the baseline reads as a wind of %d m/s", (shear, mps) =>
  expect(windMps(analysed(30_000, shear, 0).drift, BEAM)[0]).toBeCloseTo(mps, 4),
);

test("two beam widths part shear from turbulence, by their equations 18 and 19", () => {
  const decayOf = (deviationRad) => 2 * K ** 2 * (0.25 + (deviationRad * 60) ** 2);
  const baselinesM = [0, 1.46, 1.46, 1.46 * Math.SQRT2];
  const found = dualBeamwidth(decayOf(SIGMA), decayOf(TRANSMIT_RAD / Math.SQRT2), K, K * SIGMA, baselinesM);
  expect([found.apparentMps / 60, found.turbulenceMps]).toEqual(near([1, 0.5], 2));
});

test("simulated scatterers give their wind, dwell after dwell", async () => {
  const air = { u_mps: 16, v_mps: -12, u_shear_per_s: 0, v_shear_per_s: 0 };
  const config = createConfig({ waveform: { gates: 3 }, simulator: { air } }, "spaced-antenna");
  const { products } = await sweepProducts(config, 2);
  const missesMps = products.map((wind) => Math.hypot(mean(wind.apparent_u_mps) - 16, mean(wind.apparent_v_mps) + 12));
  expect(missesMps).toHaveLength(2);
  expect(Math.max(...missesMps)).toBeLessThan(3);
});
