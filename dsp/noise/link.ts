// A radio link or the sun is noise too, but it may be far over the receiver's own, and H and V share it. What tells it
// from weather is that it is white from pulse to pulse, the same at every range, and that no gate has less.
import { codingOf } from "../ambiguity/trips.ts";
import { gateRangeM } from "../data/dwell.ts";
import { COVARIANCE_PLANES, Covariance, planeLength } from "../kernels/kernels.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

/** Gates are judged in groups of about this many independent samples. */
const GROUP_SAMPLES = 256;
/** So many groups give the level to 0.1 dB. In a short radial, this share of its groups will do. */
const ENOUGH_GROUPS = 7;
const ENOUGH_SHARE = 0.25;
const LEAST_GROUPS = 2;
/** Fewer will do as well if they would show the coherence of weather this wide, which not even a storm's core exceeds for long. */
const WIDEST_WEATHER_MPS = 8;
/** Where the rest of the radial is coherent, weather is taken to be no wider than this. */
const WIDEST_BESIDE_MPS = 5;
/** Otherwise the groups must span this ratio of ranges, over which even weather fades by 3.5 dB. */
const LEAST_RANGE_RATIO = 1.5;
/** A group's power is within this many deviations of the level. */
const DEVIATIONS = 3;
/** The tests of all groups together allow this many, since a level that is wrongly refused passes a whole radial as echo. */
const POOLED_DEVIATIONS = 5;
/** An exponential power with a mean of 1 passes this once in 20,000 tries. */
export const RARE = 10;
/** Echo under a strong link leaves it a correlation at lag 1, and this much is let pass. Weather with so little is 0.8 of the Nyquist velocity wide. */
const FAINT_CORRELATION = 0.04;
/** Up to this share of the groups may be under the level, as where the receiver is blanked. */
const MOST_UNDER_SHARE = 0.1;

/** The variance of the gates' powers, over that in steady noise. A link that the beam sweeps through within a dwell gives 2 or 3. */
const MOST_RAGGED = 4;
/** The same for their lag products. With 32 pulses, it is echo with a correlation of 0.13. */
const MOST_COHERENT = 1.5;

const own = { secondTrip: floats(), secondTripWeights: floats() };

/** The means of a run of gates. `lag` is the lag product over its deviation in white noise. */
interface Group {
  first: number;
  power: number;
  lagRe: number;
  lagIm: number;
}

/** The noise in sample units squared: of each channel, and its conj(H)·V. */
export interface Noise {
  powers: number[];
  crossRe: number;
  crossIm: number;
}

/**
 * Undefined unless the quietest of the first `gates` gates hold such noise, with a power in H between `least` and `most`.
 * `oversampling` is the number of gates that share one sample of it.
 */
