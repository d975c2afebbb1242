// The lag products of H and V added in phase, which gains 3 dB on either channel alone.
import { complexes, floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { LAG_VALUES, LAGS } from "./spectral-peak.ts";

/** Eight gates of 64 pulses give the differential phase to about 10° at an SNR of −5 dB. */
const PHASE_REACH_GATES = 4;
/** Where shared noise nearly cancels, what is left of it is known too poorly to be relied on. */
const LEAST_NOISE_SHARE = 0.3;

const own = { turns: floats(), lags: floats(), unitCross: complexes(), product: complexes(), weights: floats() };

/** Each candidate's R(0) to R(LAGS), real and imaginary, of H and V added in phase. Its noise has a power of 1. */
export function lagsOfSum(work: Workspace, candidates: Int32Array): Float32Array {
  const { dwell, noiseH, noiseV } = work;
  const { pulses, channels } = dwell;
  const lags = own.lags.take(work, LAG_VALUES * dwell.gates).fill(0);
  const turns = channels === 2 ? differentialTurns(work, candidates) : undefined;
  const weights = own.weights.take(work, pulses).fill(1 / pulses);
  const noises = [noiseH, noiseV];
  for (let lag = 0; lag <= LAGS; lag++) {
    for (let first = 0; first < channels; first++) {
      for (let second = 0; second < channels; second++) {
        const { re, im } = work.lagProduct(
          work.series(first),
          work.series(second),
          lag,
          own.product.plane(work),
          weights,
        );
        const scale = 1 / (channels * Math.sqrt(noises[first] * noises[second]));
        for (let index = 0, at = 2 * lag; index < candidates.length; index++, at += LAG_VALUES) {
          const gate = candidates[index];
          const cos = turns && first !== second ? turns[2 * index] : 1;
          const sin = turns ? (first - second) * turns[2 * index + 1] : 0;
          lags[at] += scale * (re[gate] * cos - im[gate] * sin);
          lags[at + 1] += scale * (re[gate] * sin + im[gate] * cos);
        }
      }
    }
  }
  if (!turns) return lags;
  // Noise that H and V share, as a radio link's, adds or cancels with them.
  const perNoise = 1 / Math.sqrt(noiseH * noiseV);
  for (let index = 0; index < candidates.length; index++) {
    const shared = (work.noiseCrossRe * turns[2 * index] + work.noiseCrossIm * turns[2 * index + 1]) * perNoise;
    for (let at = LAG_VALUES * index; at < LAG_VALUES * (index + 1); at++)
      lags[at] /= Math.max(1 + shared, LEAST_NOISE_SHARE);
  }
  return lags;
}

/** The differential phase around each candidate. Its own is left out, so that its noise has no say in how it is added. */
function differentialTurns(work: Workspace, candidates: Int32Array): Float32Array {
  const { powerH, powerV, crossRe, crossIm } = work.planes;
  const { gates } = work.dwell;
  const { re, im } = own.unitCross.plane(work);
  for (let gate = 0; gate < gates; gate++) {
    re[gate] = crossRe[gate] / (powerH[gate] + powerV[gate]) || 0;
    im[gate] = crossIm[gate] / (powerH[gate] + powerV[gate]) || 0;
  }
  const turns = own.turns.take(work, 2 * gates);
  for (let index = 0; index < candidates.length; index++) {
    const gate = candidates[index];
    let sumRe = -re[gate];
    let sumIm = -im[gate];
    for (
      let near = Math.max(gate - PHASE_REACH_GATES, 0);
      near <= Math.min(gate + PHASE_REACH_GATES, gates - 1);
      near++
    ) {
      sumRe += re[near];
      sumIm += im[near];
    }
    const size = Math.sqrt(sumRe * sumRe + sumIm * sumIm);
    turns[2 * index] = size > 0 ? sumRe / size : 1;
    turns[2 * index + 1] = size > 0 ? sumIm / size : 0;
  }
  return turns;
}
