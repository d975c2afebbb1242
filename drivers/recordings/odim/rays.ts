import { type Radial, stepDegOf } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";

/** A row that was not scanned has no radial. */
export interface Row {
  azimuthDeg: number;
  radial?: Radial;
}

export const rowOf = (radial: Radial): Row => ({ azimuthDeg: radial.azimuthDeg, radial });

const byAzimuth = (a: Row, b: Row): number => a.azimuthDeg - b.azimuthDeg;

/**
 * A scan's rows run clockwise from north, and all round. Empty ones go only where a ray or more is missing, so that an
 * antenna's uneven steps leave no stripes.
 */
export function rowsFromNorth(radials: readonly Radial[]): Row[] {
  const rows = radials.map(rowOf).sort(byAzimuth);
  const typicalDeg = stepDegOf(radials, "azimuthDeg");
  if (rows.length >= Math.round(360 / typicalDeg)) return rows;
  const gapsDeg = rows.map(({ azimuthDeg }, at) => (rows[at + 1]?.azimuthDeg ?? rows[0].azimuthDeg + 360) - azimuthDeg);
  // Stored angles are rounded, so the mean step is truer than the typical one.
  const stepsDeg = gapsDeg.filter((deg) => Math.round(deg / typicalDeg) === 1);
  const stepDeg = stepsDeg.reduce((sum, deg) => sum + deg, 0) / stepsDeg.length || typicalDeg;
  const empty = gapsDeg.flatMap((gapDeg, at) => {
    const steps = Math.round(gapDeg / stepDeg);
    return Array.from({ length: steps - 1 }, (_, step) => ({
      azimuthDeg: wrapDeg(rows[at].azimuthDeg + ((step + 1) * gapDeg) / steps),
    }));
  });
  return [...rows, ...empty].sort(byAzimuth);
}
