import { cpus } from "node:os";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { BENCH_CASES } from "../../bench/cases.ts";
import { type CaseResult, measureCase } from "../../bench/measure.ts";
import { type BrokerOptions, connectBroker, loginOf } from "../remote-session.ts";
import { printJson } from "../terminal.ts";

export interface BenchOptions extends BrokerOptions {
  fleet?: number;
  kernels: KernelName | "auto";
  seconds: number;
  soak?: number;
  json?: boolean;
}

async function benchLive(options: BenchOptions): Promise<object> {
  const { soak: seconds = 0, fleet, broker } = options;
  if (fleet === undefined)
    return (await import("../../bench/soak.ts")).soak(seconds, ["--set", `processing.kernels=${options.kernels}`]);
  const { loadBroker } = await import("../../bench/fleet.ts");
  return loadBroker(await connectBroker(options), { ...loginOf(options), url: broker }, fleet, options.seconds);
}

export async function bench(options: BenchOptions): Promise<void> {
  if (options.soak !== undefined || options.fleet !== undefined) {
    const result = await benchLive(options);
    if (options.json) return printJson(result);
    return console.log(
      Object.entries(result)
        .map(([key, value]) => `${key.padEnd(22)}${JSON.stringify(value)}`)
        .join("\n"),
    );
  }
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
