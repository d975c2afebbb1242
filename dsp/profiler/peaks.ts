// Finds and measures the peaks of a spectrum. Positions and widths are in bins.
import { type Bell, fitGaussian, linearise, misfitOf, momentsOf, valueAt } from "./gaussian-fit.ts";
import { around, bestMatch, type Excess, type Match, SHAPES, type Shape, smoothed } from "./matched-filter.ts";
import { shoulderOf } from "./shoulder.ts";

/** Air, rain, ground, and a few birds. */
const MOST_PEAKS = 6;
/** Two peaks are apart if the spectrum rises this many deviations from the valley between them. */
const VALLEY_DEVIATIONS = 2.5;
/** A peak's outline is followed in the finest smoothing in which its top stands this many deviations high. */
const OUTLINE_DEVIATIONS = 6;
/** Nor does that smoothing leave a bin a greater deviation than this share of its power. */
const MOST_OUTLINE_DEVIATION = 0.25;
/** A Gaussian with this misfit is the wrong shape, as it is for rain. The moments stand instead. */
const MOST_MISFIT = 25;
/** A peak of this height over the noise shows its tails. */
const LEAST_SHAPED_HEIGHT = 30;

export interface Peak extends Bell {
  centreError: number;
  /** How far its centre may be off in every dwell alike. */
  bias: number;
  /** In deviations of the floor. */
  significance: number;
  kurtosis: number;
  /** The first and the last bin that it covers, with the core that it is a shoulder of. They may lie past the spectrum's ends. */
  from: number;
  to: number;
}

export interface Search {
  binMps: number;
  leastSignificance: number;
  fitsGaussians: boolean;
}

const deviationOf = ({ independent }: Excess, { bins }: Shape): number => 1 / Math.sqrt(independent * bins);

/** The bins of the peak at a match: down to the noise on each side, or to a valley. */
function extentOf(spectrum: Excess, { bin, shape: matched }: Match): [from: number, to: number] {
  const { excess } = spectrum;
  const isFine = (shape: Shape) =>
    deviationOf(spectrum, shape) <= MOST_OUTLINE_DEVIATION &&
    smoothed(excess, shape, bin) >= OUTLINE_DEVIATIONS * deviationOf(spectrum, shape);
  const shape = SHAPES.find((finer) => finer === matched || isFine(finer)) ?? matched;
  const rise = 1 + VALLEY_DEVIATIONS * deviationOf(spectrum, shape);
  const reachOf = (side: number, most: number) => {
    const top = 1 + smoothed(excess, shape, bin);
    let [least, reach] = [top, 1];
    for (let step = 1; step <= most && least > 1 + deviationOf(spectrum, shape) / 2; step++) {
      const level = 1 + smoothed(excess, shape, bin + side * step);
      if (least * rise < top && level > least * rise) break;
      if (level < least) [least, reach] = [level, step];
    }
    return reach;
  };
  // Rain's long tail is on its slow side, and where it folds it may fill the spectrum.
  const before = reachOf(-1, excess.length / 2);
  return [bin - before, bin + reachOf(1, excess.length - 1 - before)];
}

function measure(stretch: Excess, fitsGaussians: boolean) {
  const moments = momentsOf(stretch.excess);
  const fitted = fitsGaussians ? fitGaussian(stretch, moments) : undefined;
  const fits = fitted && misfitOf(stretch, fitted) < MOST_MISFIT;
  const bell = fits ? fitted : moments;
  // The noise would set the kurtosis of a faint peak, and of any peak's skirts.
  const shaped = stretch.excess.map((value) => (value > 1 ? value : 0));
  const kurtosis = Math.max(...shaped) >= LEAST_SHAPED_HEIGHT ? momentsOf(shaped).kurtosis : Number.NaN;
  return { ...bell, kurtosis, centreError: linearise(stretch, bell).centreError() };
}

/** The strongest first. */
export function findPeaks(spectrum: Excess, { binMps, leastSignificance, fitsGaussians }: Search): Peak[] {
  const left = { ...spectrum, excess: spectrum.excess.slice() };
  const points = left.excess.length;
  const peaks: Peak[] = [];
  for (let round = 0; round < MOST_PEAKS && peaks.length < MOST_PEAKS; round++) {
    const match = bestMatch(left, points / 12);
    if (!(match.significance >= leastSignificance)) break;
    const [from, to] = extentOf(left, match);
    const cut = (values: Float32Array) =>
      new Float32Array(to - from + 1).map((_, at) => values[around(from + at, points)]);
    const stretch = { ...left, excess: cut(left.excess), scatter: cut(left.scatter) };
    for (let bin = from; bin <= to; bin++) left.excess[around(bin, points)] = 0;

    const shoulder = shoulderOf(spectrum, stretch, from, binMps);
    if (shoulder) stretch.excess = stretch.excess.map((value, bin) => Math.max(value - valueAt(shoulder, bin), 0));
    const core = { ...measure(stretch, fitsGaussians), bias: 0, significance: match.significance };
    for (const peak of shoulder ? [core, { ...shoulder, kurtosis: Number.NaN }] : [core])
      if (peak.power > 0) peaks.push({ ...peak, centre: from + peak.centre, from, to });
  }
  return peaks.slice(0, MOST_PEAKS);
}
