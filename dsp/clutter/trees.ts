// Wind-blown ground. Its Doppler spectrum falls off as exp(−β|v|), far more slowly than a Gaussian (Billingsley 2002).

/** β in s/m, for light air, a fresh wind and a gale. Billingsley's fit is 1/β = 0.105·(log₁₀ w + 0.415), with w in mph. */
const SHAPES_S_PER_M = [12, 7.5, 4.8];
/** In a gale, the spectrum is 70 dB down at this speed. */
export const TREES_REACH_MPS = 3.4;
/** Trunks and soil stand still. At X band they give about this much of what the leaves give in a fresh wind. */
const STEADY_SHARE = 0.3;
const STEADY_WIDTH_MPS = 0.03;
/** Variances, over the spectrum's own, at which the mixture is sampled. */
const VARIANCE_SHARES = [0.03, 0.1, 0.3, 0.8, 1.6, 2.8, 4.5, 6.5, 9, 12];

/**
 * The mean power of each coefficient, for each wind. An exponential spectrum is a mixture of Gaussians whose variance is
 * exponentially distributed with a mean of 2/β². `gaussianOf` gives a Gaussian's powers, with the beam's turning added.
 */
export function treeProfiles(gaussianOf: (widthMps: number) => number[]): number[][] {
  return SHAPES_S_PER_M.map((shape) => {
    const parts = VARIANCE_SHARES.map((share, at) => {
      const from = at === 0 ? 0 : (VARIANCE_SHARES[at - 1] + share) / 2;
      const to = (share + (VARIANCE_SHARES[at + 1] ?? Number.POSITIVE_INFINITY)) / 2;
      return gaussianOf(Math.sqrt(2 * share) / shape).map((power) => power * (Math.exp(-from) - Math.exp(-to)));
    });
    parts.push(gaussianOf(STEADY_WIDTH_MPS).map((power) => STEADY_SHARE * power));
    return parts[0].map((_, vector) => parts.reduce((sum, part) => sum + part[vector], 0));
  });
}
