import { expect } from "vitest";
import { median, present } from "./statistics.ts";

const STEADY = { u_mps: 12, v_mps: -5, u_shear_per_s: 0, v_shear_per_s: 0 };
const near = (mps, within = 1) => expect.toSatisfy((value) => Math.abs(value - mps) < within);
const middle = (record, ...keys) => keys.map((key) => median(present(record[key])));

/** A small scene for each mode, and what its product must then say. */
export const MODES = [
  {
    preset: "profiler",
    values: {
      waveform: { gates: 12, pulses: 8192 },
      "profiler.fft_points": 64,
      "profiler.publish_spectra": true,
      "simulator.air": { ...STEADY, snr_db: 20 },
    },
    type: "wind_profile",
    check: (record) =>
      expect([...middle(record, "u_mps", "v_mps", "error_mps"), record.bird_layers]).toEqual([
        near(12),
        near(-5),
        near(0.8, 0.7),
        [],
      ]),
  },
  {
    preset: "spaced-antenna",
    values: { waveform: { gates: 7, pulses: 2500 }, "simulator.air": { ...STEADY, turbulence_mps: 0.25 } },
    type: "apparent_wind",
    check: (record) =>
      expect(middle(record, "apparent_u_mps", "apparent_v_mps")).toEqual([near(12, 2.5), near(-5, 2.5)]),
  },
  {
    preset: "x-band-multiplex",
    values: { "waveform.gates": 30 },
    type: "sweep",
    // 45 dwells of 32 ms make 90 radials.
    check: ({ radials, time, end_time }) =>
      expect([radials, Date.parse(end_time) - Date.parse(time) < 2500]).toEqual([90, true]),
  },
];
