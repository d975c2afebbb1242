// The wind across a beam, from how its echo's pattern drifts over spaced antennas. Shear of the radial wind across the
// beam moves the pattern just as wind does, so what is found is the apparent wind: wind + range × shear (Zhang and Doviak 2007).
import { solvePositive } from "../algebra/cholesky.ts";
import { LeastSquares } from "../algebra/least-squares.ts";

/** Smaller correlations are mostly the error of their estimate. */
const LEAST_CORRELATION = 0.2;
/** The skirts of a spectrum are trusted to be Gaussian down to this share of its peak. */
const LEAST_SKIRT = 0.02;

/** The size of the correlation of one antenna's echo with another's, `right` and `up` of it in metres, that much later. */
export interface Correlation {
  right: number;
  up: number;
  lagSeconds: number;
  size: number;
}

/** −ln ρ = Aξ² + Bη² + 2Hξη + Cτ² + 2Fξτ + 2Gητ (Briggs 1984). `sizeOf` gives that fitted ρ. */
export function fitCorrelations(correlations: Correlation[]) {
  const termsOf = ({ right: x, up: y, lagSeconds: t }: Correlation) => [
    1,
    x * x,
    y * y,
    2 * x * y,
    t * t,
    2 * x * t,
    2 * y * t,
  ];
  let sizeOf = ({ size }: Correlation) => size;
  let values: Float64Array | undefined;
  // Each fit chooses and weighs the values for the next, so that their own errors do not.
  for (let round = 0; round < 3; round++) {
    const fit = new LeastSquares(7);
    for (const each of correlations) {
      const size = Math.min(sizeOf(each), 0.98);
      const weight = size / (1.1 - size * size);
      if (size >= LEAST_CORRELATION)
        fit.add(
          termsOf(each).map((term) => weight * term),
          -weight * Math.log(each.size),
        );
    }
    const model = fit.solve()?.values;
    if (!model) return undefined;
    sizeOf = (each) => Math.exp(-termsOf(each).reduce((sum, term, at) => sum + term * model[at], 0));
    values = model;
  }
  const [, a, b, h, decay] = values ?? [];
  return a > 0 && a * b > h * h && decay > 0 ? { a, b, h, decay, sizeOf } : undefined;
}

type Fit = NonNullable<ReturnType<typeof fitCorrelations>>;

/**
 * The slope of ln(ρ(τ)/ρ(−τ)) along one baseline. Its errors at neighbouring lags are nearly alike, so the lags are
 * combined by the inverse of their covariance, which takes a quarter off the error of a plain fit.
 */
function slopeOf(ahead: Correlation[], behind: Correlation[], decay: number, noiseSeconds: number): number {
  const lags = ahead.map(({ lagSeconds }) => lagSeconds);
  const noise = Math.max(noiseSeconds, LEAST_SKIRT * Math.sqrt(Math.PI / decay));
  const own = (lag: number) => Math.exp(-decay * lag * lag);
  const alike = (lag: number) =>
    Math.sqrt((Math.PI * own(lag)) / (2 * decay)) + 2 * noise * own(lag) + (lag === 0 ? noise ** 2 / lags[0] : 0);
  const covariance = lags.map((a) => Float64Array.from(lags, (b) => alike(a - b) - alike(a + b)));
  const weights = solvePositive(
    covariance,
    Float64Array.from(lags, (lag) => lag * own(lag)),
  );
  const sumOf = (value: (at: number) => number) =>
    weights.reduce((sum, weight, at) => sum + weight * own(lags[at]) * value(at), 0);
  return sumOf((at) => Math.log(ahead[at].size / behind[at].size)) / sumOf((at) => lags[at]);
}

/**
 * The pattern's drift, (−F, −G), from the cross-correlation ratio: ln(ρ(τ)/ρ(−τ)) = 4τ·(baseline · drift), whatever the
 * turbulence. Each baseline's lags must be in order. `noiseSeconds` is the PRT over the SNR.
 */
