import { merged } from "../../config/loading/layer.ts";
import { createConfig } from "../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../config/waveform.ts";
import { Simulator } from "../../drivers/simulator/simulator.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import { scanPlan } from "../../runtime/scan/plan.ts";

export const uniformConfig = (uniform, more = {}) =>
  createConfig(merged({ simulator: { scene: "uniform", uniform }, processing: { clutter: { filter: "none" } } }, more));

/** Copies of the first dwells of a config's scan, each with its truth. */
export async function simulatedDwells(config, count) {
  const simulator = await Simulator.create(config, 1_750_000_000);
  const plan = scanPlan(config);
  let startSeconds = 0;
  return Array.from({ length: count }, () => {
    const request = plan.next().value;
    const simulated = structuredClone(simulator.observe(request, startSeconds));
    startSeconds += dwellSecondsOf(request.waveform);
    return simulated;
  });
}

/** Each field's estimates and truths over the gates of several radials, end to end. */
export async function estimates(config, radials) {
  const pipeline = new Pipeline(config);
  const all = { fields: {}, truth: {}, flags: [], radial: undefined };
  const gather = (into, from) => {
    for (const [name, values] of Object.entries(from)) into[name] = (into[name] ?? []).concat(Array.from(values));
  };
  for (const { dwell, truth } of await simulatedDwells(config, radials)) {
    all.radial = pipeline.process(dwell);
    gather(all.fields, all.radial.fields);
    gather(all.truth, truth);
    all.flags.push(...all.radial.flags);
  }
  return all;
}
