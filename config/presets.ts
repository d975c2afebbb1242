import { VirgaError } from "./error.ts";
import type { Layer } from "./loading/layer.ts";
import type { ConfigInput } from "./schema/index.ts";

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
};

export const PRESET_NAMES: readonly string[] = Object.keys(PRESETS);

export function presetLayer(name = "x-band"): Layer {
  if (!PRESET_NAMES.includes(name)) {
    throw new VirgaError("config", `There is no preset "${name}". The presets are: ${PRESET_NAMES.join(", ")}.`);
  }
  return { origin: `preset ${name}`, values: PRESETS[name] };
}
