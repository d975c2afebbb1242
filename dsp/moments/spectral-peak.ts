// The peak of a smoothed Doppler spectrum, Σ w(|l|)·R(l)·exp(−jlθ) over lags −4 to 4, and how high noise raises it by
// chance. R(l) is the sum of the lag products over the number of pulses.

/** w is the correlation of weather a tenth of the Nyquist velocity wide. Lag 0 counts half, so that an error of the noise matters less. */
const TAPER = [0.5, 0.95, 0.82, 0.64, 0.45];
export const LAGS = TAPER.length - 1;
/** A gate's R(0) to R(LAGS), real and imaginary. */
export const LAG_VALUES = 2 * TAPER.length;
const SEARCH_STEPS = 32;
/** For each step of the search, what multiplies each of a gate's values. That of R(0) is the same at every step, and is left out. */
const WEIGHTS = Float64Array.from({ length: SEARCH_STEPS * LAG_VALUES }, (_, at) => {
  const [step, lag] = [Math.floor(at / LAG_VALUES), (at % LAG_VALUES) >> 1];
  return 2 * TAPER[lag] * (at % 2 ? Math.sin : Math.cos)((2 * Math.PI * lag * step) / SEARCH_STEPS);
});

/** The phase step at the peak of the smoothed spectrum, in [−π, π]; NaN if the peak is under the threshold. */
export function peakRad(lags: Float32Array, start: number, threshold: number): number {
  const power = lags[start];
  const lag1 = Math.sqrt(lags[start + 2] ** 2 + lags[start + 3] ** 2);
  // What is not coherent is noise. Where that is over 1, as under a weak burst of interference, so is the threshold.
  const least = threshold * Math.max(power - lag1 / TAPER[1], 1) - TAPER[0] * power;
  let bound = 0;
  for (let lag = 1, at = start + 2; lag <= LAGS; lag++, at += 2)
    bound += 2 * TAPER[lag] * Math.sqrt(lags[at] ** 2 + lags[at + 1] ** 2);
  if (!(bound > least)) return Number.NaN;
  let best = 0;
  let bestStep = 0;
  for (let step = 0; step < SEARCH_STEPS; step++) {
    const height = heightAt(lags, start, step);
    if (height <= best) continue;
    best = height;
    bestStep = step;
  }
  if (!(best > least)) return Number.NaN;
  const before = heightAt(lags, start, bestStep - 1);
  const after = heightAt(lags, start, bestStep + 1);
  const turns = (bestStep + (before - after) / (2 * (before + after - 2 * best))) / SEARCH_STEPS;
  return 2 * Math.PI * (turns - Math.round(turns));
}

function heightAt(lags: Float32Array, start: number, step: number): number {
  const row = LAG_VALUES * (step & (SEARCH_STEPS - 1));
  let height = 0;
  for (let at = 2; at < LAG_VALUES; at++) height += lags[start + at] * WEIGHTS[row + at];
  return height;
}

/**
 * The level that the peak passes at that rate, for noise of unit power. At one frequency the spectrum is a weighted sum of
 * independent exponentials, whose density the saddlepoint method gives (Daniels 1954). Its highest point passes a level
 * about as often as it crosses that level upwards (Rice 1944).
 */
export function peakThreshold(pulses: number, falseAlarmRate: number): number {
  const bins = Array.from({ length: pulses }, (_, bin) => {
    let [weight, slope] = [TAPER[0] / pulses, 0];
    for (let lag = 1; lag < TAPER.length; lag++) {
      // The dwell has pulses − lag products, where a circular one would have them all.
      const size = (2 * TAPER[lag] * Math.sqrt(1 - lag / pulses)) / pulses;
      weight += size * Math.cos((2 * Math.PI * lag * bin) / pulses);
      slope += size * lag * Math.sin((2 * Math.PI * lag * bin) / pulses);
    }
    return { weight, slope };
  });
  const tilted = (tilt: number) => {
    let [cumulant, level, variance, slopeVariance] = [0, 0, 0, 0];
    for (const { weight, slope } of bins) {
      const gain = 1 / (1 - tilt * weight);
      cumulant += Math.log(gain);
      level += weight * gain;
      variance += (weight * gain) ** 2;
      slopeVariance += (slope * gain) ** 2;
    }
    return { level, crossings: Math.exp(cumulant - tilt * level) * Math.sqrt(slopeVariance / variance) };
  };
  let [low, high] = [0, 1 / bins[0].weight];
  for (let step = 0; step < 40; step++) {
    const middle = (low + high) / 2;
    if (tilted(middle).crossings > falseAlarmRate) low = middle;
    else high = middle;
  }
  return tilted(low).level;
}
