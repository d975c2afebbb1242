import { type Command, InvalidArgumentError } from "commander";
import { readSettings, type Settings } from "../../config/loading/resolve.ts";
import { PRESET_NAMES } from "../../config/presets.ts";

export const JSON_HELP = "report as JSON";

export interface SettingOptions {
  preset?: string;
  config?: string;
  set?: string[];
}

export const repeated = (value: string, all: string[] = []): string[] => [...all, value];

export function withSettingOptions(command: Command): Command {
  const once = (value: string, previous: string | undefined) => {
    if (previous !== undefined) throw new InvalidArgumentError("Give it only once.");
    return value;
  };
  return command
    .option("--preset <name>", `starting values: ${PRESET_NAMES.join(", ")} (default: x-band)`, once)
    .option("--config <file>", "YAML or JSON settings, laid over the preset", once)
    .option("--set <key.path=value>", "one setting, laid over the file; may be repeated", repeated);
}

export const settingsOf = ({ preset, config, set }: SettingOptions): Settings =>
  readSettings({ preset, file: config, set });

export const withExample = (command: Command, ...examples: string[]): Command =>
  command.addHelpText("after", `\nExample:\n${examples.map((example) => `  ${example}`).join("\n")}`);

/** A parser for an option's value. */
export const numberIn =
  (least: number, most: number, kind: "whole number" | "number" = "whole number") =>
  (text: string): number => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (value >= least && value <= most && (kind === "number" || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`It must be a ${kind} from ${least} to ${most}.`);
  };
