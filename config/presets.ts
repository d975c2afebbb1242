import { VirgaError } from "./error.ts";
import type { Layer } from "./loading/layer.ts";
import type { ConfigInput } from "./schema/index.ts";

const PRESETS: Record<string, ConfigInput> = {
  /** A small dual-pol radar that sees 60 km. The schema's defaults describe it. */
  "x-band": {},
  /** The same with one receiver channel. */
  "x-band-single": { radar: { polarization: "single" } },
};

export const PRESET_NAMES: readonly string[] = Object.keys(PRESETS);

export function presetLayer(name = "x-band"): Layer {
  if (!PRESET_NAMES.includes(name)) {
    throw new VirgaError("config", `There is no preset "${name}". The presets are: ${PRESET_NAMES.join(", ")}.`);
  }
  return { origin: `preset ${name}`, values: PRESETS[name] };
}
