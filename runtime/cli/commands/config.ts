import { resolveConfig, revisionOf, withoutSecrets } from "../../../config/loading/resolve.ts";
import { checkFeasible } from "../../check/feasibility.ts";
import type { CutFigures, Figures } from "../../check/figures.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { printJson } from "../terminal.ts";

export interface CheckOptions extends SettingOptions {
  json?: boolean;
}

const CUTS_ACROSS = 5;
const short = (value: number): number => Number(value.toPrecision(4));

const ROWS: [label: string, key: Exclude<keyof CutFigures, "type">, unit: string][] = [
  ["Radials", "radials", ""],
  ["  of which blanked", "blanked_radials", ""],
  ["Time", "duration_s", "s"],
  ["Dwell", "dwell_ms", "ms"],
  ["Unambiguous range", "unambiguous_range_km", "km"],
  ["Last gate", "last_gate_km", "km"],
  ["Range resolution", "range_resolution_m", "m"],
  ["Unambiguous velocity", "nyquist_mps", "± m/s"],
  ["Velocity resolution", "velocity_resolution_mps", "m/s"],
  ["Duty cycle", "duty_cycle", "%"],
  ["Link load", "link_mb_per_s", "MB/s"],
  ["  of what it carries", "link_share", "%"],
  ["MQTT load", "mqtt_kb_per_s", "kB/s"],
  ["DSP load", "dsp_ms", "ms"],
  ["  of the dwell", "dsp_share", "%"],
];

function printFigures({ cuts: all, volume_s: volumeSeconds, kernels }: Figures, budgetShare: number): void {
  const row = (label: string, unit: string, cells: unknown[]) =>
    console.log(label.padEnd(22) + unit.padEnd(6) + cells.map((cell) => String(cell).padStart(13)).join(""));
  for (let first = 0; first < all.length; first += CUTS_ACROSS) {
    const cuts = all.slice(first, first + CUTS_ACROSS);
    console.log();
    row(
      "Cut",
      "",
      cuts.map(({ type }, index) => `${first + index} ${type}`),
    );
    for (const [label, key, unit] of ROWS.filter(([, key]) => all.some((cut) => cut[key]))) {
      row(
        label,
        unit,
        cuts.map((cut) => short((cut[key] ?? 0) * (unit === "%" ? 100 : 1))),
      );
    }
  }
  console.log(`\nVolume time: ${short(volumeSeconds)} s, apart from steering and slews.`);
  console.log(`The DSP load was measured here, on the ${kernels} kernels. Its budget is ${short(100 * budgetShare)}%.`);
}

export function checkConfig(file: string | undefined, options: CheckOptions): void {
  const settings = settingsOf({ ...options, config: file ?? options.config });
  const config = resolveConfig(settings);
  const figures = checkFeasible(settings, config);
  if (options.json) {
    printJson({ revision: revisionOf(config), figures: figures ?? null, config: withoutSecrets(config) });
    return;
  }
  console.log(`The config is valid. Its revision is ${revisionOf(config)}.`);
  if (figures) printFigures(figures, config.loop.budget_share);
}
