import type { Config } from "../schema/index.ts";
import type { ModeDescription } from "./description.ts";
import { profiler } from "./profiler.ts";
import { spacedAntenna } from "./spaced-antenna.ts";
import { weather } from "./weather.ts";

/** Every mode, by its name in the config. Recordings name a mode by its place here, so new ones go at the end. */
export const MODES = { weather, profiler, "spaced-antenna": spacedAntenna };

export type ModeName = keyof typeof MODES;

export const MODE_NAMES = Object.keys(MODES) as readonly ModeName[];

export const modeOf = ({ mode }: Pick<Config, "mode">): ModeDescription => MODES[mode];

/** For a name that another radar sent, whose release may know more modes than this one. */
export const modeNamed = (name: string | undefined): ModeDescription | undefined =>
  Object.entries(MODES).find(([known]) => known === name)?.[1];
