// The lag products of H and V added in phase, which gains 3 dB on either channel alone.
import { complexes, floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { LAG_VALUES, LAGS } from "./spectral-peak.ts";

/** Eight gates of 64 pulses give the differential phase to about 10° at an SNR of −5 dB. */
const PHASE_REACH_GATES = 4;
/** Where shared noise nearly cancels, what is left of it is known too poorly to be relied on. */
const LEAST_NOISE_SHARE = 0.3;

const own = {
  sum: floats(),
  factors: complexes(),
  noises: floats(),
  lags: floats(),
  unitCross: complexes(),
  product: complexes(),
  weights: floats(),
};

/** Each candidate's R(0) to R(LAGS), real and imaginary, of H and V added in phase. Its noise has a power of 1. */
export function lagsOfSum(work: Workspace, candidates: Int32Array): Float32Array {
  const { pulses, channels, gates } = work.dwell;
  const noises = own.noises.plane(work).fill(work.noiseH);
  const sum = channels === 2 ? addedInPhase(work, candidates, noises) : work.series(0);
  const lags = own.lags.take(work, LAG_VALUES * gates);
  const weights = own.weights.take(work, pulses).fill(1 / pulses);
  for (let lag = 0; lag <= LAGS; lag++) {
    const { re, im } = work.lagProduct(sum, sum, lag, own.product.plane(work), weights);
    for (let index = 0, at = 2 * lag; index < candidates.length; index++, at += LAG_VALUES) {
      const gate = candidates[index];
      lags[at] = re[gate] / noises[gate];
      lags[at + 1] = im[gate] / noises[gate];
    }
  }
  return lags;
}

/**
 * H, and V with its noise scaled to H's and turned back by the differential phase around each candidate. The gate's own
 * phase is left out, so that its noise has no say in how it is added. It writes the sum's `noises`.
 */
function addedInPhase(work: Workspace, candidates: Int32Array, noises: Float32Array): Float32Array {
  const { powerH, powerV, crossRe, crossIm } = work.planes;
  const { pulses, gates } = work.dwell;
  const { re, im } = own.unitCross.plane(work);
  for (let gate = 0; gate < gates; gate++) {
    re[gate] = crossRe[gate] / (powerH[gate] + powerV[gate]) || 0;
    im[gate] = crossIm[gate] / (powerH[gate] + powerV[gate]) || 0;
  }
  const factors = own.factors.plane(work);
  factors.re.fill(0);
  factors.im.fill(0);
  const gain = Math.sqrt(work.noiseH / work.noiseV);
  for (let index = 0; index < candidates.length; index++) {
    const gate = candidates[index];
    let sumRe = -re[gate];
    let sumIm = -im[gate];
    const last = Math.min(gate + PHASE_REACH_GATES, gates - 1);
    for (let near = Math.max(gate - PHASE_REACH_GATES, 0); near <= last; near++) {
      sumRe += re[near];
      sumIm += im[near];
    }
    const size = Math.sqrt(sumRe * sumRe + sumIm * sumIm);
    factors.re[gate] = size > 0 ? (gain * sumRe) / size : gain;
    factors.im[gate] = size > 0 ? (-gain * sumIm) / size : 0;
    // Noise that H and V share, as a radio link's, adds or cancels with them.
    const shared = work.noiseCrossRe * factors.re[gate] - work.noiseCrossIm * factors.im[gate];
    noises[gate] = 2 * Math.max(work.noiseH + shared, LEAST_NOISE_SHARE * work.noiseH);
  }
  const sum = own.sum.series(work);
  work.kernels.combine(work.series(0), work.series(1), pulses, gates, factors.re, factors.im, sum);
  return sum;
}
