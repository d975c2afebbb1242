// Which ray of a sweep serves each cell of azimuth that lies between the rays' centres.
import { turnDeg, wrapDeg } from "../physics/angles.ts";

/** Rays that are nearer than this are looks in one direction. */
const SAME_AZIMUTH_DEG = 0.01;
/** Halfway from one step to two: rays that are further apart have lost one between them. */
const MOST_STEPS_APART = 1.5;
/** A ray that spills less than this share of a cell into it, as by the antenna's jitter, does not serve it. */
const LEAST_OVERLAP_SHARE = 0.2;

/** By cell, from north: the nearest ray whose width reaches it. Cells that hold a ray's centre are left out. */
export function raysOverCells<Ray extends { azimuthDeg: number }>(
  sweep: readonly Ray[],
  cellDeg: number,
): Map<number, Ray> {
  const rays = sweep.toSorted((a, b) => a.azimuthDeg - b.azimuthDeg);
  const gapsDeg = rays.map((ray, at) => wrapDeg(rays[(at + 1) % rays.length].azimuthDeg - ray.azimuthDeg));
  // The widest gap may be the far side of a sector.
  const stepsDeg = gapsDeg
    .filter((deg) => deg > SAME_AZIMUTH_DEG)
    .sort((a, b) => a - b)
    .slice(0, -1);
  const served = new Map<number, Ray>();
  if (stepsDeg.length === 0) return served;
  const stepDeg = stepsDeg[(stepsDeg.length - 1) >> 1];
  const reachOf = (gapDeg: number) => (gapDeg <= MOST_STEPS_APART * stepDeg ? gapDeg : stepDeg) / 2;
  const cells = Math.round(360 / cellDeg);
  const held = new Set(rays.map(({ azimuthDeg }) => Math.floor(azimuthDeg / cellDeg)));
  for (const [at, ray] of rays.entries()) {
    const from = (ray.azimuthDeg - reachOf(gapsDeg[(at || rays.length) - 1])) / cellDeg + LEAST_OVERLAP_SHARE;
    const to = (ray.azimuthDeg + reachOf(gapsDeg[at])) / cellDeg - LEAST_OVERLAP_SHARE;
    for (let unwrapped = Math.floor(from); unwrapped < to; unwrapped++) {
      const cell = (unwrapped + cells) % cells;
      const offDeg = ({ azimuthDeg }: Ray) => Math.abs(turnDeg(azimuthDeg, (cell + 0.5) * cellDeg));
      if (!held.has(cell) && offDeg(ray) <= offDeg(served.get(cell) ?? ray)) served.set(cell, ray);
    }
  }
  return served;
}
