import { summedWaveform } from "../../../config/devices.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { prtPatternSeconds, pulseCodeOf, waveformOf } from "../../../config/waveform.ts";
import { processingOf } from "../../../dsp/modes/index.ts";
import type { PlannedScan } from "../../../dsp/modes/processing.ts";
import { directionsOf } from "../../plan/plan.ts";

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

/** A scan from which the mode cannot make what its config asks for. */
export function* scanFaults(config: Config): Generator<Fault> {
  for (const [key, problem] of processingOf(config).scanProblems?.(config, plannedScanOf(config)) ?? [])
    yield fault(key, problem);
}
