import { LeastSquares } from "../algebra/least-squares.ts";
import { meanOf } from "../algebra/statistics.ts";
import { type Correlation, driftOf, fitCorrelations } from "./analysis.ts";
import { type Covariance, LAGS } from "./covariances.ts";

const LEAST_FITTED = 0.3;

/** Two channels, and the baseline from the first to the second in metres. */
export interface Pair {
  a: number;
  b: number;
  right: number;
  up: number;
}

export type Pattern = NonNullable<ReturnType<typeof patternOf>>;

/** Fits S·exp(−decay·τ²) to the lags that noise does not reach. */
export function fitDecay(sizeAt: (lag: number) => number, prtSeconds: number) {
  const fit = new LeastSquares(2);
  for (const lag of LAGS) {
    const share = sizeAt(lag) / sizeAt(1);
    if (share < LEAST_FITTED && fit.count >= 3) break;
    fit.add([share, -share * (lag * prtSeconds) ** 2], share * Math.log(sizeAt(lag)));
  }
  const [level, decay] = fit.solve()?.values ?? [Number.NaN, Number.NaN];
  return { signal: Math.exp(level), decay };
}

export const sizeOf = ({ re, im }: { re: number; im: number }): number => Math.hypot(re, im);

/** What one gate's covariances say of its echo's pattern. Null if they fit none. */
export function patternOf(
  pairs: Pair[],
  covariance: Covariance,
  fits: { signal: number; decay: number }[],
  snr: number,
  prtSeconds: number,
) {
  const scaled = (a: number, b: number, lag: number) => {
    const [{ re, im }, scale] = [covariance(a, b, lag), Math.sqrt(fits[a].signal * fits[b].signal)];
    return { re: re / scale, im: im / scale };
  };
  // Parallel baselines see the same pattern, so they are averaged.
  const correlations = new Map<string, Correlation[]>();
  for (const { a, b, right, up } of pairs.filter((pair) => pair.a <= pair.b)) {
    for (const lag of a === b ? LAGS : [0, ...LAGS, ...LAGS.map((ahead) => -ahead)]) {
      const key = [right, up, lag].map((value) => value.toFixed(3)).join();
      const correlation = { right, up, lagSeconds: lag * prtSeconds, size: sizeOf(scaled(a, b, lag)) };
      correlations.set(key, [...(correlations.get(key) ?? []), correlation]);
    }
  }
  const averaged = [...correlations.values()].map((alike) => ({
    ...alike[0],
    size: meanOf(alike.map(({ size }) => size)),
  }));
  const fit = fitCorrelations(averaged);
  const drift = fit ? driftOf(averaged, fit, prtSeconds / snr) : [Number.NaN];
  if (!fit || Number.isNaN(drift[0])) return null;

  // The receivers' own phases are taken out of the sum by those of their correlations at no lag.
  const summed = (lag: number) => {
    const parts = pairs.map(({ a, b }) => {
      const [{ re, im }, still] = [scaled(a, b, lag), scaled(a, b, 0)];
      return {
        re: (re * still.re + im * still.im) / sizeOf(still),
        im: (im * still.re - re * still.im) / sizeOf(still),
      };
    });
    return Math.hypot(meanOf(parts.map(({ re }) => re)), meanOf(parts.map(({ im }) => im)));
  };
  return {
    fit,
    drift,
    broadDecay: meanOf(fits.map(({ decay }) => decay)),
    narrowDecay: fitDecay(summed, prtSeconds).decay,
  };
}
