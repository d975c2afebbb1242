import { createConfig } from "../../../config/loading/resolve.ts";
import { Simulator } from "../../../drivers/simulator/simulator.ts";
import { wrapRad } from "../../../dsp/ambiguity/unfold.ts";
import type { Kernels } from "../../../dsp/kernels/kernels.ts";
import { Pipeline } from "../../../dsp/pipeline.ts";
import { rounded } from "../../messages/radial-record.ts";
import { scanPlan } from "../../plan/plan.ts";
import { type Timing, timeRuns } from "../../radar/check/timing.ts";
import type { BenchCase } from "./cases.ts";

export interface CaseResult extends Timing {
  /** Against the simulator's truth: a time means nothing if the answer is wrong. */
  dbz_bias_db: number;
  velocity_rms_mps: number;
  kept_share: number;
}

export async function measureCase(benchCase: BenchCase, kernels: Kernels, seconds: number): Promise<CaseResult> {
  const config = createConfig(benchCase.config);
  const [simulator, plan, pipeline] = [
    await Simulator.create(config, 0),
    scanPlan(config),
    new Pipeline(config, kernels),
  ];
  for (const _ of config.scan.cuts.slice(1)) pipeline.process(simulator.observe(plan.next().value, 0).dwell);
  const { dwell, truth } = simulator.observe(plan.next().value, 1);
  const timing = timeRuns(() => pipeline.process(dwell), seconds);

  const {
    fields: { DBZH = [], VRADH = [] },
    nyquistMps,
  } = pipeline.process(dwell);
  const errorMps = (gate: number) =>
    (nyquistMps / Math.PI) * wrapRad((Math.PI * (VRADH[gate] - truth.VRADH[gate])) / nyquistMps);
  const kept = [...DBZH.keys()].filter((gate) => !Number.isNaN(DBZH[gate] + VRADH[gate]));
  const mean = (value: (gate: number) => number) => kept.reduce((sum, gate) => sum + value(gate), 0) / kept.length;
  return {
    ...timing,
    dbz_bias_db: rounded(
      mean((gate) => DBZH[gate] - truth.DBZH[gate]),
      3,
    ),
    velocity_rms_mps: rounded(Math.sqrt(mean((gate) => errorMps(gate) ** 2)), 3),
    kept_share: rounded(kept.length / DBZH.length, 4),
  };
}
