import type { FieldName, Radial } from "../../../dsp/data/radial.ts";
import { GateFlag, stepDegOf } from "../../../dsp/data/radial.ts";
import { NO_VALUE, quantise } from "../../../dsp/data/resolution.ts";

/** No echo, and no knowledge. */
export const [UNDETECT, NODATA] = [0, 65_535];
const ZERO = 32_768;

/**
 * A scan's rows run clockwise from north, all round and evenly. A row that was not scanned is undefined. A radial
 * whose row is taken goes to the nearest free one, and its own angles say where it was.
 */
export function rowsFromNorth(radials: readonly Radial[]): (Radial | undefined)[] {
  const count = Math.round(360 / stepDegOf(radials, "azimuthDeg"));
  if (radials.length >= count) return radials.toSorted((a, b) => a.azimuthDeg - b.azimuthDeg);
  const rows = new Array<Radial | undefined>(count).fill(undefined);
  for (const radial of radials) {
    const place = (radial.azimuthDeg * count) / 360;
    const [own, other] = [Math.floor(place), place % 1 < 0.5 ? Math.floor(place) - 1 : Math.floor(place) + 1].map(
      (row) => (row + count) % count,
    );
    const free =
      [own, other, rows.indexOf(undefined, own), rows.indexOf(undefined)].find((row) => row >= 0 && !rows[row]) ?? own;
    rows[free] = radial;
  }
  return rows;
}

/** A field of every row as 16 bits, where value = offset + gain × data. */
export function packed(rows: readonly (Radial | undefined)[], name: FieldName, bins: number) {
  const values = new Float32Array(rows.length * bins).fill(Number.NaN);
  for (const [row, radial] of rows.entries()) values.set(radial?.fields[name] ?? [], row * bins);
  const { scale, data: counts } = quantise(name, values);
  const data = new Uint16Array(values.length);
  for (let at = 0; at < data.length; at++) {
    const isEmpty = counts[at] === NO_VALUE && rows[Math.floor(at / bins)]?.flags[at % bins] === GateFlag.noise;
    data[at] = counts[at] !== NO_VALUE ? Math.min(counts[at] + ZERO, NODATA - 1) : isEmpty ? UNDETECT : NODATA;
  }
  return { data, gain: scale, offset: -ZERO * scale };
}
