/** What a threshold of null stands for, in a gate that is not found as a weak echo. */
export const DEFAULT_SNR_DB = 0;
export const DEFAULT_VELOCITY_SQI = 0.15;

/** The chance that the mean power of `pulses` samples of noise exceeds `ratio` times its expectation. */
export function exceedance(pulses: number, ratio: number): number {
  // The sum is gamma distributed, and its tail is the Poisson sum Σₖ e⁻ˣ·xᵏ/k! over k < pulses.
  const x = pulses * ratio;
  let logTerm = -x;
  let sum = Math.exp(logTerm);
  for (let k = 1; k < pulses; k++) {
    logTerm += Math.log(x / k);
    sum += Math.exp(logTerm);
  }
  return sum;
}

/** The estimated SNR, as a power ratio, that noise alone passes at the given rate. */
export function falseAlarmSnr(pulses: number, falseAlarmRate: number): number {
  let low = 0;
  let high = 100;
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    if (exceedance(pulses, 1 + middle) > falseAlarmRate) low = middle;
    else high = middle;
  }
  return low;
}

/** The SQI that noise alone passes at about the given rate: its lag product is Rayleigh distributed. */
export const falseAlarmSqi = (pairs: number, falseAlarmRate: number): number =>
  Math.sqrt(-Math.log(falseAlarmRate) / pairs);
