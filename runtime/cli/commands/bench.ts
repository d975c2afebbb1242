import { cpus } from "node:os";
import { VirgaError } from "../../../config/error.ts";
import { loadConfig, resolveConfig } from "../../../config/loading/resolve.ts";
import { PRESET_NAMES } from "../../../config/presets.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { type Capacity, measureCapacity, STAGES } from "../../tools/bench/capacity.ts";
import { BENCH_CASES } from "../../tools/bench/cases.ts";
import { type CaseResult, measureCase } from "../../tools/bench/measure.ts";
import { type SettingOptions, settingsOf } from "../options.ts";
import { type BrokerOptions, connectBroker, loginOf } from "../remote-session.ts";
import { aligned, printJson } from "../terminal.ts";

interface BenchOptions extends BrokerOptions, SettingOptions {
  fleet?: number;
  kernels: KernelName | "auto";
  seconds: number;
  soak?: number;
  json?: boolean;
}

function flagsOf({ preset, config, set = [] }: SettingOptions): string[] {
  const given = [["--preset", preset], ["--config", config], ...set.map((assignment) => ["--set", assignment])];
  return given.flatMap(([flag = "", value]) => (value === undefined ? [] : [flag, value]));
}

async function benchLive(options: BenchOptions): Promise<void> {
  const { soak: seconds = 0, fleet, broker, kernels } = options;
  const result =
    fleet === undefined
      ? await (await import("../../tools/bench/soak.ts")).soak(seconds, [
          ...flagsOf(options),
          ...(kernels === "auto" ? [] : ["--set", `processing.kernels=${kernels}`]),
        ])
      : await (await import("../../tools/bench/fleet.ts")).loadBroker(
          await connectBroker(options),
          { ...loginOf(options), url: broker },
          fleet,
          options.seconds,
        );
  if (options.json) printJson(result);
  else console.log(aligned(Object.entries(result).map(([key, value]) => [key, JSON.stringify(value)])).join("\n"));
}

function printCases(cases: Record<string, CaseResult>): void {
  const rows = Object.entries(cases).map(([name, { median_ms, p99_ms, dbz_bias_db, velocity_rms_mps }]) => [
    name,
    ...[median_ms, p99_ms, dbz_bias_db, velocity_rms_mps].map((figure) => figure.toFixed(3)),
    BENCH_CASES[name].work,
  ]);
  console.log("\nMoments of one radial of 64 pulses × 2000 gates\n");
  console.log(aligned([["case", "median ms", "99% ms", "Z bias dB", "V RMS m/s", "work"], ...rows]).join("\n"));
}

function printRadars(radars: Record<string, Capacity>): void {
  const rows = Object.entries(radars).map(([name, radar]) => [
    name,
    ...[...STAGES.map((stage) => radar.stage_ms[stage]), radar.median_ms].map((ms) => ms.toFixed(2)),
    `${(100 * radar.dwell_share).toFixed(1)}%`,
    `${radar.gates}`,
    `${radar.most_gates}`,
  ]);
  console.log("\nThe whole radial in ms, with echo in every gate, and about how many gates the budget would carry\n");
  console.log(aligned([["radar", ...STAGES, "all", "of dwell", "gates", "most"], ...rows]).join("\n"));
}

export async function bench(options: BenchOptions): Promise<void> {
  if (options.soak !== undefined || options.fleet !== undefined) return benchLive(options);
  const own = flagsOf(options).length > 0 ? resolveConfig(settingsOf(options)) : undefined;
  if (own && !receiverOf(own).isLive)
    throw new VirgaError("usage", "A replay's waveform is its recording's. Time it with --soak.");
  const { kernels, warning } = selectKernels(options.kernels === "auto" ? own?.processing.kernels : options.kernels);
  if (warning) console.error(`warning: ${warning}`);
  const processor = cpus()[0]?.model ?? "unknown";
  if (!options.json) console.log(`One thread of ${processor}, on the ${kernels.name} kernels`);

  const cases: Record<string, CaseResult> = {};
  for (const [name, benchCase] of Object.entries(BENCH_CASES))
    cases[name] = await measureCase(benchCase, kernels, options.seconds);
  if (!options.json) printCases(cases);

  const radars: Record<string, Capacity> = {};
  for (const name of own ? [own.site.id] : PRESET_NAMES)
    radars[name] = measureCapacity(own ?? loadConfig({ preset: name }), kernels, options.seconds / 2) as Capacity;
  if (options.json) printJson({ processor, kernels: kernels.name, cases, radars });
  else printRadars(radars);
}
