import { expect, test } from "vitest";
import { gaussianIm, gaussianRe, hash } from "../../drivers/simulator/random.ts";
import { GateFlag } from "../../dsp/index.ts";
import { LAG_VALUES, LAGS, peakRad, peakThreshold } from "../../dsp/moments/spectral-peak.ts";
import { echo, filter, trial } from "../accuracy/trial.ts";

const WEAK = [
  { waveform: { gates: 300 }, processing: { noise: { estimate: false } } },
  echo({ snr_db: -4, velocity_mps: -9, width_mps: 1.5, zdr_db: 0 }),
];
const weak = (...layers) => trial(1, ...WEAK, ...layers);

test.each([16, 64])("noise of %i pulses passes the threshold about as often as asked", (pulses) => {
  const [trials, threshold, lags] = [8000, peakThreshold(pulses, 0.03), new Float32Array(LAG_VALUES)];
  let passed = 0;
  for (let index = 0; index < trials; index++) {
    const bits = Array.from({ length: pulses }, (_, pulse) => hash(hash(pulses, index), pulse));
    const [re, im] = [bits.map(gaussianRe), bits.map(gaussianIm)];
    lags.fill(0);
    for (let lag = 0; lag <= LAGS; lag++) {
      for (let at = 0; at + lag < pulses; at++) {
        lags[2 * lag] += (re[at] * re[at + lag] + im[at] * im[at + lag]) / pulses;
        lags[2 * lag + 1] += (re[at] * im[at + lag] - im[at] * re[at + lag]) / pulses;
      }
    }
    passed += Number(!Number.isNaN(peakRad(lags, 0, threshold)));
  }
  expect(passed / trials).toBeGreaterThan(0.015);
  expect(passed / trials).toBeLessThan(0.036);
});

test("a weak echo has its power and its velocity, and neither width nor polarimetry", async () => {
  const result = await weak();
  expect(result.percentWithin("VRADH", 3)).toBeGreaterThan(90);
  expect(Math.abs(result.powerBiasDb())).toBeLessThan(0.5);
  expect([result.percentKept("WRADH"), result.percentKept("ZDR")]).toEqual([0, 0]);
  expect(result.share(({ flags }) => flags === GateFlag.noise)).toBe(1);
});

test("a threshold that is set rules its own field, and no other", async () => {
  const result = await weak({ processing: { thresholds: { DBZH: { snr_db: 0 }, VRADH: { sqi: 0.6 } } } });
  expect(result.share(({ got }) => got.SNRH < 0 && !Number.isNaN(got.DBZH))).toBe(0);
  expect(result.share(({ got }) => got.SQIH < 0.6 && !Number.isNaN(got.VRADH))).toBe(0);
  expect(result.percentKept("SNRH")).toBeGreaterThan(90);
  expect((await weak({ processing: { weak_echo: false } })).share(({ got }) => got.SNRH < 0)).toBe(0);
});

test("ground under the noise is not taken for a weak echo, unless nothing is filtered", async () => {
  const ground = [echo({ snr_db: null, clutter_to_noise_db: -4 })];
  expect((await weak(...ground)).percentKept("DBZH")).toBeLessThan(10);
  expect((await weak(...ground, filter("none"))).percentKept("DBZH")).toBeGreaterThan(40);
});

test("noise that is 1 dB over its calibration is not taken for a weak echo", async () => {
  const result = await trial(3, WEAK[0], echo({ snr_db: null }), { simulator: { noise_error_db: 1 } });
  expect(result.percentKept("DBZH")).toBeLessThan(1);
});

test("a weak echo at rest is found where there is no ground", async () => {
  expect((await weak(echo({ snr_db: -2, velocity_mps: 0 }))).percentWithin("VRADH", 3)).toBeGreaterThan(90);
});
