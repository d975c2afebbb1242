// Weather has an even differential phase and a smooth power along the ray, and ground has neither. These are the
// features of CMD (Hubbert et al. 2009). The study "Ground in its context" holds the constants.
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

const own = { unitRe: floats(), unitIm: floats(), signalShares: floats(), powersDb: floats() };

/** For a gate: 1 is like weather, −1 is like ground, and 0 is in doubt. It is valid until the next is made. */
export type Evenness = (gate: number) => number;

/** From the workspace's covariances as they stand, filtered or not. */
export function phaseEvenness(work: Workspace): Evenness {
  const { powerH, powerV, crossRe, crossIm } = work.planes;
  const { noiseH, noiseV } = work;
  const { gates } = work.dwell;
  const [re, im, shares] = [own.unitRe.plane(work), own.unitIm.plane(work), own.signalShares.plane(work)];
  for (let gate = 0; gate < gates; gate++) {
    const perPower = 1 / Math.sqrt(powerH[gate] * powerV[gate]);
    const share = Math.sqrt(Math.max(powerH[gate] - noiseH, 0) * Math.max(powerV[gate] - noiseV, 0)) * perPower;
    const isEcho = share > LEAST_SIGNAL_SHARE;
    re[gate] = isEcho ? crossRe[gate] * perPower : 0;
    im[gate] = isEcho ? crossIm[gate] * perPower : 0;
    shares[gate] = isEcho ? share : 0;
  }
  return (gate) => {
    let sumRe = -re[gate];
    let sumIm = -im[gate];
    let neighbours = -shares[gate];
    const last = Math.min(gate + PHASE_REACH_GATES, gates - 1);
    for (let near = Math.max(gate - PHASE_REACH_GATES, 0); near <= last; near++) {
      sumRe += re[near];
      sumIm += im[near];
      neighbours += shares[near];
    }
    if (neighbours < LEAST_NEIGHBOURS) return 0;
    const size = Math.sqrt(sumRe * sumRe + sumIm * sumIm);
    const agreement = (re[gate] * sumRe + im[gate] * sumIm) / (shares[gate] * size);
    if (size < UNEVEN_CORRELATION * neighbours || agreement < DIFFERING_CORRELATION) return -1;
    return size >= EVEN_CORRELATION * neighbours && agreement >= AGREEING_CORRELATION ? 1 : 0;
  };
}

/** From the unfiltered power of the gates that hold an echo. It may lie between the three values. */
export function powerEvenness(work: Workspace, holdsEcho: Int32Array): Evenness {
  const { gates } = work.dwell;
  const powersDb = own.powersDb.plane(work);
  for (let gate = 0; gate < gates; gate++)
    powersDb[gate] = holdsEcho[gate] ? toDb(work.planes.totalH[gate]) : Number.NaN;
  return (gate) => {
    let sum = 0;
    let steps = 0;
    const last = Math.min(gate + POWER_REACH_GATES, gates - 1);
    for (let near = Math.max(gate - POWER_REACH_GATES, 0); near < last; near++) {
      const stepDb = powersDb[near + 1] - powersDb[near];
      if (Number.isNaN(stepDb)) continue;
      sum += stepDb * stepDb;
      steps++;
    }
    if (steps < POWER_REACH_GATES / 2) return -1;
    return Math.min(Math.max((ROUGH_DB2 + SMOOTH_DB2 - (2 * sum) / steps) / (ROUGH_DB2 - SMOOTH_DB2), -1), 1);
  };
}
