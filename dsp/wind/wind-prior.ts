// What is known of the wind before it is measured, as a covariance of radial velocities (optimal interpolation: Gandin 1963). It
// is a profile that changes smoothly with height and slowly with place and time, a local flow around that, and the fall of the scatterers.
// The sizes are round values for the troposphere, and the study `folds` of test/accuracy tries them.
import { blend, factorise, innerProduct, triangleOf, whiten } from "../algebra/cholesky.ts";
import type { Radial } from "../data/radial.ts";
import { alignmentOf, gatesIn, levelDistanceM, type Patch } from "./patches.ts";

/** Of each component. One wind in ten is then over 39 m/s, so a gale is hardly less believed than a calm. */
const WIND_MPS = 18;
/** Real winds thin out faster than that Gaussian. Those over this speed, which grows with height, have this share of its weight. */
const RARE_MPS = 50;
const RARE_MPS_PER_M = 0.003;
const RARE_WEIGHT = 0.005;
/** A waveform that extends the Nyquist velocity this far was chosen to hold the site's winds, so what is past it is rare too. */
const LEAST_AMPLE_MPS = 30;
/** With that, the shear is 8 m/s a kilometre. */
const PROFILE_DEPTH_M = 4000;
/** With that, the profile changes by 3 m/s in ten minutes. */
const PROFILE_SECONDS = 43_200;
/** Jets and inversions. */
const LAYER_MPS = 2;
const LAYER_DEPTH_M = 500;
/** Between snow and heavy rain: the mean, and the deviation. */
const FALL_MPS = 4;
const FALL_SPREAD_MPS = 3;
/** The local flow is alike over the width, depth and life of a storm. */
const LOCAL_WIDTH_M = 20_000;
const LOCAL_DEPTH_M = 3000;
const LOCAL_SECONDS = 1200;
/** Fronts and cyclones add a smooth flow of twice its size, over this distance. */
const BROAD_WIDTH_M = 60_000;
const BROAD_SHARE = 2;
/**
 * The profile changes across a weather system too. With that, each gradient is 0.0001 /s. It is needed far out, where
 * divergence alone adds a whole fold to a smooth patch of rain.
 */
const SYSTEM_WIDTH_M = 300_000;
/** Of one gate, in weak echo. */
const GATE_NOISE_MPS = 3;

/** The deviations of the local flow, and of eddies that are no larger than a patch. */
export interface Roughness {
  localMps: number;
  eddyMps: number;
  /** The profile's shear, layers and gradients, as a share of their full size. */
  shearShare: number;
}

/** From steady rain to a severe storm. The sweep itself says which it is. */
export const ROUGHNESSES: readonly Roughness[] = [
  [0.4, 0.15, 0.2],
  [0.4, 0.5, 0.2],
  [0.4, 0.15],
  [0.4, 0.5],
  [0.4, 1.5],
  [1.2, 0.15],
  [1.2, 0.5],
  [1.2, 1.5],
  [3, 0.5],
  [3, 1.5],
  [3, 4],
  [7, 1.5],
  [7, 4],
].map(([localMps, eddyMps, shearShare = 1]) => ({ localMps, eddyMps, shearShare }));

/** Matérn's correlation of order 3/2, for what has a slope everywhere. */
export function smoothCorrelation(lengths: number): number {
  const scaled = Math.sqrt(3) * Math.abs(lengths);
  return (1 + scaled) * Math.exp(-scaled);
}

const lasting = (a: Patch, b: Patch): number => Math.exp(-Math.abs(a.seconds - b.seconds) / PROFILE_SECONDS);

/** Of a wind and a fall that are the same at all heights. */
const evenCovariance = (a: Patch, b: Patch): number =>
  (alignmentOf(a, b) * WIND_MPS ** 2 + a.up * b.up * FALL_SPREAD_MPS ** 2) * lasting(a, b);