export function driftOf(correlations: Correlation[], { decay, sizeOf }: Fit, noiseSeconds: number): number[] {
  const fit = new LeastSquares(2);
  // One that says nothing, since two baselines leave no residual to estimate.
  fit.add([0, 0], 0);
  for (const still of correlations.filter(({ lagSeconds }) => lagSeconds === 0)) {
    const along = correlations.filter(({ right, up }) => right === still.right && up === still.up);
    const mirrorOf = ({ lagSeconds }: Correlation) => along.find((other) => other.lagSeconds === -lagSeconds) ?? still;
    const ahead = along.filter(
      (each) => each.lagSeconds > 0 && Math.min(sizeOf(each), sizeOf(mirrorOf(each))) >= LEAST_CORRELATION,
    );
    const weight = sizeOf(still) / Math.sqrt(1.05 - Math.min(sizeOf(still), 1) ** 2);
    if (ahead.length > 0)
      fit.add(
        [4 * weight * still.right, 4 * weight * still.up],
        weight * slopeOf(ahead, ahead.map(mirrorOf), decay, noiseSeconds),
      );
  }
  return [...(fit.solve()?.values ?? [Number.NaN, Number.NaN])];
}

/** How the correlation falls with distance. With Gaussian beams, A and B are k²σ²/2, for their two-way deviations σ. */
export type Shape = Pick<Fit, "a" | "b" | "h">;

/**
 * The pattern moves at twice the wind. With a gate's own shape this is full correlation analysis, and with the beam's it is
 * their equation 17.
 */
export const windMps = ([x, y]: number[], { a, b, h }: Shape): number[] =>
  [b * x - h * y, a * y - h * x].map((part) => part / (a * b - h * h) / 2);

/** One antenna's correlation decays by turbulence, and by the wind's passage through the beam. This takes the second off. */
export const turbulenceMps = (decay: number, wavenumber: number, drift: number[], [right, up]: number[]): number =>
  Math.sqrt(decay / 2 - drift[0] * right - drift[1] * up) / wavenumber;

/**
 * Shear and turbulence from the decays of one antenna and of the sum of them all, whose beam is narrower: their equations 20 and
 * 21. The sum's pattern is one antenna's times the array factor, which gives its width. `spread` is kσ.
 */
export function dualBeamwidth(
  broadDecay: number,
  narrowDecay: number,
  wavenumber: number,
  spread: number,
  baselinesM: number[],
) {
  const halves = baselinesM.map((metres) => (spread * metres) ** 2 / 2);
  const sumOf = (value: (half: number) => number) =>
    halves.reduce((sum, half) => sum + Math.exp(-half) * value(half), 0);
  const narrow = spread * Math.sqrt(sumOf((half) => 1 - half) / sumOf(() => 1));
  const apparentMps = Math.sqrt(Math.max(broadDecay - narrowDecay, 0) / (2 * (spread ** 2 - narrow ** 2)));
  return { apparentMps, turbulenceMps: Math.sqrt(narrowDecay / 2 - (narrow * apparentMps) ** 2) / wavenumber };
}

/**
 * The error to expect of the wind's vector. A correlation errs by √(1 − ρ²) over the root of the independent samples, and the
 * ratio's slope goes as the shape times the baseline. The two factors are fitted to simulated scatterers.
 */
export function expectedErrorMps(
  { a, b }: Shape,
  baselineM: number,
  decay: number,
  dwellSeconds: number,
  noiseSeconds: number,
): number {
  const [steepness, rate] = [Math.sqrt(a * b) * baselineM, Math.sqrt(decay)];
  const scatter = Math.sqrt(Math.exp(2 * steepness * baselineM) - 1) * (1 + 4 * noiseSeconds * rate);
  return (0.27 * scatter * Math.sqrt(rate / dwellSeconds)) / steepness;
}
