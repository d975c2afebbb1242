// Trees in wind make clutter too wide for the ground filter. What it leaves is a steep peak at rest, far over the air's.
import type { Bins } from "./cleaning.ts";
import type { Peak } from "./gaussian-fit.ts";

const CELL_MPS = 0.15;
const [LEAST_TOP, LEAST_DROP] = [6, 5];
/** A flank goes on while each cell has this many times the power of the next, and is this far over the noise. */
const [STEEP, FLOOR] = [1.5, 1.4];
/** It has made its drop by the first, and ended by the second. */
const [MOST_SHOULDER_MPS, MOST_FOOT_MPS] = [1, 1.9];
/** A share of the noise. */
const HARMLESS = 0.05;
/** What was removed is a peak's own top if it has this share of the width of what is left. */
const LEAST_TOP_WIDTH = 0.35;
/** Under a longer bridge than this to each side, the place of a peak is a guess. */
const MOST_BRIDGE_MPS = 0.9;
const MOST_CENTRE_MPS = 0.15;
/** Rain is brighter than the air over it. Far fainter peaks may be the window's leaks. */
const [LEAST_OVER_AIR, MOST_OVER_AIR] = [2, 10_000];

/** How many bins from its centre a Gaussian can still bias a faint echo. */
const footOf = ({ power, width }: Peak): number =>
  Math.round(width * Math.sqrt(2 * Math.log(power / (Math.sqrt(2 * Math.PI) * width * HARMLESS)))) || 0;

/** Such a peak, in a spectrum that is in units of its noise. Still air can look the same. */
function steepPeakAtRest(spectrum: Float32Array, binMps: number): Peak | undefined {
  const [middle, cell] = [spectrum.length / 2, Math.max(Math.round(CELL_MPS / binMps), 1)];
  const cells = Math.min(Math.ceil(MOST_FOOT_MPS / binMps / cell), Math.floor(middle / cell) - 3);
  const endOf = (side: number) => {
    const levelAt = (at: number) => {
      let sum = 0;
      for (let bin = at * cell; bin < (at + 1) * cell; bin++) sum += spectrum[middle + side * bin];
      return sum / cell;
    };
    let [at, top] = [0, 0];
    for (; at < cells && levelAt(at) > top / LEAST_DROP; at++) top = Math.max(top, levelAt(at));
    if (!(top >= LEAST_TOP) || (at - 1) * cell * binMps > MOST_SHOULDER_MPS) return Number.NaN;
    while (at < cells && levelAt(at) > Math.max(STEEP * levelAt(at + 1), FLOOR)) at++;
    return at < cells ? middle + side * (at * cell - 1) : Number.NaN;
  };
  const [from, to] = [-1, 1].map(endOf);
  let [power, moment, square] = [0, 0, 0];
  for (let bin = from; bin <= to; bin++) {
    power += spectrum[bin] - 1;
    moment += (spectrum[bin] - 1) * (bin - middle);
    square += (spectrum[bin] - 1) * (bin - middle) ** 2;
  }
  return Math.abs((moment / power) * binMps) <= MOST_CENTRE_MPS
    ? { centre: middle, width: Math.sqrt(square / power), power }
    : undefined;
}

/**
 * A spectrum's peaks, given what the ground filter `removed`, and a way to `find` them with some bins hidden. A peak at rest is
 * the ground's if a fainter one shows beside it. A lone one may be either's, and gets back the top that the filter cut off.
 */
export function peaksOverGround(
  spectrum: Float32Array,
  binMps: number,
  removed: Peak,
  bridged: Bins,
  find: (hidden: Bins) => Peak[],
): Peak[] {
  const left = steepPeakAtRest(spectrum, binMps);
  const [middle, reach] = [spectrum.length / 2, Math.max(footOf(removed), left ? footOf(left) : 0)];
  if (reach > Math.max(bridged[1] - middle, 0) && reach <= middle - 3) {
    const peaks = find([middle - reach, middle + reach]);
    const [besidePower, leftPower] = [Math.max(0, ...peaks.map(({ power }) => power)), left?.power ?? 0];
    if (removed.power + leftPower >= LEAST_OVER_AIR * besidePower && leftPower <= MOST_OVER_AIR * besidePower)
      return peaks.filter(({ centre }) => reach * binMps <= MOST_BRIDGE_MPS || Math.abs(centre - middle) > reach);
  }
  const isStump = ({ centre, width }: Peak) =>
    Math.abs(centre - middle) < width && removed.width > LEAST_TOP_WIDTH * width;
  return find(bridged).map((peak) => (isStump(peak) ? { ...peak, power: peak.power + removed.power } : peak));
}