export function estimateLink(
  work: Workspace,
  gates: number,
  least: number,
  most: number,
  oversampling: number,
): Noise | undefined {
  const { planes, dwell } = work;
  // A phase code that is not known makes all weather white.
  if (dwell.lacksPhases) return undefined;
  const size = Math.ceil((GROUP_SAMPLES * oversampling) / dwell.pulses);
  const samples = (size * dwell.pulses) / oversampling;
  const pairs = (samples * (dwell.pulses - 1)) / (dwell.pulses * work.timing.prtSeconds.length);
  const groupOf = (first: number, lagRe: Float32Array, lagIm: Float32Array): Group => {
    const power = meanOver(planes.powerH, first, size);
    const scale = Math.sqrt(pairs) / power;
    return { first, power, lagRe: scale * meanOver(lagRe, first, size), lagIm: scale * meanOver(lagIm, first, size) };
  };
  // Most radials that come here are full of weather, and the quietest group is enough to show it.
  const quietest = groupOf(quietestOf(planes.powerH, gates, size), planes.lag1Re, planes.lag1Im);
  if (!mayBeWhite(quietest) || scatterOf(work, [quietest], size).coherent > 2 * RARE) return undefined;
  const groups = Array.from({ length: Math.floor(gates / size) }, (_, index) =>
    groupOf(index * size, planes.lag1Re, planes.lag1Im),
  )
    .filter(({ power }) => power > 0)
    .sort((a, b) => a.power - b.power);
  const nyquist = nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]);
  const widestMps = isAmongNarrowEcho(groups, samples) ? WIDEST_BESIDE_MPS : WIDEST_WEATHER_MPS;
  const telling = Math.ceil((2 * RARE) / (pairs * Math.exp(-(((Math.PI * widestMps) / nyquist) ** 2))));
  const needed = Math.max(Math.min(Math.floor(ENOUGH_SHARE * groups.length), ENOUGH_GROUPS, telling), LEAST_GROUPS);
  const spread = DEVIATIONS / Math.sqrt(samples);
  const lowest = groups.findIndex(({ power }, at) => groups[at + needed - 1]?.power < power * (1 + 2 * spread));
  if (lowest < 0 || lowest > MOST_UNDER_SHARE * groups.length) return undefined;
  let alike = groups.slice(lowest, lowest + needed);
  let white = alike;
  for (let round = 0; round < 4; round++) {
    const level = white.reduce((sum, { power }) => sum + power, 0) / white.length;
    if (!(level > least / (1 + spread) && level < most)) return undefined;
    alike = groups.filter(({ power }) => Math.abs(power / level - 1) < spread);
    white = alike.filter(mayBeWhite);
  }
  if (white.length < Math.max(needed, alike.length / 2)) return undefined;
  // Faint echo may lie in some of them. For noise, power says nothing of coherence, so the quieter half is as fair a test.
  const isNoise = (some: Group[]) => some.length >= needed && isWhite(some, pairs);
  if (!isNoise(white) && !isNoise(white.slice(0, white.length >> 1))) return undefined;
  if (
    (white.length < telling && !isFlat(work, white, size, samples)) ||
    !isWhiteByGate(work, white, size, oversampling)
  )
    return undefined;
  if (codingOf(dwell) !== "none") {
    const [lagRe, lagIm] = secondTripLags(work);
    if (
      !isWhite(
        white.map(({ first }) => groupOf(first, lagRe, lagIm)),
        pairs,
      )
    )
      return undefined;
  }
  const noise = noiseOf(
    work,
    white.map(({ first }) => first),
    size,
    oversampling,
  );
  return noise.powers[0] > least ? noise : undefined;
}

/** Whether H and V are correlated in the gates of about this power. It is a quick look for a link that is under the noise. */
export function isSharedAt({ planes, dwell }: Workspace, gates: number, [h, v]: number[]): boolean {
  if (dwell.channels === 1) return false;
  const most = h * (1 + DEVIATIONS / Math.sqrt(dwell.pulses));
  let re = 0;
  let im = 0;
  let count = 0;
  for (let gate = 0; gate < gates; gate++) {
    if (!(planes.powerH[gate] < most)) continue;
    re += planes.crossRe[gate];
    im += planes.crossIm[gate];
    count++;
  }
  return dwell.pulses * (re * re + im * im) > RARE * count * h * v;
}

/** The noise in the groups of `size` gates that start at `firsts`. H and V's product is kept only if it is beyond chance. */
function noiseOf({ planes, dwell }: Workspace, firsts: number[], size: number, oversampling: number): Noise {
  const meanOf = (plane: Float32Array) =>
    firsts.reduce((sum, first) => sum + meanOver(plane, first, size), 0) / firsts.length;
  if (dwell.channels === 1) return { powers: [meanOf(planes.powerH)], crossRe: 0, crossIm: 0 };
  const [h, v, crossRe, crossIm] = [planes.powerH, planes.powerV, planes.crossRe, planes.crossIm].map(meanOf);
  const samples = (firsts.length * size * dwell.pulses) / oversampling;
  const isShared = samples * (crossRe ** 2 + crossIm ** 2) > RARE * h * v;
  return { powers: [h, v], crossRe: isShared ? crossRe : 0, crossIm: isShared ? crossIm : 0 };
}

function meanOver(plane: Float32Array, first: number, size: number): number {
  let sum = 0;
  for (let gate = first; gate < first + size; gate++) sum += plane[gate];
  return sum / size;
}

/** The first gate of the group with the least power, of those that have any. */
export function quietestOf(powers: Float32Array, gates: number, size: number): number {
  let quietest = 0;
  for (let first = 0, least = Number.POSITIVE_INFINITY; first + size <= gates; first += size) {
    const power = meanOver(powers, first, size);
    if (!(power > 0 && power < least)) continue;
    least = power;
    quietest = first;
  }
  return quietest;
}

const mayBeWhite = ({ lagRe, lagIm }: Group): boolean => lagRe ** 2 + lagIm ** 2 < RARE;

