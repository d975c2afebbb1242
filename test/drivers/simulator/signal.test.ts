import { expect, test } from "vitest";
import { addEcho } from "../../../drivers/simulator/echo.ts";
import { GateFlag } from "../../../dsp/index.ts";
import { estimates, simulatedDwells, uniformConfig } from "../../support/simulated.ts";
import { mean, present } from "../../support/statistics.ts";

const ECHO = { powerH: 4, powerV: 1, velocityMps: 3, widthMps: 1.5, phidpRad: 1, rhohv: 0.8 };

function series(key, offsets, changes = {}, startSeconds = 3e7) {
  const out = new Float64Array(4 * offsets.length);
  addEcho({ ...ECHO, key, ...changes }, 0.032, { startSeconds, offsetSeconds: Float64Array.from(offsets) }, out);
  return out;
}

test("the covariance at irregular times is that of a Gaussian spectrum", () => {
  const offsets = [0, 0.00031, 0.0009, 0.001, 0.0027, 0.0052];
  const draws = Array.from({ length: 40_000 }, (_, key) => series(key, offsets));
  const product = (a, b) => [
    mean(draws.map((x) => x[a] * x[b] + x[a + 1] * x[b + 1])),
    mean(draws.map((x) => x[a] * x[b + 1] - x[a + 1] * x[b])),
  ];
  const near = (size, phase) =>
    [size * Math.cos(phase), size * Math.sin(phase)].map((value) => expect.closeTo(value, 1));
  for (const [pulse, seconds] of offsets.entries()) {
    const size = 4 * Math.exp(-8 * ((Math.PI * 1.5 * seconds) / 0.032) ** 2);
    expect(product(0, 4 * pulse)).toEqual(near(size, (-4 * Math.PI * 3 * seconds) / 0.032));
  }
  expect(product(2, 2)).toEqual(near(1, 0));
  expect(product(0, 2)).toEqual(near(0.8 * 2, 1));
});

test("an echo runs on from one dwell to the next", () => {
  const whole = series(1, [0, 0.001, 0.002, 0.003], {}, 5);
  expect([...series(1, [0, 0.001], {}, 5.002)]).toEqual([...whole.slice(8)].map((value) => expect.closeTo(value, 8)));
});

test("clutter has no spectral floor within 110 dB", () => {
  // Eight differences in a row remove all that is slow, and pass white noise with a gain of C(16, 8).
  const offsets = Array.from({ length: 2000 }, (_, pulse) => pulse * 5e-4);
  let values = [...series(1, offsets, { velocityMps: 0, widthMps: 0.15, powerH: 1 })].filter((_, n) => n % 4 === 0);
  for (let order = 0; order < 8; order++) values = values.slice(1).map((value, n) => value - values[n]);
  expect(10 * Math.log10(mean(values.map((value) => value ** 2)) / 12_870)).toBeLessThan(-110);
});

test("the seed alone decides the samples", async () => {
  const samplesOf = async (seed) =>
    (await simulatedDwells(uniformConfig({}, { simulator: { seed }, waveform: { gates: 5 } }), 2))[1].dwell.samples;
  expect(await samplesOf(5)).toEqual(await samplesOf(5));
  expect(await samplesOf(5)).not.toEqual(await samplesOf(6));
});

test("a 12-bit ADC gives 12-bit codes, and the calibrated noise", async () => {
  const config = uniformConfig({ snr_db: null }, { simulator: { adc_bits: 12 }, receiver: { full_scale_dbm: -44 } });
  const [{ dwell }] = await simulatedDwells(config, 1);
  expect(dwell.samples.every((count) => count % 16 === 0)).toBe(true);
  const power = 2 * mean(Array.from(dwell.samples, (count) => (count * dwell.sampleScale) ** 2));
  expect(10 * Math.log10(power)).toBeCloseTo(-108, 1);
});

test("an echo past full scale clips, and is flagged", async () => {
  const { fields, flags } = await estimates(uniformConfig({ snr_db: 88 }), 1);
  expect(flags.every((flag) => flag & GateFlag.saturated)).toBe(true);
  expect(present(fields.DBZH)).toEqual([]);
  expect(mean(fields.VRADH)).toBeCloseTo(5, 0);
});

test("clutter stands still, at its stated power", async () => {
  const { fields } = await estimates(uniformConfig({ snr_db: null, clutter_to_noise_db: 40 }), 20);
  expect(10 * Math.log10(mean(present(fields.SNRH).map((db) => 10 ** (db / 10))))).toBeCloseTo(40, 0);
  expect(Math.abs(mean(present(fields.VRADH)))).toBeLessThan(0.02);
});
