import type { Keyed } from "../../config/receivers/description.ts";
import type { Config } from "../../config/schema/index.ts";
import { pulsesPerSample } from "../profiler/integration.ts";
import { ProfilerPipeline } from "../profiler/pipeline.ts";
import { resolveWind } from "../wind/beam-fit.ts";
import type { ModeProcessing, PlannedScan } from "./processing.ts";

function* windProblems({ directions }: PlannedScan): Generator<Keyed<string>> {
  if (directions.length < 3) yield ["scan.cuts", `has ${directions.length} of the 3 beams or more that a wind needs`];
  else if (!resolveWind(directions))
    yield ["scan.cuts", "has beams that cannot resolve the wind: tilt two of them by 10° or more, about 90° apart"];
}

function* spectrumProblems(config: Config, { cuts }: PlannedScan): Generator<Keyed<string>> {
  for (const [index, { pulses, prtSeconds, code }] of cuts.entries()) {
    const samples = Math.floor(pulses / pulsesPerSample(config, prtSeconds[0], code?.period ?? 1));
    if (samples < config.profiler.fft_points)
      yield [
        `scan.cuts.${index}`,
        `gives ${samples} samples, fewer than profiler.fft_points: use more waveform.pulses`,
      ];
  }
}

function* soundProblems({ cuts, coherentSums }: PlannedScan): Generator<Keyed<string>> {
  const listens = cuts.some(
    ({ code, directions }) => !code && directions.some(({ elevationDeg }) => Math.abs(elevationDeg - 90) < 1),
  );
  if (!listens) yield ["profiler.rass.enabled", "needs a vertical cut whose pulse_code is none"];
  else if (coherentSums && coherentSums[1] > 1)
    yield [coherentSums[0], "would filter out the sound's echo: set it to 1"];
}

export const profiler: ModeProcessing = {
  pipeline: (config, kernels) => new ProfilerPipeline(config, kernels),
  canShedGates: false,
  usesPulsePairs: false,
  *scanProblems(config, scan) {
    yield* windProblems(scan);
    yield* spectrumProblems(config, scan);
    if (config.profiler.rass.enabled) yield* soundProblems(scan);
  },
};