function profileCovariance(a: Patch, b: Patch): number {
  const apartM = Math.abs(a.heightM - b.heightM);
  const [deep, shallow] = [smoothCorrelation(apartM / PROFILE_DEPTH_M), Math.exp(-apartM / LAYER_DEPTH_M)];
  const wide = smoothCorrelation(levelDistanceM(a, b) / SYSTEM_WIDTH_M);
  const level = alignmentOf(a, b) * (WIND_MPS ** 2 * deep * wide + LAYER_MPS ** 2 * shallow);
  const fall = (a.up * b.up * FALL_SPREAD_MPS ** 2 * (deep + shallow)) / 2;
  return (level + fall) * lasting(a, b);
}

function localCorrelation(a: Patch, b: Patch): number {
  const apartM = levelDistanceM(a, b);
  const near = (alignmentOf(a, b) + a.up * b.up) * Math.exp(-apartM / LOCAL_WIDTH_M);
  const broad = alignmentOf(a, b) * BROAD_SHARE ** 2 * smoothCorrelation(apartM / BROAD_WIDTH_M);
  const lengths = Math.abs(a.heightM - b.heightM) / LOCAL_DEPTH_M + Math.abs(a.seconds - b.seconds) / LOCAL_SECONDS;
  return (near + broad) * Math.exp(-lengths);
}

const PARTS = [evenCovariance, profileCovariance, localCorrelation];
const weightsOf = ({ shearShare, localMps }: Roughness): number[] => [
  1 - shearShare ** 2,
  shearShare ** 2,
  localMps ** 2,
];

const noiseVariance = ({ gates }: Patch, { eddyMps }: Roughness): number => eddyMps ** 2 + GATE_NOISE_MPS ** 2 / gates;

/** The speed near the ground past which a velocity is rare. */
export function rareMpsOf({ unfolding, nyquistMps }: Radial): number {
  const isAmple = (unfolding === "staggered" || unfolding === "dual-prf") && nyquistMps >= LEAST_AMPLE_MPS;
  return isAmple ? Math.min(nyquistMps, RARE_MPS) : RARE_MPS;
}

/** For any shift of a region's velocities, the logarithm of the weight that is left for being so fast. */
export function rarityOf(patches: readonly Patch[], rareMps: number): (shiftMps: number) => number {
  const gates = gatesIn(patches);
  const [meanMps, heightM] = (["velocityMps", "heightM"] as const).map(
    (key) => patches.reduce((sum, patch) => sum + patch.gates * patch[key], 0) / gates,
  );
  return (shiftMps) => (Math.abs(meanMps + shiftMps) > rareMps + RARE_MPS_PER_M * heightM ? Math.log(RARE_WEIGHT) : 0);
}

/** The velocities less the mean fall, so that zero is expected of each. */
export const anomaliesOf = (patches: readonly Patch[]): Float64Array =>
  Float64Array.from(patches, ({ velocityMps, up }) => velocityMps + FALL_MPS * up);

/** For any roughness, the Cholesky factor of the patches' covariance. Each call overwrites the last one's. */
export function factorsFor(patches: readonly Patch[]): (roughness: Roughness) => Float64Array[] {
  const parts = PARTS.map((part) => triangleOf(patches, part));
  const lower = triangleOf(patches, () => 0);
  return (roughness) => {
    const noises = patches.map((patch) => noiseVariance(patch, roughness));
    return factorise(blend(parts, weightsOf(roughness), noises, lower));
  };
}

export interface Expectation {
  meanMps: number;
  deviationMps: number;
}

/** The velocity to expect in any patch, from those whose folds are known. There may be none. */
export function expectationFrom(known: readonly Patch[], roughness: Roughness): (patch: Patch) => Expectation {
  const weights = weightsOf(roughness);
  const covarianceOf = (a: Patch, b: Patch) => PARTS.reduce((sum, part, at) => sum + weights[at] * part(a, b), 0);
  const lower = factorsFor(known)(roughness);
  const [white, shared] = [whiten(lower, anomaliesOf(known)), new Float64Array(known.length)];
  return (patch) => {
    for (let at = 0; at < known.length; at++) shared[at] = covarianceOf(known[at], patch);
    whiten(lower, shared);
    const variance = covarianceOf(patch, patch) - innerProduct(shared, shared) + noiseVariance(patch, roughness);
    return { meanMps: innerProduct(shared, white) - FALL_MPS * patch.up, deviationMps: Math.sqrt(variance) };
  };
}
