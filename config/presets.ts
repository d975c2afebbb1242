import { VirgaError } from "./error.ts";
import type { Layer } from "./loading/layer.ts";
import type { ConfigInput } from "./schema/index.ts";

const TILTED = [0, 90, 180, 270].map((azimuth_deg) => ({ azimuth_deg, elevation_deg: 76 }));
const ZENITH = { azimuth_deg: 0, elevation_deg: 90 };

/** A boundary-layer profiler: an array of 8 × 8 that looks up, and at 14° from there to each side. */
const PROFILER = {
  mode: "profiler",
  radar: {
    frequency_mhz: 1357.5,
    polarization: "single",
    beamwidth_deg: 8.2,
    peak_power_w: 2000,
    antenna_gain_db: 26,
    noise_figure_db: 2,
  },
  waveform: { prt_us: 100, pulses: 32_768, pulse_code: "spano-8", pulse_width_us: 5.337, gates: 40 },
  scan: { cuts: [{ type: "beam-list", beams: [ZENITH, ...TILTED] }] },
  receiver: { full_scale_dbm: -40 },
  transmitter: { max_duty_cycle: 0.2 },
  antenna: {
    type: "electronic",
    array: { elevation_deg: 90, columns: 8, rows: 8, column_spacing_m: 0.17, row_spacing_m: 0.17 },
  },
  simulator: { clutter: { width_mps: 0.03 } },
} satisfies ConfigInput;

const PRESETS: Record<string, ConfigInput> = {
  /** A small dual-pol radar that sees 60 km. The schema's defaults describe it. */
  "x-band": {},
  /** The same with one receiver channel. */
  "x-band-single": { radar: { polarization: "single" } },
  /** A 2/3 stagger: ±32 m/s to 100 km. */
  "x-band-staggered": { waveform: { prt_us: [500, 750], gates: 1000 } },
  /** A long-PRT sweep and then an SZ(8/64) one: ±16 m/s to 150 km. */
  "x-band-sz2": {
    waveform: { first_gate_m: 125, gate_spacing_m: 249.827, pulse_width_us: 1.667, gates: 300 },
    scan: {
      cuts: [
        { type: "ppi", elevation_deg: 1, waveform: { prt_us: 1000, pulses: 32, gates: 600 } },
        { type: "ppi", elevation_deg: 1, waveform: { phase_code: "sz-8-64" } },
      ],
    },
  },
  /** A solid-state transmitter: a chirp 30 gates long, and a short pulse for the first 9 km. */
  "x-band-chirp": {
    waveform: { pulse_code: "chirp", pulse_width_us: 20.014 },
    transmitter: { max_duty_cycle: 0.1, max_pulse_width_us: 50 },
    radar: { peak_power_w: 1000 },
  },
  /** A receiver board on SPI under a fixed antenna: 30 km in 2 MB/s. */
  "x-band-spi": {
    receiver: { type: "spi" },
    waveform: { pulse_width_us: 1.667, gates: 120, first_gate_m: 250, gate_spacing_m: 250 },
    scan: { cuts: [{ type: "fixed", azimuth_deg: 0, elevation_deg: 2, radials: 100 }] },
  },
  /** An array that scans a sector of 90° with two beams at once. */
  "x-band-multiplex": {
    multiplex: { separation_deg: 45 },
    antenna: {
      type: "electronic",
      array: { azimuth_deg: 270, elevation_deg: 1.5, columns: 64, column_spacing_m: 0.018 },
    },
    waveform: { gates: 400, gate_spacing_m: 100 },
    scan: { cuts: [{ type: "sector", elevation_deg: 1.5, from_azimuth_deg: 225, to_azimuth_deg: 315 }] },
  },
  profiler: PROFILER,
  /** The same with a vertical dwell that listens for a sound wave. */
  "profiler-rass": {
    ...PROFILER,
    profiler: { rass: { enabled: true } },
    scan: {
      cuts: [
        ...PROFILER.scan.cuts,
        { type: "fixed", ...ZENITH, waveform: { pulse_code: "none", pulse_width_us: 0.667 } },
      ],
    },
  },
  /** The S-band array of Zhang and Doviak (2007), looking up, with a receiver on each quarter. */
  "spaced-antenna": {
    mode: "spaced-antenna",
    radar: { frequency_mhz: 3196, polarization: "single", beamwidth_deg: 1.53, antenna_gain_db: 41 },
    waveform: { prt_us: 2000, pulses: 5000, pulse_width_us: 1.667, gates: 12, first_gate_m: 1000, gate_spacing_m: 250 },
    scan: { cuts: [{ type: "fixed", ...ZENITH }] },
    simulator: { air: { u_mps: 12, snr_db: 20 } },
  },
};

export const PRESET_NAMES: readonly string[] = Object.keys(PRESETS);

export function presetLayer(name = "x-band"): Layer {
  if (!PRESET_NAMES.includes(name)) {
    throw new VirgaError("config", `There is no preset "${name}". The presets are: ${PRESET_NAMES.join(", ")}.`);
  }
  return { origin: `preset ${name}`, values: PRESETS[name] };
}
