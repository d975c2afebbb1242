import { VirgaError } from "../error.ts";
import { presetLayer } from "../presets.ts";
import type { Fault } from "../rules/fault.ts";
import { faultsBetweenKeys } from "../rules/index.ts";
import { type Config, type ConfigInput, configSchema } from "../schema/index.ts";
import { describeFault, faultsOfIssue, unknownKeys } from "./explain.ts";
import { type Layer, merged, valueAt } from "./layer.ts";
import { assignmentLayer, fileLayer } from "./sources.ts";

const FAULTS_SHOWN = 10;

/** The sources of a config. They are kept apart because a recording's metadata goes between them. */
export interface Settings {
  preset: Layer;
  user: Layer[];
}

export interface ConfigSources {
  preset?: string;
  /** A YAML or JSON file. */
  file?: string;
  /** Each `key.path=value`. */
  set?: readonly string[];
}

export function readSettings({ preset, file, set = [] }: ConfigSources): Settings {
  return {
    preset: presetLayer(preset),
    user: [...(file === undefined ? [] : [fileLayer(file)]), ...set.map(assignmentLayer)],
  };
}

export const withOverride = (settings: Settings, origin: string, values: ConfigInput): Settings => ({
  ...settings,
  user: [...settings.user, { origin, values }],
});

export const isSetByUser = ({ user }: Settings, ...path: string[]): boolean =>
  user.some(({ values }) => valueAt(values, path) !== undefined);

function refuse(faults: Iterable<Fault>, layers: readonly Layer[]): void {
  const lines = new Map<string, Fault | undefined>();
  for (const fault of faults) {
    if (lines.size === FAULTS_SHOWN) {
      lines.set("There are more faults.", undefined);
      break;
    }
    lines.set(describeFault(fault, layers), fault);
  }
  if (lines.size > 0)
    throw new VirgaError(
      "config",
      [...lines.keys()].join("\n"),
      [...lines.values()].filter((each) => each !== undefined),
    );
}

/** Throws if there are faults, each named with the place where its key was set. */
export const refuseFaults = (settings: Settings, faults: Iterable<Fault>): void =>
  refuse(faults, [settings.preset, ...settings.user]);

/** Merges the preset, a recording's metadata and the user's settings, in that order, and checks the result. */
export function resolveConfig(settings: Settings, recording?: Layer): Config {
  const layers = [settings.preset, ...(recording ? [recording] : []), ...settings.user];
  const values = layers.reduce<unknown>((sofar, layer) => merged(sofar, layer.values), configSchema.parse({}));
  refuse(unknownKeys(values), layers);
  const parsed = configSchema.safeParse(values);
  refuse(parsed.error?.issues.flatMap((issue) => faultsOfIssue(issue, values)) ?? [], layers);
  const config = parsed.data as Config;
  refuse(faultsBetweenKeys(config), layers);
  return config;
}

/** A checked config from a preset, a file and assignments. Throws a `VirgaError` that names each fault. */
export const loadConfig = (sources: ConfigSources = {}): Config => resolveConfig(readSettings(sources));

/** A checked config from values laid over a preset. Throws a `VirgaError` that names each fault. */
export const createConfig = (values: ConfigInput = {}, preset?: string): Config =>
  resolveConfig(withOverride(readSettings({ preset }), "config", values));
