// Velocity-azimuth display (Browning and Wexler 1968): v = a₀ + a₁ cos φ + b₁ sin φ on each ring of unfolded velocities. What that
// leaves is not noise alone. Deformation, a wind that curves and eddies each have their pattern, and each can pass for wind,
// the more so in a ring with gaps. The fit finds their sizes, and the error counts them.
import type { Config } from "../../config/schema/index.ts";
import { fitCorrelated, type Pattern } from "../algebra/correlated-fit.ts";
import { LeastSquares } from "../algebra/least-squares.ts";
import { meanOf, medianOf } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import { type Radial, stepDegOf } from "../data/radial.ts";
import { wrapDeg } from "../physics/angles.ts";
import { beamHeightM } from "../physics/propagation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { fallMps } from "./fall-speed.ts";
import { gatesIn, gather, type Patch, patchAlong, relativeNoiseIn } from "./patches.ts";
import { fallingDbz, hasUnknownFold } from "./tracers.ts";
import { isUncertain, lackOf, Withheld } from "./withheld.ts";

const LEAST_RANGE_M = 500;
/** Coverage is counted in the first, and the fit has a mean for each of the second. */
const COVERAGE_SECTORS = 72;
const FIT_SECTORS = 36;
const LEAST_RAYS = 8;
const LEAST_COVERAGE = 0.45;
const MOST_ERROR_MPS = 2;
const MOST_RESIDUAL_MPS = 4;
/** Random velocities leave 0.58 of the Nyquist velocity. */
const MOST_RESIDUAL_SHARE = 0.3;
/** A ray is left out if it misses by this many times the median, which is 2.7 deviations, and by the second. */
const OUTLIER_MEDIANS = 4;
const LEAST_OUTLIER_MPS = 1;
const OUTLIER_ROUNDS = 3;
/** What no fit shows: a wind of 20 m/s, with the antenna's azimuth 0.3° off. */
const LEAST_ERROR_MPS = 0.1;
/** A strong shear. It makes an error where the echo is not centred in its layer. */
const SHEAR_PER_SECOND = 0.01;
/** Under this elevation a₀ is mostly divergence, and over the second it is vertical motion. */
const MOST_DIVERGENCE_DEG = 25;
const LEAST_VERTICAL_DEG = 45;

export interface WindLevel {
  heightM: number;
  uMps: number;
  vMps: number;
  /** Of the scatterers, so with their fall. */
  wMps: number;
  divergencePerSecond: number;
  residualMps: number;
  /** The RMS length of the error of (u, v). */
  errorMps: number;
  coverage: number;
  /** Bits of `Withheld`; 0 where there is a wind. */
  flags: number;
}

/** The velocity of a ray, or of a sector of rays, in one layer. */
interface Arc extends Patch {
  rad: number;
}

const PATTERNS: Pattern<Arc>[] = [
  // Deformation is the second harmonic.
  { covarianceOf: (a, b) => Math.cos(2 * (a.rad - b.rad)), sizes: [0.3, 1.5, 7, 35] },
  // A wind that is quadratic in x and y adds to the third, and as much to the first, where it cannot be seen.
  { covarianceOf: (a, b) => Math.cos(3 * (a.rad - b.rad)) + Math.cos(a.rad - b.rad), sizes: [0.03, 0.5, 2.5, 12] },
  // Eddies of all sizes up to the ring's radius.
  {
    covarianceOf: (a, b) => Math.cos(a.rad - b.rad) * Math.exp(-2 * Math.abs(Math.sin((a.rad - b.rad) / 2))),
    sizes: [0.2, 1, 3, 10],
  },
];

const harmonics = (rad: number): number[] => [1, Math.cos(rad), Math.sin(rad), Math.cos(2 * rad), Math.sin(2 * rad)];
const sectorOf = ({ rad }: Arc, sectors: number): number => Math.floor((rad * sectors) / (2 * Math.PI));

/** Each ray's median over those gates, which a few gates of clutter do not move. */
function ringOf(radials: readonly Radial[], gates: number[]) {
  const [rays, dbzs]: [Arc[], number[]] = [[], []];
  let hasUnknownFolds = false;
  for (const radial of radials) {
    const { VRADDH = [] } = radial.fields;
    hasUnknownFolds ||= gates.some((gate) => hasUnknownFold(radial, gate));
    const seen = gates.filter((gate) => Number.isFinite(VRADDH[gate]));
    if (seen.length === 0) continue;
    const sorted = seen.map((gate) => VRADDH[gate]).sort((a, b) => a - b);
    const medianMps = (sorted[(seen.length - 1) >> 1] + sorted[seen.length >> 1]) / 2;
    const patch = patchAlong(radial, gateRangeM(radial, meanOf(seen)), medianMps, seen.length);
    rays.push(Object.assign(patch, { rad: wrapDeg(radial.azimuthDeg) * RAD_PER_DEG }));
    dbzs.push(fallingDbz(radial, seen[seen.length >> 1]));
  }
  return { rays, dbz: meanOf(dbzs.filter(Number.isFinite)), hasUnknownFolds };
}

