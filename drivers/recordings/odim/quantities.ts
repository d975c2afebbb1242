// How each field is named and packed in ODIM_H5.
import { type FieldName, GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import { NO_VALUE, quantise } from "../../../dsp/data/resolution.ts";

/** Our names that ODIM has other words for. Its own TV is a reflectivity, so the virtual temperature gives way. */
export const ODIM_NAMES: Partial<Record<FieldName, string>> = { DBTH: "TH", HCLASS: "CLASS", TV: "VTEMP" };

export const NODATA = 65_535;
/** The code of zero, in a field that has no value for an empty sky. */
const ZERO = 32_768;
/** The usual foot of ODIM's scale of reflectivity, and under 0.001 mm/h of rain. */
const EMPTY_DBZ = -32;
const REFLECTIVITIES: readonly FieldName[] = ["DBTH", "DBZH", "DBZH_AC"];
const ZERO_WHEN_DRY: readonly FieldName[] = ["RATE", "LWC", "HCLASS"];

/** The count that stands for an empty sky, where the field has one. No measured count is under it. */
function emptyCountOf(name: FieldName, counts: Int16Array, scale: number): number | undefined {
  if (!REFLECTIVITIES.includes(name) && !ZERO_WHEN_DRY.includes(name)) return undefined;
  let least = 0;
  for (const count of counts) if (count !== NO_VALUE && count < least) least = count;
  if (ZERO_WHEN_DRY.includes(name)) return least === 0 ? 0 : undefined;
  return Math.min(Math.round(EMPTY_DBZ / scale), least - 1);
}

/**
 * A field of every row as 16 bits, where value = offset + gain × data. Some readers mask `nodata` alone and unpack
 * `undetect` as a number. So it unpacks to no rain, or in a field where no number would be true, it is `nodata` too.
 */
export function packed(rows: readonly (Radial | undefined)[], name: FieldName, bins: number) {
  const values = new Float32Array(rows.length * bins).fill(Number.NaN);
  for (const [row, radial] of rows.entries()) values.set(radial?.fields[name] ?? [], row * bins);
  const { scale, data: counts } = quantise(name, values);
  const emptyCount = emptyCountOf(name, counts, scale);
  const [firstCount, undetect] = emptyCount === undefined ? [-ZERO, NODATA] : [emptyCount, 0];
  const data = new Uint16Array(values.length);
  for (let at = 0; at < data.length; at++) {
    if (counts[at] !== NO_VALUE) data[at] = Math.min(counts[at] - firstCount, NODATA - 1);
    else data[at] = rows[Math.floor(at / bins)]?.flags[at % bins] === GateFlag.noise ? undetect : NODATA;
  }
  return { data, gain: scale, offset: firstCount * scale, undetect };
}
