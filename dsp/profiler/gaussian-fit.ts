// A peak's moments, and a Gaussian fitted to it (Fukao and Hamazu 2014, chapter 5). Positions and widths are in bins.
import { LeastSquares } from "../algebra/least-squares.ts";
import type { Excess } from "./matched-filter.ts";

const STEPS = 10;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
/** A strong peak's skirts are seldom Gaussian, so below this share of its height they count for less. */
const SKIRT = 0.03;
/** No window gives a line less width than this. */
const LEAST_WIDTH = 0.5;

export interface Bell {
  centre: number;
  width: number;
  /** Summed over its bins. */
  power: number;
}

export const heightOf = ({ power, width }: Bell): number => power / width / ROOT_TWO_PI;

export const valueAt = (bell: Bell, bin: number): number =>
  heightOf(bell) * Math.exp(-0.5 * ((bin - bell.centre) / bell.width) ** 2);

export function momentsOf(excess: Float32Array): Bell & { kurtosis: number } {
  const power = excess.reduce((sum, value) => sum + value);
  const centre = excess.reduce((sum, value, bin) => sum + value * bin, 0) / power;
  const central = (order: number) =>
    excess.reduce((sum, value, bin) => sum + value * (bin - centre) ** order, 0) / power;
  const variance = Math.max(central(2), LEAST_WIDTH ** 2);
  return { centre, width: Math.sqrt(variance), power, kurtosis: central(4) / variance ** 2 };
}

/** The fit made linear about a bell: the steps to a better one, the deviation of its centre, and its χ². */
export function linearise({ excess, scatter, independent }: Excess, bell: Bell, skirtShare = SKIRT) {
  const [fit, terms, skirt] = [new LeastSquares(3), [0, 0, 0], skirtShare * heightOf(bell)];
  let squares = 0;
  for (let bin = 0; bin < excess.length; bin++) {
    const model = valueAt(bell, bin);
    const weight = 1 / (scatter[bin] + skirt + model);
    const along = (bin - bell.centre) / bell.width;
    const miss = weight * (excess[bin] - model);
    terms[0] = weight * model;
    terms[1] = terms[0] * along;
    terms[2] = terms[0] * (along * along - 1);
    fit.add(terms, miss);
    squares += miss * miss;
  }
  const solution = fit.solve();
  return {
    steps: solution?.values,
    centreError: () => (solution ? (bell.width * solution.spreadOf([0, 1])) / Math.sqrt(independent) : bell.width),
    chiSquared: independent * squares,
  };
}

/** How far the bell's χ² is over what chance gives. The window ties each two bins together. */
export const misfitOf = (stretch: Excess, bell: Bell, skirtShare?: number): number =>
  linearise(stretch, bell, skirtShare).chiSquared - stretch.excess.length / 2;

/** By Gauss-Newton steps, each held to a size that cannot overshoot. Undefined if the bell leaves the stretch. */
export function fitGaussian(stretch: Excess, start: Bell): Bell | undefined {
  let bell = start;
  for (let step = 0; step < STEPS; step++) {
    const changes = linearise(stretch, bell).steps?.map((change) => Math.min(Math.max(change, -0.5), 0.5));
    if (!changes) return undefined;
    bell = {
      power: bell.power * Math.exp(changes[0]),
      centre: bell.centre + bell.width * changes[1],
      width: Math.max(bell.width * Math.exp(changes[2]), LEAST_WIDTH),
    };
    if (changes.every((change) => Math.abs(change) < 0.01)) break;
  }
  const { length } = stretch.excess;
  return bell.centre >= 0 && bell.centre < length && bell.width < length / 2 ? bell : undefined;
}
