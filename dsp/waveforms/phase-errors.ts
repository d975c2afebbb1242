import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../data/dwell.ts";
import { turnDeg } from "../physics/angles.ts";
import { RAD_PER_DEG } from "../physics/units.ts";

const SAME_DEG = 0.01;

/** Adds the shifter's measured errors to commanded phases. Phases that were themselves measured match no entry, and stay. */
export function withPhaseErrors(table: Config["calibration"]["phase_errors"], dwell: Dwell): Dwell {
  if (table.length === 0) return dwell;
  const sentRad = dwell.sentRad ?? dwell.phaseRad;
  const errorsRad = sentRad.map((rad) => {
    const entry = table.find(({ commanded_deg }) => Math.abs(turnDeg(commanded_deg, rad / RAD_PER_DEG)) < SAME_DEG);
    return (entry?.error_deg ?? Number.NaN) * RAD_PER_DEG;
  });
  if (errorsRad.includes(Number.NaN)) return dwell;
  const corrected = (phasesRad: Float64Array) => phasesRad.map((rad, pulse) => rad + errorsRad[pulse]);
  return { ...dwell, phaseRad: corrected(dwell.phaseRad), sentRad: dwell.sentRad && corrected(dwell.sentRad) };
}
