import type { ConfigInput } from "../../config/schema/index.ts";

export interface BenchCase {
  work: string;
  config: ConfigInput;
}

/** 64 pulses of 2000 gates in two channels, with weather 20 dB over the noise in every gate. */
const RADIAL: ConfigInput = {
  waveform: { pulses: 64, gates: 2000, prt_us: 1000, gate_spacing_m: 50 },
  radar: { frequency_mhz: 2802 },
  simulator: { scene: "uniform", uniform: { snr_db: 20, velocity_mps: 12, width_mps: 4 } },
};

export const BENCH_CASES: Record<string, BenchCase> = {
  "pulse-pair": {
    work: "All moments, no filter",
    config: { ...RADIAL, processing: { clutter: { filter: "none" } } },
  },
};
