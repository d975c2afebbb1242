import { Covariance, type Kernels, planeLength } from "../kernels.ts";

export const covariances: Kernels["covariances"] = (samples, pulses, channels, gates, pairWeights, out) => {
  const plane = planeLength(gates);
  const toV = 2 * gates;
  for (let gate = 0; gate < gates; gate++) {
    let powerH = 0;
    let powerV = 0;
    let lag1Re = 0;
    let lag1Im = 0;
    let crossRe = 0;
    let crossIm = 0;
    let peak = 0;
    let lastI = 0;
    let lastQ = 0;
    for (let pulse = 0, at = 2 * gate; pulse < pulses; pulse++, at += channels * toV) {
      const i = samples[at];
      const q = samples[at + 1];
      powerH += i * i + q * q;
      peak = Math.max(peak, Math.abs(i), Math.abs(q));
      if (pulse > 0) {
        const re = lastI * i + lastQ * q;
        const im = lastI * q - lastQ * i;
        const weightRe = pairWeights ? pairWeights[2 * pulse - 2] : 1 / (pulses - 1);
        const weightIm = pairWeights ? pairWeights[2 * pulse - 1] : 0;
        lag1Re += re * weightRe - im * weightIm;
        lag1Im += re * weightIm + im * weightRe;
      }
      lastI = i;
      lastQ = q;
      if (channels === 2) {
        const vi = samples[at + toV];
        const vq = samples[at + toV + 1];
        powerV += vi * vi + vq * vq;
        crossRe += i * vi + q * vq;
        crossIm += i * vq - q * vi;
        peak = Math.max(peak, Math.abs(vi), Math.abs(vq));
      }
    }
    out[Covariance.powerH * plane + gate] = powerH / pulses;
    out[Covariance.powerV * plane + gate] = powerV / pulses;
    out[Covariance.lag1Re * plane + gate] = lag1Re;
    out[Covariance.lag1Im * plane + gate] = lag1Im;
    out[Covariance.crossRe * plane + gate] = crossRe / pulses;
    out[Covariance.crossIm * plane + gate] = crossIm / pulses;
    out[Covariance.peak * plane + gate] = peak;
  }
};
