import { merged } from "../../config/loading/layer.ts";
import { createConfig } from "../../config/loading/resolve.ts";
import { dwellSecondsOf } from "../../config/waveform.ts";
import { openModel } from "../../drivers/simulator/open.ts";
import { Simulator } from "../../drivers/simulator/simulator.ts";
import { Chain } from "../../dsp/chain.ts";
import { copyOf } from "../../dsp/data/radial.ts";
import { selectKernels } from "../../dsp/kernels/select.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import { scanPlan } from "../../runtime/plan/plan.ts";
import { Products } from "../../runtime/radar/products/products.ts";

const START_SECONDS = Date.parse("2025-06-01T12:00:00Z") / 1000;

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

/** The radials, truths and products of a config's first dwells. `alter` may change a radial, or drop it with false. */
export async function sweepProducts(config, dwells, alter = (_radial) => true) {
  const all = { radials: [], truths: [], pairs: [], products: [] };
  const [simulator, plan] = [await openModel(config, START_SECONDS), scanPlan(config)];
  const chain = new Chain(config, selectKernels(config.processing.kernels).kernels);
  const products = new Products(config, {
    sweep: (radials) => all.radials.push(...radials),
    product: (product) => all.products.push(product),
  });
  for (let index = 0, seconds = 0; index < dwells; index++) {
    const request = plan.next().value;
    const simulated = simulator.observe(request, seconds);
    const truths = [simulated.truth, simulated.second?.truth];
    seconds += dwellSecondsOf(request.waveform);
    for (const made of chain.process(simulated.dwell)) {
      const [radial, truth] = [copyOf(made), truths.shift()];
      if (alter(radial) === false) continue;
      products.add(radial);
      all.truths.push(Object.fromEntries(Object.entries(truth).map(([name, values]) => [name, values.slice()])));
      all.pairs.push({ radial, truth: all.truths.at(-1) });
    }
  }
  products.finish(true);
  return { ...all, product: (type) => all.products.findLast((product) => product.type === type) };
}
