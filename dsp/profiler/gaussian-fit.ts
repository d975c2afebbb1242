// Gaussians fitted to a spectrum's excess over its noise (Fukao and Hamazu 2014, chapter 5). Positions and widths are in bins.
import { LeastSquares } from "../algebra/least-squares.ts";

const STEPS = 8;
const ROOT_TWO_PI = Math.sqrt(2 * Math.PI);
/** A strong peak's skirts are seldom Gaussian, so below this share of its height they count for less. */
const SKIRT = 0.03;
/** A second Gaussian must lower χ² by this much, and lie this many times their two widths from the first. */
const LEAST_GAIN = 25;
const LEAST_APART = 1.3;

export interface Peak {
  centre: number;
  width: number;
  /** Summed over its bins. */
  power: number;
}

/** Bins of a spectrum, less its noise, and how far each is trusted: 1 if it was measured. */
interface Stretch {
  excess: number[];
  trust: number[];
}

const heightOf = ({ power, width }: Peak): number => power / width / ROOT_TWO_PI;
const valueAt = (peak: Peak, bin: number): number =>
  heightOf(peak) * Math.exp(-0.5 * ((bin - peak.centre) / peak.width) ** 2);

/** Each bin's miss, over its deviation in one spectrum. */
function missesOf({ excess, trust }: Stretch, peaks: Peak[]): { miss: number; weight: number }[] {
  const floor = 1 + SKIRT * Math.max(...peaks.map(heightOf));
  return excess.map((value, bin) => {
    const model = peaks.reduce((sum, peak) => sum + valueAt(peak, bin), 0);
    const weight = trust[bin] / (floor + model);
    return { miss: (value - model) * weight, weight };
  });
}

/** Gauss-Newton steps, each held to a size that cannot overshoot. */
function refined(stretch: Stretch, start: Peak[]): Peak[] | undefined {
  const { excess } = stretch;
  let peaks = start;
  for (let step = 0; step < STEPS; step++) {
    const fit = new LeastSquares(3 * peaks.length);
    for (const [bin, { miss, weight }] of missesOf(stretch, peaks).entries()) {
      const terms = peaks.flatMap((peak) => {
        const [size, along] = [weight * valueAt(peak, bin), (bin - peak.centre) / peak.width];
        return [size, size * along, size * (along * along - 1)];
      });
      fit.add(terms, miss);
    }
    const changes = fit.solve()?.values.map((change) => Math.min(Math.max(change, -0.5), 0.5));
    if (!changes) return undefined;
    peaks = peaks.map(({ power, centre, width }, at) => ({
      power: power * Math.exp(changes[3 * at]),
      centre: centre + width * changes[3 * at + 1],
      width: width * Math.exp(changes[3 * at + 2]),
    }));
    if (changes.every((change) => Math.abs(change) < 0.01)) break;
  }
  return peaks.every(({ centre, width }) => centre >= 0 && centre < excess.length && width < excess.length / 2)
    ? peaks
    : undefined;
}

/** One Gaussian, or two where one lies on the other's skirt, as the air's does on the rain's. `start` stands if no fit does. */
export function fitGaussians(stretch: Stretch, start: Peak, independent: number): Peak[] {
  const one = refined(stretch, [start]) ?? [start];
  const chiSquared = (peaks: Peak[]) =>
    independent * missesOf(stretch, peaks).reduce((sum, { miss }) => sum + miss * miss, 0);
  if (chiSquared(one) < stretch.excess.length / 2 + LEAST_GAIN) return one;
  const [{ centre, width, power }] = one;
  const pairs = [-1, 1].flatMap((side) => {
    const guess = [
      { centre: centre - 0.3 * side * width, width: 0.7 * width, power: 0.8 * power },
      { centre: centre + 2 * side * width, width: 0.4 * width, power: 0.1 * power },
    ];
    const two = refined(stretch, guess);
    const isApart = two && Math.abs(two[0].centre - two[1].centre) > LEAST_APART * (two[0].width + two[1].width);
    return isApart && chiSquared(two) < chiSquared(one) - LEAST_GAIN ? [two] : [];
  });
  return pairs.sort((a, b) => chiSquared(a) - chiSquared(b))[0] ?? one;
}
