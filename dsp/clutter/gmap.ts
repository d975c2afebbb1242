const MOST_ROUNDS = 40;
const SETTLED = 0.003;
/** This keeps a lone spike of noise from being fitted as infinitely narrow weather. */
const LEAST_WIDTH_BINS = 0.75;

/** With a peak of 1, and cut off at six deviations. */
const gaussian = (away: number, variance: number): number =>
  away * away > 36 * variance ? 0 : Math.exp((-0.5 * away * away) / variance);

/**
 * GMAP's refill (Siggia and Passarelli 2004): fits a Gaussian to the spectrum, puts it into the notch, and repeats.
 * `signal` is the spectrum less the noise, and `cos` and `sin` are those of each bin's phase step.
 */
export function refillGaussian(signal: Float64Array, notch: number, cos: Float64Array, sin: Float64Array): void {
  const bins = signal.length;
  const binRad = (2 * Math.PI) / bins;
  let outsidePower = 0;
  let outsideRe = 0;
  let outsideIm = 0;
  for (let bin = notch; bin <= bins - notch; bin++) {
    outsidePower += signal[bin];
    outsideRe += signal[bin] * cos[bin];
    outsideIm += signal[bin] * sin[bin];
  }
  for (let offset = 1 - notch; offset < notch; offset++) signal[(offset + bins) % bins] = 0;
  let power = outsidePower;
  let re = outsideRe;
  let im = outsideIm;
  for (let round = 0; round < MOST_ROUNDS && outsidePower > 0; round++) {
    const meanRad = Math.atan2(im, re);
    const variance = Math.min(
      Math.max(-2 * Math.log(Math.sqrt(re * re + im * im) / power), (LEAST_WIDTH_BINS * binRad) ** 2),
      9,
    );
    const peak = (power * binRad) / Math.sqrt(2 * Math.PI * variance);
    const before = power;
    power = outsidePower;
    re = outsideRe;
    im = outsideIm;
    for (let offset = 1 - notch; offset < notch; offset++) {
      const bin = offset < 0 ? offset + bins : offset;
      const awayRad = Math.abs(offset * binRad - meanRad);
      signal[bin] = peak * (gaussian(awayRad, variance) + gaussian(2 * Math.PI - awayRad, variance));
      power += signal[bin];
      re += signal[bin] * cos[bin];
      im += signal[bin] * sin[bin];
    }
    if (Math.abs(power - before) < SETTLED * power) return;
  }
}
