import { cpus } from "node:os";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { BENCH_CASES } from "../../bench/cases.ts";
import { type CaseResult, measureCase } from "../../bench/measure.ts";
import { printJson } from "../terminal.ts";

export interface BenchOptions {
  kernels: KernelName | "auto";
  seconds: number;
  soak?: number;
  json?: boolean;
}

async function benchLive(seconds: number, options: BenchOptions): Promise<void> {
  const { soak } = await import("../../bench/soak.ts");
  const result = await soak(seconds, ["--set", `processing.kernels=${options.kernels}`]);
  if (options.json) return printJson(result);
  for (const [key, value] of Object.entries(result)) console.log(`${key.padEnd(22)}${JSON.stringify(value)}`);
}

export async function bench(options: BenchOptions): Promise<void> {
  if (options.soak !== undefined) return benchLive(options.soak, options);
  const { kernels, warning } = selectKernels(options.kernels);
  if (warning) console.error(`warning: ${warning}`);
  const cases: Record<string, CaseResult> = {};
  for (const [name, benchCase] of Object.entries(BENCH_CASES)) {
    cases[name] = await measureCase(benchCase, kernels, options.seconds);
  }
  const processor = cpus()[0]?.model ?? "unknown";
  if (options.json) return printJson({ processor, kernels: kernels.name, cases });

  console.log(`One radial of 64 pulses × 2000 gates, on one thread of ${processor}, ${kernels.name} kernels\n`);
  const row = (name: string, cells: (string | number)[], work: string) =>
    console.log(`${name.padEnd(12)}${cells.map((cell) => String(cell).padStart(12)).join("")}   ${work}`);
  row("case", ["median ms", "99% ms", "Z bias dB", "V RMS m/s"], "work");
  for (const [name, result] of Object.entries(cases)) {
    row(name, [result.median_ms, result.p99_ms, result.dbz_bias_db, result.velocity_rms_mps], BENCH_CASES[name].work);
  }
}
