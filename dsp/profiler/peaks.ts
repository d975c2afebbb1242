// Finds and measures the peaks of a spectrum that is in units of its noise. Positions and widths are in bins.
import { type Bins, bridge } from "./cleaning.ts";
import { fitGaussians, type Peak } from "./gaussian-fit.ts";

const MOST_PEAKS = 3;
/** Noise passes this in about one spectrum of 500. */
const LEAST_DEVIATIONS = 4.2;
/** A peak ends at a valley once the spectrum has risen this much from it again. */
const VALLEY = 1.6;
/** A bridge counts for just enough to keep a fit from running wild between its ends. */
const BRIDGE_TRUST = 0.5;

/** Gaussians of several widths, each of which finds the peaks that are most like it. */
const SHAPES = [1, 2, 4, 8, 16].map((width) => {
  const reach = Math.ceil(2.5 * width);
  const weights = Array.from({ length: 2 * reach + 1 }, (_, at) => Math.exp(-0.5 * ((at - reach) / width) ** 2));
  const sum = weights.reduce((total, weight) => total + weight);
  return {
    width,
    reach,
    weights: weights.map((weight) => weight / sum),
    bins: sum ** 2 / weights.reduce((total, weight) => total + weight ** 2, 0),
  };
});

type Shape = (typeof SHAPES)[number];

function smoothed(powers: Float32Array, { reach, weights }: Shape, bin: number): number {
  let sum = 0;
  for (let at = 0; at < weights.length; at++)
    sum += weights[at] * powers[(bin + at - reach + 2 * powers.length) % powers.length];
  return sum;
}

/** How far a peak reaches to one side: down to the noise, or to a valley. */
function reachOf(powers: Float32Array, shape: Shape, bin: number, side: number, deviation: number): number {
  let [least, reach] = [smoothed(powers, shape, bin), 0];
  const top = least;
  for (let step = 1; step < powers.length / 2 && least > 1; step++) {
    const level = smoothed(powers, shape, bin + side * step);
    if (least < top / 2 && level > least * Math.max(VALLEY, 1 + 3 * deviation)) break;
    if (level < least) [least, reach] = [level, step];
  }
  return Math.max(reach, 1);
}

function momentsOf(excess: number[]): Peak {
  const power = excess.reduce((sum, value) => sum + value);
  const centre = excess.reduce((sum, value, bin) => sum + value * bin, 0) / power;
  const variance = excess.reduce((sum, value, bin) => sum + value * (bin - centre) ** 2, 0) / power;
  return { centre, width: Math.sqrt(Math.max(variance, 0.25)), power };
}

/** The strongest first. `independent` is the number of independent values in each bin of noise. `hidden` bins are no evidence of a peak. */
export function findPeaks(spectrum: Float32Array, independent: number, fits: boolean, hidden: Bins): Peak[] {
  const [powers, evidence] = [spectrum.slice(), spectrum.slice().fill(1, hidden[0], hidden[1] + 1)];
  bridge(powers, hidden);
  const around = (bin: number) => (bin + 2 * powers.length) % powers.length;
  const shapes = SHAPES.filter(({ width }) => width <= powers.length / 12);
  const peaks: Peak[] = [];
  for (let round = 0; round < MOST_PEAKS; round++) {
    let best: { index: number; bin: number; score: number } | undefined;
    for (const [index, shape] of shapes.entries()) {
      // The cube root of a mean of exponentials is nearly Gaussian (Wilson and Hilferty 1931).
      const ninth = 1 / (9 * independent * shape.bins);
      const least = (1 - ninth + LEAST_DEVIATIONS * Math.sqrt(ninth)) ** 3;
      for (let bin = 0; bin < powers.length; bin++) {
        const level = smoothed(evidence, shape, bin);
        const score = (level - 1) * Math.sqrt(shape.bins);
        if (level > least && score > (best?.score ?? 0)) best = { index, bin, score };
      }
    }
    if (!best) break;
    const { bin, index } = best;
    const shape = shapes[Math.max(index - 1, 0)];
    const [before, after] = [-1, 1].map((side) =>
      reachOf(powers, shape, bin, side, (independent * shape.bins) ** -0.5),
    );
    const excess = Array.from({ length: before + after + 1 }, (_, at) => powers[around(bin - before + at)] - 1);
    const trust = excess.map((_, at) => {
      const own = around(bin - before + at);
      return own >= hidden[0] && own <= hidden[1] ? BRIDGE_TRUST / (hidden[1] - hidden[0] + 1) : 1;
    });
    for (let at = -before; at <= after; at++) powers[around(bin + at)] = evidence[around(bin + at)] = 1;
    const moments = momentsOf(excess);
    if (!(moments.power > 0)) continue;
    for (const peak of fits ? fitGaussians({ excess, trust }, moments, independent) : [moments])
      peaks.push({ ...peak, centre: around(peak.centre + bin - before) });
  }
  return peaks;
}
