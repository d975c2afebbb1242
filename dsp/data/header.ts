import { resolutionSecondsOf } from "../physics/calibration.ts";
import { type Dwell, durationSeconds, middleOf, rangeGatesOf } from "./dwell.ts";
import type { FieldName, Radial } from "./radial.ts";

/** The radial of a dwell with a steady PRT, before anything is known of its gates. `fields` are its own. */
export function blankRadial<Name extends FieldName>(dwell: Dwell, names: readonly Name[]) {
  const gates = rangeGatesOf(dwell);
  const planes = names.map((name) => [name, new Float32Array(gates).fill(Number.NaN)]);
  const fields: Record<Name, Float32Array> = Object.fromEntries(planes);
  const radial: Radial = {
    ...middleOf(dwell),
    scan: dwell.scan,
    pulses: dwell.pulses,
    prtSeconds: [durationSeconds(dwell) / dwell.pulses],
    pulseWidthSeconds: dwell.pulseWidthSeconds,
    resolutionSeconds: resolutionSecondsOf(dwell),
    nyquistMps: Number.NaN,
    unfolding: "none",
    noiseDbm: [null],
    isNoiseMeasured: false,
    gates,
    firstGateM: dwell.firstGateM,
    gateSpacingM: dwell.gateSpacingM,
    fields,
    flags: new Uint16Array(gates),
  };
  return { radial, fields };
}
