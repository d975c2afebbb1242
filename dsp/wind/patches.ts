// Means of the velocity over patches of a sweep. The wind is fitted to these, since neighbouring gates say the same.
import type { Radial } from "../data/radial.ts";
import { directionOf } from "../physics/angles.ts";
import { beamHeightM, groundRangeM } from "../physics/propagation.ts";

/** Every member but `gates` is a mean over the gates. */
export interface Patch {
  gates: number;
  velocityMps: number;
  /** The direction of the beam. */
  east: number;
  north: number;
  up: number;
  /** From the antenna: east, north and up. */
  xM: number;
  yM: number;
  heightM: number;
  seconds: number;
}

/** Of a stretch of one ray, whose middle is at that range. */
export function patchAlong(ray: Radial, rangeM: number, velocityMps: number, gates: number): Patch {
  const [east, north, up] = directionOf(ray);
  const reachM = Math.abs(groundRangeM(rangeM, ray.elevationDeg)) / (Math.hypot(east, north) || 1);
  return {
    gates,
    velocityMps,
    east,
    north,
    up,
    xM: reachM * east,
    yM: reachM * north,
    heightM: beamHeightM(rangeM, ray.elevationDeg),
    seconds: ray.timeUnixSeconds,
  };
}

/** Averages a patch into the one under that key, or else puts a copy of it there. */
export function gather<Key, Own extends Patch>(patches: Map<Key, Own>, key: Key, patch: Own): void {
  const mean = patches.get(key);
  if (!mean) return void patches.set(key, { ...patch });
  mean.gates += patch.gates;
  const share = patch.gates / mean.gates;
  mean.velocityMps += share * (patch.velocityMps - mean.velocityMps);
  mean.east += share * (patch.east - mean.east);
  mean.north += share * (patch.north - mean.north);
  mean.up += share * (patch.up - mean.up);
  mean.xM += share * (patch.xM - mean.xM);
  mean.yM += share * (patch.yM - mean.yM);
  mean.heightM += share * (patch.heightM - mean.heightM);
  mean.seconds += share * (patch.seconds - mean.seconds);
}

export const gatesIn = (patches: readonly Patch[]): number => patches.reduce((sum, { gates }) => sum + gates, 0);

/** The covariance of two patches' velocities in a level wind whose components have unit variance. */
export const alignmentOf = (a: Patch, b: Patch): number => a.east * b.east + a.north * b.north;

export const levelDistanceM = (a: Pick<Patch, "xM" | "yM">, b: Pick<Patch, "xM" | "yM">): number =>
  Math.sqrt((a.xM - b.xM) ** 2 + (a.yM - b.yM) ** 2);

/** The variance of a patch's mean, compared with a typical one's. Half of it is eddies, which more gates do not average out. */
export function relativeNoiseIn(patches: readonly Patch[]): (patch: Patch) => number {
  const typicalGates = gatesIn(patches) / patches.length;
  return ({ gates }) => (1 + typicalGates / gates) / 2;
}
