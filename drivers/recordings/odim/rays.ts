import { type Radial, stepDegOf } from "../../../dsp/data/radial.ts";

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
