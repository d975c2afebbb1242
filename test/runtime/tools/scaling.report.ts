// The table of growth in docs/performance.md: npx vitest run --project report scaling
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { merged } from "../../../dist/config/loading/layer.js";
import { createConfig } from "../../../dist/config/loading/resolve.js";
import { presetLayer } from "../../../dist/config/presets.js";
import { Chain } from "../../../dist/dsp/chain.js";
import { selectKernels } from "../../../dist/dsp/kernels/select.js";
import { trialDwells } from "../../../dist/runtime/radar/check/trial-dwells.js";
import { measureCapacity } from "../../../dist/runtime/tools/bench/capacity.js";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");
const { kernels } = selectKernels();

const filtered = (filter) => ({ processing: { clutter: { filter } } });
const RADARS = {
  "no filter": (gates, pulses) => ({
    ...filtered("none"),
    waveform: { gates: 600 * gates, pulses: 64 * pulses, gate_spacing_m: 100 / gates },
  }),
  auto: (gates, pulses) => merged(RADARS["no filter"](gates, pulses), filtered("auto")),
  gmap: (gates, pulses) => merged(RADARS["no filter"](gates, pulses), filtered("gmap")),
  staggered: (gates, pulses) => merged(RADARS.auto(gates, pulses), { waveform: { prt_us: [500, 750] } }),
  sz2: (gates, pulses) => {
    const values = structuredClone(presetLayer("x-band-sz2").values);
    Object.assign(values.scan.cuts[0].waveform, { gates: 600 * gates, pulses: 32 * pulses });
    return merged(values, {
      waveform: { gates: 300 * gates, first_gate_m: 125 / gates, gate_spacing_m: 249.827 / gates, pulses: 64 * pulses },
    });
  },
  profiler: (gates, pulses) =>
    merged(presetLayer("profiler").values, { waveform: { gates: 10 * gates, pulses: 4096 * pulses } }),
};

function heldMb() {
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

function costOf(values) {
  const config = createConfig(values);
  const { median_ms } = measureCapacity(config, kernels, 1);
  const [dwells, beforeMb] = [[...trialDwells(config)], heldMb()];
  const chain = new Chain(config, kernels);
  const run = () => dwells.flatMap(({ dwell }) => [...chain.process(dwell)]).length;
  run();
  const mb = heldMb() - beforeMb;
  expect(run()).toBeGreaterThan(0);
  return { ms: median_ms, mb };
}

test("time and memory at ten times the gates, and at ten times the pulses", () => {
  const rows = Object.entries(RADARS).map(([name, valuesOf]) => {
    const costs = [valuesOf(1, 1), valuesOf(10, 1), valuesOf(1, 10)].map(costOf);
    return `| ${name} | ${costs.map(({ ms, mb }) => `${ms.toFixed(1)} ms, ${mb.toFixed(1)} MB`).join(" | ")} |`;
  });
  console.log(rows.join("\n"));
});
