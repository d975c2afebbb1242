// Unfolds a sweep's velocities by continuity. Neighbours are joined in order of how little they differ, so the doubtful
// joins come last, when they can no longer spoil much (after Herráez et al. 2002). Each joined region is then shifted whole.

import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { turnDeg } from "../physics/angles.ts";
import { tracesWind } from "./tracers.ts";

const GRADES = 32;
/** Steps past this share of the Nyquist velocity say nothing of the fold. */
const MOST_STEP_SHARE = 0.75;
const MOST_GAP_GATES = 30;
const MOST_GAP_DEG = 6;
/** A join across a gap counts as this much rougher. */
const GAP_SHARE = 0.25;

/** Regions of gates, with each gate's fold relative to its region's root. */
class Regions {
  readonly #parents: Int32Array;
  readonly folds: Int8Array;

  constructor(size: number) {
    this.#parents = new Int32Array(size).fill(-1);
    this.folds = new Int8Array(size);
  }

  /** Afterwards the gate's fold is relative to the root. A root holds minus its region's size. */
  rootOf(gate: number): number {
    const parent = this.#parents[gate];
    if (parent < 0) return gate;
    const root = this.rootOf(parent);
    if (parent !== root) this.folds[gate] += this.folds[parent];
    this.#parents[gate] = root;
    return root;
  }

  /** Joins two gates' regions so that b's fold is `step` over a's. */
  join(a: number, b: number, step: number): void {
    const rootA = this.rootOf(a);
    const rootB = this.rootOf(b);
    if (rootA === rootB) return;
    const shift = this.folds[a] + step - this.folds[b];
    const keepsA = this.#parents[rootA] <= this.#parents[rootB];
    const kept = keepsA ? rootA : rootB;
    const other = keepsA ? rootB : rootA;
    this.#parents[kept] += this.#parents[other];
    this.#parents[other] = kept;
    this.folds[other] = keepsA ? shift : -shift;
  }
}

/** Calls `visit` with each gate and its next neighbour, along the ray and across. */
function eachPair(
  rays: readonly Radial[],
  values: Float32Array,
  visit: (a: number, b: number, isAcrossGap: boolean) => void,
): void {
  const { gates } = rays[0];
  rays.forEach((ray, row) => {
    const next = (row + 1) % rays.length;
    const apartDeg = Math.hypot(
      turnDeg(ray.azimuthDeg, rays[next].azimuthDeg),
      ray.elevationDeg - rays[next].elevationDeg,
    );
    for (let gate = 0, last = -1; gate < gates; gate++) {
      const at = row * gates + gate;
      if (Number.isNaN(values[at])) continue;
      if (last >= 0 && at - last <= MOST_GAP_GATES) visit(last, at, at - last > 1);
      if (apartDeg <= MOST_GAP_DEG && !Number.isNaN(values[next * gates + gate])) visit(at, next * gates + gate, false);
      last = at;
    }
  });
}

function regionsOf(rays: readonly Radial[], values: Float32Array): Regions {
  // Velocities are in intervals here, so a step's whole part is a fold and the rest is roughness.
  const roughnessOf = (a: number, b: number) => 2 * Math.abs(values[a] - values[b] - Math.round(values[a] - values[b]));
  const [sums, counts] = [new Float32Array(values.length), new Uint8Array(values.length)];
  eachPair(rays, values, (a, b) => {
    const roughness = roughnessOf(a, b);
    sums[a] += roughness;
    sums[b] += roughness;
    counts[a]++;
    counts[b]++;
  });
  // Pairs are sorted by grade into linked lists. A pair is as rough as the surroundings of both its gates.
  const [heads, pairs] = [new Int32Array(GRADES).fill(-1), new Int32Array(6 * values.length)];
  let end = 0;
  eachPair(rays, values, (a, b, isAcrossGap) => {
    const own = roughnessOf(a, b);
    if (own > MOST_STEP_SHARE) return;
    const roughness = Math.max(own, sums[a] / counts[a], sums[b] / counts[b]) + (isAcrossGap ? GAP_SHARE : 0);
    const grade = Math.min(Math.floor(GRADES * roughness), GRADES - 1);
    pairs[end] = a;
    pairs[end + 1] = b;
    pairs[end + 2] = heads[grade];
    heads[grade] = end;
    end += 3;
  });
  const regions = new Regions(values.length);
  for (const head of heads) {
    for (let at = head; at >= 0; at = pairs[at + 2])
      regions.join(pairs[at], pairs[at + 1], Math.round(values[pairs[at]] - values[pairs[at + 1]]));
  }
  return regions;
}

/**
 * Each radial's unfolded velocities. A region takes the fold that brings it nearest to `expectedMps`, which may be NaN
 * where the wind is unknown; failing that, nearest to zero. A radial of another Nyquist velocity follows the one after it.
 */
export function dealias(
  radials: readonly Radial[],
  expectedMps: (radial: Radial, rangeM: number) => number,
): Float32Array[] {
  const { gates, nyquistMps } = radials.toSorted((a, b) => a.nyquistMps - b.nyquistMps)[radials.length >> 1];
  const rays = radials.filter(
    (radial) => radial.gates === gates && Math.abs(radial.nyquistMps / nyquistMps - 1) < 0.02,
  );
  const values = new Float32Array(rays.length * gates).fill(Number.NaN);
  rays.forEach((ray, row) => {
    const { VRADH = [] } = ray.fields;
    for (let gate = 0; gate < VRADH.length; gate++)
      if (tracesWind(ray, gate)) values[row * gates + gate] = VRADH[gate] / (2 * ray.nyquistMps);
  });
  const regions = regionsOf(rays, values);

  const tallies = new Map<number, { sum: number; count: number; miss: number; known: number }>();
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) continue;
    const root = regions.rootOf(at);
    let tally = tallies.get(root);
    if (!tally) {
      tally = { sum: 0, count: 0, miss: 0, known: 0 };
      tallies.set(root, tally);
    }
    values[at] += regions.folds[at];
    tally.sum += values[at];
    tally.count++;
    const ray = rays[Math.floor(at / gates)];
    const expected = expectedMps(ray, gateRangeM(ray, at % gates)) / (2 * nyquistMps);
    if (Number.isNaN(expected)) continue;
    tally.miss += values[at] - expected;
    tally.known++;
  }
  const unfolded = new Map<Radial, Float32Array>();
  rays.forEach((ray, row) => {
    const velocities = values.slice(row * gates, (row + 1) * gates);
    for (let gate = 0; gate < gates; gate++) {
      const tally = Number.isNaN(velocities[gate]) ? undefined : tallies.get(regions.rootOf(row * gates + gate));
      if (tally)
        velocities[gate] =
          2 *
          ray.nyquistMps *
          (velocities[gate] - Math.round(tally.known > 0 ? tally.miss / tally.known : tally.sum / tally.count));
    }
    unfolded.set(ray, velocities);
  });
  return radials.map((radial, at) => {
    const guide = unfolded.get(radials[at + 1] ?? radials[at - 1]);
    const follow = (mps: number, gate: number) =>
      tracesWind(radial, gate)
        ? mps + 2 * radial.nyquistMps * Math.round(((guide?.[gate] ?? Number.NaN) - mps) / (2 * radial.nyquistMps))
        : Number.NaN;
    return unfolded.get(radial) ?? Float32Array.from(radial.fields.VRADH ?? [], follow);
  });
}
