// Joins a sweep's gates into regions within which the velocity is continuous. Neighbours are joined in order of how little they
// differ, so the doubtful joins come last, when they can no longer spoil much (after Herráez et al. 2002).
import { averageAlong } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import { separationDeg } from "../physics/angles.ts";
import { RAD_PER_DEG } from "../physics/units.ts";

const GRADES = 32;
/** Steps past this share of the Nyquist velocity say nothing of the fold. */
const MOST_STEP_SHARE = 0.75;
/** A gap is crossed only if a strong shear, level or upright, would change the velocity by less than the Nyquist velocity within it. */
const LEVEL_SHEAR_PER_SECOND = 0.01;
const UPRIGHT_SHEAR_PER_SECOND = 0.04;
/** Rays that are farther apart are not neighbours. */
const MOST_GAP_DEG = 6;
/** A join across a gap counts as this much rougher. */
const GAP_SHARE = 0.25;
/** Random velocities step by half the Nyquist velocity on average. Over this many gates each way, they seldom stay under this share. */
const NOISE_REACH_GATES = 8;
const NOISE_SHARE = 0.38;

/** The size of the step between two velocities, however they have folded, as a share of the Nyquist velocity. */
const stepShareOf = (aTurns: number, bTurns: number): number =>
  2 * Math.abs(aTurns - bTurns - Math.round(aTurns - bTurns));

/** Blanks the stretches of each ray whose velocities are random. Any fold would fit them, and their mean would pass for a calm. */
export function blankNoise(turns: Float32Array, gates: number): void {
  const [steps, means, counts] = [0, 1, 2].map(() => new Float32Array(gates).fill(Number.NaN));
  for (let first = 0; first < turns.length; first += gates) {
    for (let gate = 1; gate < gates; gate++) steps[gate] = stepShareOf(turns[first + gate], turns[first + gate - 1]);
    averageAlong(steps, NOISE_REACH_GATES, means, counts);
    for (let gate = 0; gate < gates; gate++)
      if (counts[gate] >= NOISE_REACH_GATES && means[gate] > NOISE_SHARE) turns[first + gate] = Number.NaN;
  }
}

/** Regions of gates, with each gate's fold relative to its region's root. */
export class Regions {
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

/** Calls `visit` with each pair of neighbours. Link 2a leads from gate a back along its ray, and 2a + 1 to the next ray. */
function eachLink(
  rays: readonly Radial[],
  turns: Float32Array,
  visit: (link: number, a: number, b: number, isAcrossGap: boolean) => void,
): void {
  const { gates } = rays[0];
  rays.forEach((ray, row) => {
    const next = (row + 1) % rays.length;
    const isBesideNext = next !== row && separationDeg(ray, rays[next]) <= MOST_GAP_DEG + 1e-6;
    const gapM =
      ray.nyquistMps /
      Math.hypot(LEVEL_SHEAR_PER_SECOND, UPRIGHT_SHEAR_PER_SECOND * Math.sin(ray.elevationDeg * RAD_PER_DEG));
    const mostApart = Math.max(gapM / ray.gateSpacingM, 1);
    for (let gate = 0, last = -1; gate < gates; gate++) {
      const at = row * gates + gate;
      if (Number.isNaN(turns[at])) continue;
      if (last >= 0 && at - last <= mostApart) visit(2 * at, at, last, at - last > 1);
      if (isBesideNext && !Number.isNaN(turns[next * gates + gate])) visit(2 * at + 1, at, next * gates + gate, false);
      last = at;
    }
  });
}

/** Each link's grade, from 1 for the smoothest; 0 for none. A link is as rough as the surroundings of both its gates. */
function gradesOf(rays: readonly Radial[], turns: Float32Array): Uint8Array {
  const [sums, counts] = [new Float32Array(turns.length), new Uint8Array(turns.length)];
  eachLink(rays, turns, (_, a, b) => {
    const roughness = stepShareOf(turns[a], turns[b]);
    sums[a] += roughness;
    sums[b] += roughness;
    counts[a]++;
    counts[b]++;
  });
  const grades = new Uint8Array(2 * turns.length);
  eachLink(rays, turns, (link, a, b, isAcrossGap) => {
    const own = stepShareOf(turns[a], turns[b]);
    const gap = isAcrossGap ? GAP_SHARE : 0;
    if (own + gap > MOST_STEP_SHARE) return;
    const roughness = Math.max(own, sums[a] / counts[a], sums[b] / counts[b]) + gap;
    grades[link] = Math.min(1 + Math.floor(GRADES * roughness), GRADES);
  });
  return grades;
}

/** `turns` has the velocities ray after ray, in units of twice the Nyquist velocity, so a step's whole part is a fold. */
export function regionsOf(rays: readonly Radial[], turns: Float32Array): Regions {
  const { gates } = rays[0];
  const grades = gradesOf(rays, turns);
  const regions = new Regions(turns.length);
  // A scan for each grade takes no memory, where a sorted list of the links would take 8 bytes a gate.
  for (let grade = 1; grade <= GRADES; grade++) {
    for (let link = grades.indexOf(grade); link >= 0; link = grades.indexOf(grade, link + 1)) {
      const a = link >> 1;
      let b = link & 1 ? (a + gates) % turns.length : a - 1;
      while (Number.isNaN(turns[b])) b--;
      regions.join(a, b, Math.round(turns[a] - turns[b]));
    }
  }
  return regions;
}
