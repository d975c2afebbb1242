import type { ModeName } from "../../config/modes/index.ts";
import type { Config } from "../../config/schema/index.ts";
import type { ModeProcessing } from "./processing.ts";
import { profiler } from "./profiler.ts";
import { spacedAntenna } from "./spaced-antenna.ts";
import { weather } from "./weather.ts";

const PROCESSING: Record<ModeName, ModeProcessing> = { weather, profiler, "spaced-antenna": spacedAntenna };

export const processingOf = ({ mode }: Config): ModeProcessing => PROCESSING[mode];
