// A method that rewrites V's power must take off V's own noise, by the share that it has left, and then give it back.
// In weak weather any slip in that shows in ZDR and RHOHV.
import { describe, expect, test } from "vitest";
import { Pipeline } from "../../dsp/index.ts";
import { trips } from "../accuracy/studies/ambiguity.ts";
import { configOf, echo, filter, trial } from "../accuracy/trial.ts";
import { simulatedDwells } from "../support/simulated.ts";
import { mean, median, present } from "../support/statistics.ts";

const NOISE_H_DBM = -110;
const WEATHER = { snr_db: 12, zdr_db: 1, rhohv: 0.8, phidp_deg: 0, velocity_mps: 8, width_mps: 2 };
const ANY_SNR = { snr_db: -20 };
const UNCENSORED = { processing: { thresholds: { ZDR: ANY_SNR, PHIDP: ANY_SNR, RHOHV: ANY_SNR } } };
const STAGGER = { prt_us: [500, 750] };

const noiseOfV = (overHDb) => ({
  calibration: { noise_h_dbm: NOISE_H_DBM, noise_v_dbm: NOISE_H_DBM + overHDb },
  receiver: { full_scale_dbm: -20 },
});
/** V's weather is 4 dB over its noise, which is 7 dB over H's. */
const noisyV = (radials, ...layers) => trial(radials, noiseOfV(7), UNCENSORED, echo(WEATHER), ...layers);

/** Each gate's ZDR and RHOHV have a bias of their own from so few samples, so its covariances are pooled first. */
function expectTruePolarimetry({ gates }) {
  const kept = gates.map(({ got }) => got).filter(({ ZDR }) => !Number.isNaN(ZDR));
  const pooled = (of) => mean(kept.map((got) => of(10 ** (got.SNRH / 10), 10 ** ((got.SNRH - got.ZDR) / 10), got)));
  const [powerH, powerV] = [pooled((h) => h), pooled((_, v) => v)];
  const cross = pooled((h, v, { RHOHV, PHIDP }) => RHOHV * Math.sqrt(h * v) * Math.cos((PHIDP * Math.PI) / 180));
  expect(kept.length / gates.length).toBeGreaterThan(0.95);
  expect(Math.abs(10 * Math.log10(powerH / powerV) - WEATHER.zdr_db)).toBeLessThan(0.12);
  expect(Math.abs(cross / Math.sqrt(powerH * powerV) - WEATHER.rhohv)).toBeLessThan(0.02);
}

describe("where V is noisier than H, weak weather keeps its ZDR and RHOHV", () => {
  test.each([
    ["auto", {}],
    ["regression", {}],
    ["gmap", {}],
    ["clean-ap", {}],
    ["auto", STAGGER],
    ["sachi", STAGGER],
  ])("under clutter, with %s on %j", async (name, waveform) => {
    const result = await noisyV(1, filter(name), echo({ clutter_to_noise_db: 50 }), {
      waveform: { gates: 600, first_gate_m: 38_000, gate_spacing_m: 50, ...waveform },
    });
    expect(median(present(result.gates.map(({ got }) => got.CCORH)))).toBeLessThan(-25);
    expectTruePolarimetry(result);
  });

  // Only the noise in the notch is at stake here, so the clutter is wide.
  test("in a long dwell, which is filtered in parts", async () => {
    const clutter = { width_mps: 0.8 };
    const wide = { waveform: { pulses: 256, gates: 200 }, processing: { clutter }, simulator: { clutter } };
    expectTruePolarimetry(await noisyV(1, wide, echo({ clutter_to_noise_db: 50, velocity_mps: 13 })));
  });

  test("under clutter and a stagger's overlay", async () => {
    const result = await noisyV(
      3,
      { waveform: { ...STAGGER, first_gate_m: 124.9, gate_spacing_m: 249.827, gates: 450 } },
      echo({ clutter_to_noise_db: 40, bands: [{ from_m: 74_948, snr_db: 6, clutter_to_noise_db: null }] }),
    );
    expectTruePolarimetry(result.where(({ gate }) => gate < 150));
  });

  test("with a weaker second trip taken out", async () => {
    const result = await noisyV(
      1,
      { waveform: { phase_code: "sz-8-64", pulses: 128, gates: 400 }, simulator: { range_m: 149_896 } },
      trips({}, { snr_db: 11 }),
    );
    expectTruePolarimetry(result);
  });

  test("with the multi-lag estimator", async () => {
    const layers = [filter("none"), { waveform: { gates: 600 }, processing: { estimator: "multi-lag" } }];
    expectTruePolarimetry(await noisyV(1, ...layers, echo({ width_mps: 1 })));
  });
});

test.each([
  ["gmap", {}],
  ["clean-ap", {}],
  ["sachi", STAGGER],
])("%s judges V's clutter by V's noise, so V's gain changes nothing", async (name, waveform) => {
  const layers = [
    filter(name),
    echo({ ...WEATHER, clutter_to_noise_db: 50 }),
    { waveform: { gates: 100, ...waveform } },
  ];
  const [{ dwell }] = await simulatedDwells(configOf(noiseOfV(0), ...layers), 1);
  const fieldsAt = (gain) => {
    const gainDb = 20 * Math.log10(gain);
    const config = configOf(noiseOfV(gainDb), ...layers, { calibration: { zdr_correction_db: gainDb } });
    const isV = (at) => Math.floor(at / (2 * dwell.gates)) % 2 === 1;
    const samples = Float32Array.from(dwell.samples, (value, at) => (isV(at) ? gain * value : value));
    const { DBZH, ZDR, RHOHV } = new Pipeline(config).process({ ...dwell, samples, clipLevel: 1e9 }).fields;
    return [DBZH, ZDR, RHOHV].map(present);
  };
  const even = fieldsAt(1);
  expect(even[1].length).toBeGreaterThan(90);
  for (const gain of [1 / 8, 8])
    expect(fieldsAt(gain)).toEqual(even.map((values) => values.map((value) => expect.closeTo(value, 3))));
});
