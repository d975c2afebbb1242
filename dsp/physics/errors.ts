// Standard deviations of the pulse-pair estimates for a Gaussian spectrum (Fukao and Hamazu 2014, chapters 5 and 6).

export interface Echo {
  pulses: number;
  /** The spectrum width over twice the Nyquist velocity. */
  width: number;
  snr: number;
  rhohv: number;
}

const DB_PER_NEPER = 10 / Math.LN10;

/** Samples of the signal alone that count as independent. */
function independentSamples({ pulses, width }: Echo): number {
  let sum = 1;
  for (let lag = 1; lag < pulses; lag++) sum += 2 * (1 - lag / pulses) * Math.exp(-((2 * Math.PI * width * lag) ** 2));
  return pulses / sum;
}

export const reflectivityDeviationDb = (echo: Echo): number =>
  DB_PER_NEPER * Math.sqrt(1 / independentSamples(echo) + (1 + 2 * echo.snr) / (echo.pulses * echo.snr ** 2));

/** Over twice the Nyquist velocity. The book's (5.208) has 1 − ρ for 1 − ρ². */
export function velocityDeviation({ pulses, width, snr }: Echo): number {
  const squared = Math.exp(-4 * (Math.PI * width) ** 2);
  const sum = (1 - squared) / (2 * width * Math.sqrt(Math.PI)) + 1 / snr ** 2 + (2 / snr) * (1 - squared ** 2);
  return Math.sqrt(sum / (8 * Math.PI ** 2 * (pulses - 1) * squared));
}

/** Signal and noise each add a part, which the book's forms for a strong signal leave out (Melnikov and Zrnić 2007). */
const polarimetricVariance = (echo: Echo): number =>
  (1 - echo.rhohv ** 2) / independentSamples(echo) + (1 + 2 * echo.snr) / (echo.pulses * echo.snr ** 2);

export const zdrDeviationDb = (echo: Echo): number => DB_PER_NEPER * Math.sqrt(2 * polarimetricVariance(echo));

export const phidpDeviationDeg = (echo: Echo): number =>
  (Math.sqrt(polarimetricVariance(echo) / 2) / echo.rhohv) * (180 / Math.PI);

/** Of half the slope of a line through that many gates. */
export const kdpDeviationDegPerKm = (phidpDeg: number, gates: number, gateSpacingM: number): number =>
  ((1000 * phidpDeg) / (gates * gateSpacingM)) * Math.sqrt(3 / (gates - 1 / gates));
