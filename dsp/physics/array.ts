import type { Config } from "../../config/schema/index.ts";
import type { Pointing } from "./angles.ts";
import { RAD_PER_DEG, toDb } from "./units.ts";

type ArrayGeometry = Config["antenna"]["array"];

/** A direction's cosines with an array's rows (to the right, seen from behind), its columns and its boresight. */
export function directionCosines(array: ArrayGeometry, beam: Pointing): { right: number; up: number; ahead: number } {
  const tilt = array.elevation_deg * RAD_PER_DEG;
  const elevation = beam.elevationDeg * RAD_PER_DEG;
  const turn = (beam.azimuthDeg - array.azimuth_deg) * RAD_PER_DEG;
  const level = Math.cos(elevation) * Math.cos(turn);
  return {
    right: Math.cos(elevation) * Math.sin(turn),
    up: Math.sin(elevation) * Math.cos(tilt) - level * Math.sin(tilt),
    ahead: Math.sin(elevation) * Math.sin(tilt) + level * Math.cos(tilt),
  };
}

/** The lead to give each element: φ = −k·d·r̂ (Fukao and Hamazu 2014, chapter 8), and its correction. */
export function steeringPhasesDeg(array: ArrayGeometry, wavelengthM: number, beam: Pointing): number[] {
  const { right, up } = directionCosines(array, beam);
  return Array.from({ length: array.columns * array.rows }, (_, element) => {
    const rightM = ((element % array.columns) - (array.columns - 1) / 2) * array.column_spacing_m;
    const upM = (Math.floor(element / array.columns) - (array.rows - 1) / 2) * array.row_spacing_m;
    return (-360 * (rightM * right + upM * up)) / wavelengthM + (array.corrections_deg[element] ?? 0);
  });
}

/** The half-power width that a row, and a column, give a steered beam: 0.886·λ/(N·d·cos θ). It is 0 for a lone element. */
export function steeredWidthsDeg(array: ArrayGeometry, wavelengthM: number, beam: Pointing): number[] {
  const ahead = Math.max(directionCosines(array, beam).ahead, 0.1);
  const widthDeg = (count: number, spacingM: number) =>
    count > 1 ? (0.886 * wavelengthM) / (count * spacingM * ahead) / RAD_PER_DEG : 0;
  return [widthDeg(array.columns, array.column_spacing_m), widthDeg(array.rows, array.row_spacing_m)];
}

/** Off boresight the gain falls as cos θ each way and the beam widens as 1/cos θ, so weather is weaker by cos θ. */
export const scanLossDb = (array: ArrayGeometry, beam: Pointing): number => -toDb(directionCosines(array, beam).ahead);

/** Whether the array forms a second full beam: the grid of its lobes has another point in real space. */
export function hasGratingLobe(array: ArrayGeometry, wavelengthM: number, beam: Pointing): boolean {
  const { right, up } = directionCosines(array, beam);
  const isReal = (across: number, along: number) => across ** 2 + along ** 2 < 1;
  return (
    (array.columns > 1 && isReal(Math.abs(right) - wavelengthM / array.column_spacing_m, up)) ||
    (array.rows > 1 && isReal(right, Math.abs(up) - wavelengthM / array.row_spacing_m))
  );
}
