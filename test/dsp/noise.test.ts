import { expect, test } from "vitest";
import { Pipeline } from "../../dsp/index.ts";
import { configOf, echo, filter, trial } from "../accuracy/trial.ts";
import { simulatedDwells } from "../support/simulated.ts";

const ONE_CHANNEL = { radar: { polarization: "single" }, waveform: { prt_us: 1000, gates: 400 } };

/** A radial of noise alone that is this far over its calibration, and the notices that it causes. */
async function noiseOff(db: number, max_change_db: number | null = null) {
  const config = configOf(ONE_CHANNEL, echo({ snr_db: null }), { processing: { noise: { max_change_db } } });
  const [{ dwell }] = await simulatedDwells(config, 1);
  const pipeline = new Pipeline(config);
  const notices: string[] = [];
  pipeline.onNotice = (message) => notices.push(message);
  return { radial: pipeline.process({ ...dwell, sampleScale: dwell.sampleScale * 10 ** (db / 20) }), notices };
}

test.each([5, 6])("with one channel, weather %i m/s wide in every gate is not taken for noise", async (width_mps) => {
  const result = await trial(3, ONE_CHANNEL, filter("none"), echo({ snr_db: 6, velocity_mps: 3, width_mps }));
  expect(result.percentKept("DBZH")).toBeGreaterThan(99);
  expect(Math.abs(result.powerBiasDb())).toBeLessThan(0.3);
});

test.each([5, 25])("with one channel, a true rise of the noise by %i dB is still measured", async (db) => {
  const { radial, notices } = await noiseOff(db);
  expect([radial.instrument?.noiseRiseDb, notices]).toEqual([expect.closeTo(db, 0), []]);
});

test.each([
  [12, 10, /dB over its calibration/],
  [-12, 10, /dB under its calibration/],
  [-12, null, /dB under its calibration/],
])("noise that is %i dB off its calibration, with a limit of %s, gives a notice", async (db, mostDb, words) => {
  const { radial, notices } = await noiseOff(db, mostDb);
  expect([radial.isNoiseMeasured, notices]).toEqual([false, [expect.stringMatching(words)]]);
});

test("in a stagger, the interference filter spares the far gates, and mends a hit there", async () => {
  const layers = [
    { waveform: { prt_us: [500, 750], first_gate_m: 124.9, gate_spacing_m: 249.827, gates: 450 } },
    echo({ snr_db: null, velocity_mps: 9, bands: [{ from_m: 74_948, snr_db: 20 }] }),
  ];
  const [{ dwell }] = await simulatedDwells(configOf(...layers), 1);
  const row = 2 * dwell.channels * dwell.gates;
  for (let at = 0; at < dwell.samples.length; at++) {
    if (Math.floor(at / row) % 2 === 0 && (at >> 1) % dwell.gates >= 300) dwell.samples[at] = 0;
  }
  const farDb = (interference: boolean) => {
    const { SNRH = [] } = new Pipeline(configOf(...layers, { processing: { interference } })).process(dwell).fields;
    return Array.from(SNRH)
      .slice(300)
      .reduce((sum, db) => sum + db / 150, 0);
  };
  const cleanDb = farDb(false);
  expect(farDb(true)).toBeCloseTo(cleanDb, 1);
  for (let at = 21 * row; at < 22 * row; at++) dwell.samples[at] *= 100;
  expect(farDb(false)).toBeGreaterThan(cleanDb + 10);
  expect(Math.abs(farDb(true) - cleanDb)).toBeLessThan(0.3);
});

test("echo in every gate, each with its own velocity, is not taken for a link at a low Nyquist velocity", async () => {
  const waveform = { prt_us: 2000, pulses: 32, gates: 1000 };
  const result = await trial(20, { waveform }, filter("none"), echo({ snr_db: 8, velocity_spread_mps: 4 }));
  expect(result.radials.filter(({ isNoiseMeasured }) => isNoiseMeasured)).toEqual([]);
});