/** Whether most groups are coherent, and the others are of one power. Weather that is white would fade along the ray. */
function isAmongNarrowEcho(groups: Group[], samples: number): boolean {
  const powers = groups.filter(mayBeWhite).map(({ power }) => power);
  return (
    2 * powers.length < groups.length &&
    Math.max(...powers) < Math.min(...powers) * (1 + POOLED_DEVIATIONS / Math.sqrt(samples))
  );
}

/** Tests the groups' lag products by their powers, and summed in phase, as weather of one velocity would have them. */
function isWhite(groups: Group[], pairs: number): boolean {
  let [re, im, power] = [0, 0, 0];
  for (const { lagRe, lagIm } of groups) {
    re += lagRe;
    im += lagIm;
    power += lagRe ** 2 + lagIm ** 2;
  }
  const count = groups.length;
  const faint = count * pairs * FAINT_CORRELATION ** 2;
  return (
    power < count + Math.max(POOLED_DEVIATIONS * Math.sqrt(count), 2 * faint) &&
    re * re + im * im < count * Math.max(RARE, faint)
  );
}

/** At a low Nyquist velocity weather may be too wide to be coherent, but it still fades with range. */
function isFlat({ dwell }: Workspace, groups: Group[], size: number, samples: number): boolean {
  const firsts = groups.map(({ first }) => first);
  // The groups were chosen for being alike, so a short stretch of fading echo would be flat too.
  if (gateRangeM(dwell, Math.max(...firsts) + size) < LEAST_RANGE_RATIO * gateRangeM(dwell, Math.min(...firsts)))
    return false;
  const [middle, level] = (["first", "power"] as const).map(
    (key) => groups.reduce((sum, group) => sum + group[key], 0) / groups.length,
  );
  let [product, squares] = [0, 0];
  for (const { first, power } of groups) {
    product += (first - middle) * (power / level - 1);
    squares += (first - middle) ** 2;
  }
  return Math.abs(product) < POOLED_DEVIATIONS * Math.sqrt(squares / samples);
}

/**
 * Two things are white in a group, and show only in its gates. Interference in a few pulses leaves their powers so
 * ragged that no one level serves. Echo whose velocity changes from gate to gate is coherent in each.
 */
function isWhiteByGate(work: Workspace, groups: Group[], size: number, oversampling: number): boolean {
  const { ragged, coherent } = scatterOf(work, groups, size);
  const chance = DEVIATIONS * Math.sqrt(oversampling / (groups.length * size));
  return ragged < MOST_RAGGED && coherent < Math.max(ragged, 1) * (MOST_COHERENT + chance);
}

/** The variances of the gates' powers and lag products. Each is 1 in steady noise, and both rise in noise that comes and goes. */
function scatterOf(
  { planes, dwell, timing }: Workspace,
  groups: Group[],
  size: number,
): { ragged: number; coherent: number } {
  let [powerSquares, lagSquares] = [0, 0];
  for (const { first, power } of groups) {
    for (let gate = first; gate < first + size; gate++) {
      powerSquares += (planes.powerH[gate] / power - 1) ** 2;
      lagSquares += (planes.lag1Re[gate] ** 2 + planes.lag1Im[gate] ** 2) / power ** 2;
    }
  }
  const count = groups.length * size;
  return {
    ragged: (powerSquares * dwell.pulses) / count,
    coherent: (lagSquares * (dwell.pulses - 1)) / (timing.prtSeconds.length * count),
  };
}

/** Under a phase code, the second trip is white until it is cohered for itself. */
function secondTripLags(work: Workspace): Float32Array[] {
  const { samples, pulses, channels, gates, phaseRad, sentRad = phaseRad } = work.dwell;
  const heldRad = (pulse: number) => phaseRad[pulse] + sentRad[pulse - 1] - sentRad[pulse];
  const weights = own.secondTripWeights.take(work, 2 * pulses).fill(0);
  for (let pair = 1; pair < pulses - 1; pair++) {
    weights[2 * pair] = Math.cos(heldRad(pair) - heldRad(pair + 1)) / (pulses - 2);
    weights[2 * pair + 1] = Math.sin(heldRad(pair) - heldRad(pair + 1)) / (pulses - 2);
  }
  const plane = planeLength(gates);
  const covariances = own.secondTrip.take(work, COVARIANCE_PLANES * plane);
  work.kernels.covariances(samples, pulses, channels, gates, weights, covariances);
  return [Covariance.lag1Re, Covariance.lag1Im].map((index) => covariances.subarray(index * plane));
}
