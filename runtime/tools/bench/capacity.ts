import { LIMITS } from "../../../config/limits.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Chain } from "../../../dsp/chain.ts";
import { type Dwell, durationSeconds } from "../../../dsp/data/dwell.ts";
import type { Kernels } from "../../../dsp/kernels/kernels.ts";
import type { Stage } from "../../../dsp/stages.ts";
import { encodeRadial } from "../../messages/packing.ts";
import { rounded } from "../../messages/radial-record.ts";
import { thinned } from "../../messages/thinning.ts";
import { timeRuns } from "../../radar/check/timing.ts";
import { trialDwells } from "../../radar/check/trial-dwells.ts";

export const STAGES = ["preparation", "clutter", "moments", "products", "encoding"] as const;

export interface Capacity {
  gates: number;
  dwell_ms: number;
  median_ms: number;
  stage_ms: Record<(typeof STAGES)[number], number>;
  dwell_share: number;
  /** That would fill the budget, were the time to grow in step with them. */
  most_gates: number;
  million_samples_per_s: number;
}

function measureDwell(config: Config, chain: Chain, dwell: Dwell, seconds: number): Capacity {
  const runs: Capacity["stage_ms"][] = [];
  const { median_ms, runs: count } = timeRuns(() => {
    const spentMs = { preparation: 0, clutter: 0, moments: 0, products: 0, encoding: 0 };
    let lastMs = performance.now();
    const lap = (stage: Stage | "encoding") => {
      const nowMs = performance.now();
      spentMs[stage] += nowMs - lastMs;
      lastMs = nowMs;
    };
    for (const radial of chain.process(dwell, config.products.enabled, lap)) {
      const packed = thinned(radial, config.mqtt.radials);
      if (packed) encodeRadial({ ...packed, sequence: 0, config_revision: "" });
      lap("encoding");
    }
    runs.push(spentMs);
  }, seconds);
  const warm = runs.slice(-count);
  const medianOf = (stage: (typeof STAGES)[number]) => warm.map((run) => run[stage]).sort((a, b) => a - b)[count >> 1];
  const [dwellMs, samplesPerGate] = [1000 * durationSeconds(dwell), dwell.pulses * dwell.channels];
  const fitting = (dwell.gates * config.loop.budget_share * dwellMs) / median_ms;
  return {
    gates: dwell.gates,
    dwell_ms: rounded(dwellMs, 2),
    median_ms,
    stage_ms: Object.fromEntries(STAGES.map((stage) => [stage, rounded(medianOf(stage), 3)])) as Capacity["stage_ms"],
    dwell_share: rounded(median_ms / dwellMs, 4),
    most_gates: Math.floor(Math.min(fitting, LIMITS.gates, LIMITS.dwellSamples / samplesPerGate)),
    million_samples_per_s: rounded((samplesPerGate * dwell.gates) / median_ms / 1000, 1),
  };
}

/** The whole radial of a radar's heaviest cut, from samples to its message, with weather and clutter in every gate. */
export function measureCapacity(config: Config, kernels: Kernels, seconds: number): Capacity | undefined {
  const chain = new Chain(config, kernels);
  const cuts = Array.from(trialDwells(config), ({ dwell }) => measureDwell(config, chain, dwell, seconds));
  return cuts.sort((a, b) => b.dwell_share - a.dwell_share)[0];
}
