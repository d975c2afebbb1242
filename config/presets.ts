import { VirgaError } from "./error.ts";
import type { Layer } from "./loading/layer.ts";
import type { ConfigInput } from "./schema/index.ts";

const PRESETS: Record<string, ConfigInput> = {
  /** A small dual-pol radar that sees 60 km. The schema's defaults describe it. */
  "x-band": {},
  /** The same with one receiver channel. */
  "x-band-single": { radar: { polarization: "single" } },
  /** A receiver board on SPI under a fixed antenna: 30 km in 2 MB/s. */
  "x-band-spi": {
    receiver: { type: "spi" },
    waveform: { pulse_width_us: 1.667, gates: 120, first_gate_m: 250, gate_spacing_m: 250 },
    calibration: { radar_constant_db: 78, noise_h_dbm: -110 },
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
