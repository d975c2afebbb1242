import { merged } from "../../../config/loading/layer.ts";
import type { ConfigInput } from "../../../config/schema/index.ts";

export interface BenchCase {
  work: string;
  /** Its last cut is timed. A cut before that is a long-PRT sweep, which is processed once. */
  config: ConfigInput;
}

const BEAM = { type: "fixed", azimuth_deg: 0, elevation_deg: 1 } as const;

/** 64 pulses of 2000 gates in two channels, with weather 20 dB over the noise in every gate, at every velocity. */
const RADIAL: ConfigInput = {
  waveform: { pulses: 64, gates: 2000, prt_us: 1000, gate_spacing_m: 50 },
  radar: { frequency_mhz: 2802 },
  scan: { cuts: [BEAM] },
  // The peers' work and no more: the whole radial has the rest.
  processing: {
    interference: false,
    instrument: { tones: false, imbalance: false, pulse_errors: false, clipping: false },
    noise: { max_change_db: 10 },
    weak_echo: false,
    clutter: { filter: "none", width_mps: 0.28, context: false },
  },
  products: { screening: { enabled: false } },
  simulator: {
    scene: "uniform",
    clutter: { width_mps: 0.28 },
    uniform: { snr_db: 20, velocity_mps: 0, velocity_spread_mps: 26.7, width_mps: 4 },
  },
};

const CLUTTER = merged(RADIAL, {
  processing: { clutter: { filter: "auto" } },
  simulator: { uniform: { clutter_to_noise_db: 60 } },
});

export const BENCH_CASES: Record<string, BenchCase> = {
  "pulse-pair": { work: "All moments, no filter", config: RADIAL },
  clutter: { work: "The auto filter, with clutter 40 dB over weather in every gate", config: CLUTTER as ConfigInput },
  staggered: {
    work: "The same at a 2/3 stagger",
    config: merged(CLUTTER, {
      waveform: { prt_us: [1000, 1500] },
      simulator: { uniform: { velocity_spread_mps: 53.4 } },
    }) as ConfigInput,
  },
  sz2: {
    work: "One channel, two trips in every gate, no clutter",
    config: merged(RADIAL, {
      radar: { polarization: "single" },
      // One trip is exactly the 2000 gates.
      waveform: { first_gate_m: 37.474, gate_spacing_m: 74.9481 },
      scan: {
        cuts: [
          { ...BEAM, waveform: { prt_us: 3000, pulses: 32, gates: 4000 } },
          { ...BEAM, waveform: { phase_code: "sz-8-64" } },
        ],
      },
      simulator: { uniform: { width_mps: 2, bands: [{ to_m: 149_896, snr_db: 40 }] } },
    }) as ConfigInput,
  },
};