/** The rays without outliers such as ground echoes, and how far they stray from two harmonics. */
function withoutOutliers(rays: Arc[]): { kept: Arc[]; residualMps: number } {
  const terms = rays.map(({ rad }) => harmonics(rad));
  let [isKept, residualMps] = [rays.map(() => true), Number.NaN];
  for (let round = 0; round < OUTLIER_ROUNDS; round++) {
    const fit = new LeastSquares(5);
    for (const [at, { velocityMps }] of rays.entries()) if (isKept[at]) fit.add(terms[at], velocityMps);
    const solution = fit.solve();
    if (!solution) break;
    const misses = rays.map(({ velocityMps }, at) =>
      Math.abs(terms[at].reduce((left, term, which) => left - term * solution.values[which], velocityMps)),
    );
    const mostMps = Math.max(OUTLIER_MEDIANS * medianOf(misses), LEAST_OUTLIER_MPS);
    [isKept, residualMps] = [misses.map((miss) => miss <= mostMps), solution.residual];
  }
  return { kept: rays.filter((_, at) => isKept[at]), residualMps };
}

function fitRing(rays: Arc[], heightM: number) {
  const bySector = new Map<number, Arc>();
  for (const ray of rays) gather(bySector, sectorOf(ray, FIT_SECTORS), ray);
  const arcs = [...bySector.values()].map((arc) => ({ ...arc, rad: Math.atan2(arc.east, arc.north) }));
  const fit = fitCorrelated(arcs, {
    valueOf: ({ velocityMps }) => velocityMps,
    terms: [({ east }) => east, ({ north }) => north, () => 1],
    noiseOf: relativeNoiseIn(arcs),
    patterns: PATTERNS,
  });
  if (!fit) return undefined;
  const offCentreM = arcs.reduce((sum, arc) => sum + arc.gates * (arc.heightM - heightM), 0) / gatesIn(arcs);
  const fitErrorMps = Math.sqrt(fit.variances[0] + fit.variances[1]);
  return { values: fit.values, errorMps: Math.hypot(fitErrorMps, SHEAR_PER_SECOND * offCentreM, LEAST_ERROR_MPS) };
}

/** The wind in each layer that a PPI crosses, from its `VRADDH`. Where values are NaN, the flags say why. */
export function vadProfile(
  settings: Config["products"]["wind"],
  freezingHeightM: number,
  radials: readonly Radial[],
): WindLevel[] {
  const { height_step_m: stepM, max_range_m: mostRangeM } = settings;
  const elevationDeg = meanOf(radials.map((radial) => radial.elevationDeg));
  const [level, up] = [Math.cos(elevationDeg * RAD_PER_DEG), Math.sin(elevationDeg * RAD_PER_DEG)];
  const middle = radials[radials.length >> 1];
  const sectorsPerRay = Math.max((COVERAGE_SECTORS * stepDegOf(radials, "azimuthDeg")) / 360, 1);
  const mostResidualMps = Math.min(MOST_RESIDUAL_MPS, MOST_RESIDUAL_SHARE * middle.nyquistMps);
  const layers = new Map<number, number[]>();
  for (let gate = 0; gate < middle.gates; gate++) {
    const rangeM = gateRangeM(middle, gate);
    const layer = Math.round(beamHeightM(rangeM, elevationDeg) / stepM);
    if (rangeM < LEAST_RANGE_M || rangeM > mostRangeM || layer <= 0) continue;
    if (!layers.get(layer)?.push(gate)) layers.set(layer, [gate]);
  }
  return [...layers].map(([layer, gates]) => {
    const heightM = layer * stepM;
    const { rays, dbz, hasUnknownFolds } = ringOf(radials, gates);
    const { kept, residualMps } = withoutOutliers(rays);
    const sectors = new Set(kept.map((ray) => sectorOf(ray, COVERAGE_SECTORS))).size;
    const coverage = Math.min((sectors * sectorsPerRay) / COVERAGE_SECTORS, 1);
    const fit = kept.length >= LEAST_RAYS && coverage >= LEAST_COVERAGE ? fitRing(kept, heightM) : undefined;
    const flags = fit
      ? (residualMps > mostResidualMps ? Withheld.rough : 0) |
        (isUncertain(fit.errorMps, Math.hypot(fit.values[0], fit.values[1]), MOST_ERROR_MPS) ? Withheld.uncertain : 0)
      : lackOf(rays.length > 0, hasUnknownFolds);
    const [uMps, vMps, a0] = fit && flags === 0 ? fit.values : [Number.NaN, Number.NaN, Number.NaN];
    const rangeM = gateRangeM(middle, meanOf(gates));
    const outflowMps = a0 + fallMps(dbz, heightM, freezingHeightM) * up;
    return {
      heightM,
      uMps,
      vMps,
      wMps: elevationDeg >= LEAST_VERTICAL_DEG ? a0 / up : Number.NaN,
      divergencePerSecond: elevationDeg <= MOST_DIVERGENCE_DEG ? (2 * outflowMps) / (rangeM * level ** 2) : Number.NaN,
      residualMps,
      errorMps: fit?.errorMps ?? Number.NaN,
      coverage,
      flags,
    };
  });
}
