// Brings a stored field to Virga's units and signs.
import type { Config } from "../../../config/schema/index.ts";
import type { FieldName } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { toDb } from "../../../dsp/physics/units.ts";
import { degreesPerUnit } from "./cf.ts";
import type { StoredField } from "./sweep-file.ts";

/** No moment is this large. Files mark a missing value with ±999 or more, and some forget to say so. */
const LEAST_MARK = 999;

const SPEEDS_MPS: [RegExp, number][] = [
  [/^(cm|centimet)/i, 0.01],
  [/^(km|kilomet).*h/i, 1 / 3.6],
  [/^(kts?|kn|knots?)$/i, 1852 / 3600],
  [/^(mph|miles.per.hour)/i, 0.44704],
];

/** Real files have slips in their units, so only those that plainly mean another scale are heeded. */
function scaleOf(name: FieldName, { units, standardName }: StoredField): (value: number) => number {
  const times = (factor: number) => (value: number) => factor * value;
  if (name === "VRADH" || name === "WRADH") {
    const factor = SPEEDS_MPS.find(([names]) => names.test(units))?.[1] ?? 1;
    return times(/toward_instrument/.test(standardName) ? -factor : factor);
  }
  if (name === "PHIDP" || name === "KDP") return times(degreesPerUnit(units));
  if (name === "RHOHV" || name === "SQIH") return times(/^(%|percent)/i.test(units) ? 0.01 : 1);
  if ((name === "DBZH" || name === "DBTH") && /^mm\W*6/i.test(units)) return (z) => (z > 0 ? toDb(z) : Number.NaN);
  return times(1);
}

/** The calibration's corrections apply to a file as they do to I/Q, and so does a receiver's reversed sense. */
function correctionOf(name: FieldName, { calibration, receiver }: Config): (value: number) => number {
  const sense = receiver.conjugate ? -1 : 1;
  if (name === "DBZH" || name === "DBTH") return (dbz) => dbz + calibration.dbz_correction_db;
  if (name === "ZDR") return (db) => db + calibration.zdr_correction_db;
  if (name === "VRADH") return (mps) => sense * mps;
  if (name === "PHIDP") return (deg) => -wrapDeg(calibration.system_phidp_deg - sense * deg, -180);
  return (value) => value;
}

/** By row and then gate. It keeps NaN and `NOT_MEASURED` as they are. */
export function valuesOf(name: FieldName, field: StoredField, config: Config): Float32Array {
  const [scaled, corrected] = [scaleOf(name, field), correctionOf(name, config)];
  const values = field.read();
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) continue;
    const value = scaled(values[at]);
    values[at] = Math.abs(value) < LEAST_MARK ? corrected(value) : Number.NaN;
  }
  return values;
}
