import type { Simulated } from "../../drivers/simulator/model.ts";
import { middleOf } from "../../dsp/data/dwell.ts";
import { isoTime, RECORD_VERSION, rounded } from "../messages/radial-record.ts";

/** What was really in the gates of a simulated dwell. Velocity and PHIDP are not folded. */
export function truthRecord({ dwell, truth }: Simulated): object {
  const middle = middleOf(dwell);
  const listed = (values: Float32Array) =>
    Array.from(values, (value) => (Number.isNaN(value) ? null : rounded(value, 4)));
  return {
    type: "truth",
    version: RECORD_VERSION,
    time: isoTime(middle.timeUnixSeconds),
    sweep: dwell.scan.sweep,
    azimuth_deg: rounded(middle.azimuthDeg, 3) % 360,
    elevation_deg: rounded(middle.elevationDeg, 3),
    first_gate_m: dwell.firstGateM,
    gate_spacing_m: dwell.gateSpacingM,
    fields: Object.fromEntries(Object.entries(truth).map(([name, values]) => [name, listed(values)])),
  };
}
