import type { Config } from "../../config/schema/index.ts";
import { openPhaseShifter } from "../phase-shifter/open.ts";
import type { Platform } from "../platform.ts";
import type { Antenna } from "./antenna.ts";
import { electronicAntenna } from "./electronic.ts";
import { Rotator } from "./rotator.ts";
import { SpinningAntenna } from "./spinning.ts";

export async function openAntenna(config: Config, platform: Platform): Promise<Antenna> {
  switch (config.antenna.type) {
    case "electronic":
      return electronicAntenna(config, openPhaseShifter(config, platform), platform.clock);
    case "rotctld":
      return Rotator.open(config, platform);
    case "ssi":
      return new SpinningAntenna(config, platform);
    default:
      // A fixed antenna, and the simulator's perfect one, are where the scan plan says.
      return {};
  }
}
