import { summedWaveform } from "../../../config/devices.ts";
import { LIMITS } from "../../../config/limits.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { type Fault, fault, waveformKey } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { prtPatternSeconds, pulseCodeOf, waveformOf } from "../../../config/waveform.ts";
import { processingOf } from "../../../dsp/modes/index.ts";
import type { PlannedScan } from "../../../dsp/modes/processing.ts";
import { beamPaths, directionsOf } from "../../plan/plan.ts";

const plannedScanOf = (config: Config): PlannedScan => ({
  directions: directionsOf(config),
  cuts: config.scan.cuts.map((cut) => {
    const waveform = summedWaveform(config, waveformOf(config, cut));
    return {
      directions: directionsOf({ scan: { cuts: [cut] } }),
      pulses: waveform.pulses,
      prtSeconds: prtPatternSeconds(waveform),
      code: pulseCodeOf(waveform),
    };
  }),
  coherentSums: receiverOf(config).coherentSums?.(config),
});

/** Sweeps that the products could not hold whole. A beam at rest may stare for longer, since its rays need no neighbours. */
function* sizeFaults(config: Config): Generator<Fault> {
  for (const [index, cut] of config.scan.cuts.entries()) {
    if (!("step_deg" in cut)) continue;
    const [rays, { gates }] = [[...beamPaths(cut)].length, waveformOf(config, cut)];
    if (rays * gates <= LIMITS.sweepGates) continue;
    const problem = `makes a sweep of ${rays} rays × ${gates} gates, over the limit of ${LIMITS.sweepGates} gates in a sweep`;
    const mend = `use at most ${Math.floor(LIMITS.sweepGates / rays)}, or a larger scan.cuts.${index}.step_deg`;
    yield fault(waveformKey(cut, index, "gates"), `${problem}: ${mend}`);
  }
}

/** A scan from which the mode cannot make what its config asks for. */
export function* scanFaults(config: Config): Generator<Fault> {
  yield* sizeFaults(config);
  for (const [key, problem] of processingOf(config).scanProblems?.(config, plannedScanOf(config)) ?? [])
    yield fault(key, problem);
}
