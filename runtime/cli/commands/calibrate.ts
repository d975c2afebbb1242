import { stringify } from "yaml";
import { VirgaError } from "../../../config/error.ts";
import { withOverride } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import type { Meter } from "../../../dsp/calibration/meter.ts";
import { NoiseMeter } from "../../../dsp/calibration/noise.ts";
import { ReflectivityMeter, type Target } from "../../../dsp/calibration/reflectivity.ts";
import { SystemPhidpMeter } from "../../../dsp/calibration/system-phidp.ts";
import { ZdrMeter } from "../../../dsp/calibration/zdr.ts";
import { Chain } from "../../../dsp/chain.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { rounded } from "../../messages/radial-record.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { printJson } from "../terminal.ts";

const MOST_RADIALS = 50_000;

interface CalibrateOptions extends SettingOptions {
  rangeM?: number;
  sphereM?: number;
  trihedralM?: number;
  crossSectionM2?: number;
  json?: boolean;
}

function targetOf({ rangeM = 0, sphereM, trihedralM, crossSectionM2 }: CalibrateOptions): Target {
  if (sphereM) return { rangeM, sphereM };
  if (trihedralM) return { rangeM, trihedralM };
  if (crossSectionM2) return { rangeM, crossSectionM2 };
  throw new VirgaError("usage", "Say what the target is, with --sphere-m, --trihedral-m or --cross-section-m2.");
}

const METERS = {
  reflectivity: ["radar constant", (options) => new ReflectivityMeter(targetOf(options))],
  zdr: ["ZDR offset", () => new ZdrMeter()],
  phidp: ["system PHIDP", () => new SystemPhidpMeter()],
  noise: ["noise", () => new NoiseMeter()],
} satisfies Record<string, [quantity: string, make: (options: CalibrateOptions) => Meter]>;

export function calibrate(name: keyof typeof METERS, file: string, options: CalibrateOptions): void {
  const [quantity, make] = METERS[name];
  const meter: Meter = make(options);
  let current: { config: Config; chain: Chain } | undefined;
  let radials = 0;
  for (const item of openRecording(file, withOverride(settingsOf(options), "the command", meter.overrides))) {
    if (item.kind === "config") {
      const { kernels } = selectKernels(item.config.processing.kernels);
      current = { config: item.config, chain: new Chain(item.config, kernels, current?.chain) };
    } else if (item.kind === "dwell" && current) {
      for (const radial of current.chain.process(item.dwell, false)) meter.add(radial, current.config);
      if (++radials === MOST_RADIALS) break;
    }
  }
  const result = meter.result();
  if (typeof result === "string") throw new VirgaError("recording", `${file} cannot give the ${quantity}. ${result}.`);

  const { unit, notes, calibration } = result;
  const [value, uncertainty] = [rounded(result.value, 2), Math.ceil(100 * result.uncertainty) / 100];
  if (options.json) {
    printJson({ quantity, value, uncertainty, unit, notes, config: { calibration } });
    return;
  }
  // The whole output is a config file.
  for (const line of [`The ${quantity} is ${value} ± ${uncertainty} ${unit}.`, ...notes]) console.log(`# ${line}`);
  process.stdout.write(stringify({ calibration }));
}
