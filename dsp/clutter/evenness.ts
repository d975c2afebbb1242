// Weather has an even differential phase and a smooth power along the ray, and ground has neither. These are the
// features of CMD (Hubbert et al. 2009). The study "Ground in its context" holds the constants.
import { averageAlong } from "../algebra/statistics.ts";
import { toDb } from "../physics/units.ts";
import { floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

const PHASE_REACH_GATES = 6;
/** A mast fills three gates with one phase, so evenness must rest on more neighbours than two. */
const LEAST_NEIGHBOURS = 3.5;
/** With a smaller share of signal, a gate's phase is mostly noise. */
const LEAST_SIGNAL_SHARE = 0.3;
/** Of H and V, pooled over the neighbours. Rain and snow give over 0.97, and twelve gates of ground about 0.25. */
const EVEN_CORRELATION = 0.92;
const UNEVEN_CORRELATION = 0.55;
/** Of a gate's own H and V, at its neighbours' phase. */
const AGREEING_CORRELATION = 0.8;
const DIFFERING_CORRELATION = 0.4;

const POWER_REACH_GATES = 12;
/** Mean squared step of power from gate to gate. The fading of narrow weather gives about 20 dB², and ground 60 or more. */
const SMOOTH_DB2 = 40;
const ROUGH_DB2 = 80;

const own = {
  unitRe: floats(),
  unitIm: floats(),
  signalShares: floats(),
  stepsDb2: floats(),
  counts: floats(),
  evenness: floats(),
};

/** For each gate: 1 is like weather, −1 is like ground, and 0 is in doubt. It is valid until the next is made. */
export type Evenness = Float32Array;

/** From the workspace's covariances as they stand, filtered or not. */
export function phaseEvenness(work: Workspace): Evenness {
  const { powerH, powerV, crossRe, crossIm } = work.planes;
  const { noiseH, noiseV } = work;
  const { gates } = work.dwell;
  const [re, im, shares] = [own.unitRe.plane(work), own.unitIm.plane(work), own.signalShares.plane(work)];
  const evenness = own.evenness.plane(work);
  // Sums over the gates within reach of `gate`, its own among them.
  let aroundRe = 0;
  let aroundIm = 0;
  let aroundShare = 0;
  for (let entering = 0, gate = -PHASE_REACH_GATES; gate < gates; entering++, gate++) {
    if (entering < gates) {
      const perPower = 1 / Math.sqrt(powerH[entering] * powerV[entering]);
      const share =
        Math.sqrt(Math.max(powerH[entering] - noiseH, 0) * Math.max(powerV[entering] - noiseV, 0)) * perPower;
      const isEcho = share > LEAST_SIGNAL_SHARE;
      re[entering] = isEcho ? crossRe[entering] * perPower : 0;
      im[entering] = isEcho ? crossIm[entering] * perPower : 0;
      shares[entering] = isEcho ? share : 0;
      aroundRe += re[entering];
      aroundIm += im[entering];
      aroundShare += shares[entering];
    }
    if (gate < 0) continue;
    const sumRe = aroundRe - re[gate];
    const sumIm = aroundIm - im[gate];
    const neighbours = aroundShare - shares[gate];
    const size = Math.sqrt(sumRe * sumRe + sumIm * sumIm);
    const agreement = (re[gate] * sumRe + im[gate] * sumIm) / (shares[gate] * size);
    if (neighbours < LEAST_NEIGHBOURS) evenness[gate] = 0;
    else if (size < UNEVEN_CORRELATION * neighbours || agreement < DIFFERING_CORRELATION) evenness[gate] = -1;
    else evenness[gate] = size >= EVEN_CORRELATION * neighbours && agreement >= AGREEING_CORRELATION ? 1 : 0;
    if (gate < PHASE_REACH_GATES) continue;
    aroundRe -= re[gate - PHASE_REACH_GATES];
    aroundIm -= im[gate - PHASE_REACH_GATES];
    aroundShare -= shares[gate - PHASE_REACH_GATES];
  }
  return evenness;
}

/** From the unfiltered power of the gates that hold an echo. It may lie between the three values. */
export function powerEvenness(work: Workspace, holdsEcho: Int32Array): Evenness {
  const { gates } = work.dwell;
  const { totalH } = work.planes;
  const steps = own.stepsDb2.take(work, gates).fill(Number.NaN);
  for (let gate = 1; gate < gates; gate++)
    if (holdsEcho[gate] && holdsEcho[gate - 1]) steps[gate] = toDb(totalH[gate] / totalH[gate - 1]) ** 2;
  const [evenness, counts] = [own.evenness.take(work, gates), own.counts.take(work, gates)];
  averageAlong(steps, POWER_REACH_GATES, evenness, counts);
  for (let gate = 0; gate < gates; gate++) {
    const smoothness = (ROUGH_DB2 + SMOOTH_DB2 - 2 * evenness[gate]) / (ROUGH_DB2 - SMOOTH_DB2);
    evenness[gate] = counts[gate] < POWER_REACH_GATES / 2 ? -1 : Math.min(Math.max(smoothness, -1), 1);
  }
  return evenness;
}
