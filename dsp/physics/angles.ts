import { RAD_PER_DEG } from "./units.ts";

export interface Pointing {
  azimuthDeg: number;
  elevationDeg: number;
}

/** Pointings this near are one beam. */
export const SAME_BEAM_DEG = 1;

/** The same direction in [from, from + 360). */
export function wrapDeg(angleDeg: number, fromDeg = 0): number {
  const wrapped = angleDeg - 360 * Math.floor((angleDeg - fromDeg) / 360);
  return wrapped >= fromDeg + 360 || wrapped < fromDeg ? fromDeg : wrapped;
}

/** The shorter turn from one angle to another, in [-180, 180). */
export const turnDeg = (fromDeg: number, toDeg: number): number => wrapDeg(toDeg - fromDeg, -180);

/** Whether an azimuth lies on the arc that runs clockwise between two, or within a margin of it. 0 to 360 is all round. */
export const isWithinArc = (azimuthDeg: number, fromDeg: number, toDeg: number, marginDeg = 0): boolean =>
  wrapDeg(azimuthDeg - fromDeg + marginDeg) <=
  (toDeg - fromDeg === 360 ? 360 : wrapDeg(toDeg - fromDeg)) + 2 * marginDeg;

export const wrapElevationDeg = (angleDeg: number): number => wrapDeg(angleDeg, -90);

/** Mean of a moving antenna's angles, followed through north and the horizon. The result is not wrapped. */
export function meanAngleDeg(anglesDeg: Float64Array): number {
  let travelled = 0;
  let sum = 0;
  for (let index = 1; index < anglesDeg.length; index++) {
    travelled += turnDeg(anglesDeg[index - 1], anglesDeg[index]);
    sum += travelled;
  }
  return anglesDeg[0] + sum / anglesDeg.length;
}

/** The angle between two directions. */
export function separationDeg(a: Pointing, b: Pointing): number {
  const haversine = (deg: number) => Math.sin((deg * RAD_PER_DEG) / 2) ** 2;
  const levels = Math.cos(a.elevationDeg * RAD_PER_DEG) * Math.cos(b.elevationDeg * RAD_PER_DEG);
  const whole = haversine(a.elevationDeg - b.elevationDeg) + levels * haversine(a.azimuthDeg - b.azimuthDeg);
  return (2 * Math.asin(Math.sqrt(Math.min(Math.max(whole, 0), 1)))) / RAD_PER_DEG;
}

/** The unit vector: east, north and up. */
export function directionOf({ azimuthDeg, elevationDeg }: Pointing): number[] {
  const level = Math.cos(elevationDeg * RAD_PER_DEG);
  return [
    level * Math.sin(azimuthDeg * RAD_PER_DEG),
    level * Math.cos(azimuthDeg * RAD_PER_DEG),
    Math.sin(elevationDeg * RAD_PER_DEG),
  ];
}

/** The unit vectors across a beam, as seen from behind: to the right, and upwards. */
export const axesAcross = ({ azimuthDeg, elevationDeg }: Pointing): number[][] => [
  directionOf({ azimuthDeg: azimuthDeg + 90, elevationDeg: 0 }),
  directionOf({ azimuthDeg, elevationDeg: elevationDeg + 90 }),
];

export const dot = (a: readonly number[], b: readonly number[]): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** The same phase within half a turn of 0. It is quicker than `wrapDeg`, and may give either end. */
export const wrapPhaseDeg = (deg: number): number => deg - 360 * Math.floor(deg / 360 + 0.5);
