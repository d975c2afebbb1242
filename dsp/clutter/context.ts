// Where there is ground. One gate's spectrum cannot tell slow weather from it, nor trees in the wind from weather at
// rest, but the gates around can. What they show is added to the gate's own log odds, after CMD (Hubbert et al. 2009).
// The study "Ground in its context" holds the constants.
import { gateRangeM, middleOf } from "../data/dwell.ts";
import { normAt, startOf, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { RAD_PER_DEG, toDb } from "../physics/units.ts";
import { floats } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { phaseEvenness, powerEvenness } from "./evenness.ts";
import type { Fits } from "./fits.ts";
import { TREES_REACH_MPS } from "./trees.ts";

/** Odds are shared over this many gates on each side, and one gate's say in them is limited. */
const REACH_GATES = 12;
const MOST_SHARED_ODDS = 6;
/** Trees stand among buildings and bare ground, and one gate of them may look like weather on narrow clutter, so odds against them are limited. */
const LEAST_TREE_ODDS = -2;
/** The mean odds of the neighbours count as much as this many gates. */
const NEIGHBOURS_WEIGHT = 6;
/** What trees must gain in log likelihood, since their wide notch costs weather. */
const TREES_PENALTY = 1.5;
/** Log odds that an even phase is worth against ground, and an uneven one for it. */
const EVEN_ODDS = 2;
const UNEVEN_ODDS = 8;
/** With one channel: the odds of weather from smooth power, and how much lower they are where it is rough. */
const SMOOTH_ODDS = 0.3;
const ROUGH_ODDS = 6;
/** A gate whose own spectrum is this much more like ground than any weather is filtered, whatever lies around it. */
const CERTAIN_ODDS = 8;
/** Odds against ground at the zenith, from this range on. A steep beam sees it only near by, and in far sidelobes. */
const OVERHEAD_ODDS = 18;
const OVERHEAD_RANGE_M = 3000;
/** Weather that is stronger is convective, and hardly ever as narrow as ground. With two channels the phase has the last word up to that of hail. */
const MOST_SLOW_DBZ = { single: 40, dual: 55 };
/** A fast beam may spread ground wider than this. Then its spectrum is no narrower than that of weather, and only the phase tells. */
const MOST_TELLING_WIDTH_MPS = 0.35;
/** The mean velocity of trees in one dwell scatters by 0.15 m/s. */
const MOST_GROUND_MPS = 0.6;
/** An echo with this lag-1 correlation has one peak, to within a tenth of its power. */
const ONE_PEAK_CORRELATION = 0.9;
/** What is left beside a lone peak: up to this much noise, and this share of the peak for the rounding of floats. */
const MOST_LEFT_OVER_NOISE = 2;
const MOST_LEFT_SHARE = 1e-5;

/** What `auto` needs to judge a gate by more than its own spectrum. */
export interface Site {
  radarConstantDb: number | null;
  /** The clutter's expected width. */
  widthMps: number;
  /** Undefined unless wind-blown ground is allowed for. `turningMps` is the width that the beam's turning adds. */
  trees: { wavelengthM: number; turningMps: number } | undefined;
}

const own = { treeOdds: floats(), groundOdds: floats(), treeSums: floats(), groundSums: floats(), counts: floats() };

/** ln(a/b), within 4% up to a ratio of 2, which is past all odds that are weighed here. */
const logRatio = (a: number, b: number): number => (2 * (a - b)) / (a + b) || 0;

const limited = (value: number, least: number): number => Math.min(Math.max(value, least), MOST_SHARED_ODDS);

/** Writes the order of each gate that is `allowed` and holds ground, and 1 in `holdsTrees` where that sways. */
export function chooseInContext(
  work: Workspace,
  allowed: Int32Array,
  fits: Fits,
  { radarConstantDb, widthMps }: Site,
  orders: Int32Array,
  holdsTrees: Int32Array,
): void {
  const { dwell, planes } = work;
  const { gates } = dwell;
  const { weather, ground, broad, trees, count } = fits;
  // The log odds of trees against all else, and of the spectra that only ground has against those that weather may.
  const [treeOdds, groundOdds] = [own.treeOdds.plane(work), own.groundOdds.plane(work)];
  const [treeSums, groundSums, counts] = [own.treeSums, own.groundSums, own.counts].map((each) =>
    each.take(work, gates + 1),
  );
  treeSums[0] = groundSums[0] = counts[0] = 0;
  for (let gate = 0; gate < gates; gate++) {
    treeOdds[gate] = groundOdds[gate] = 0;
    if (allowed[gate]) {
      const slow = Math.min(weather.costs[gate], broad.costs[gate]);
      groundOdds[gate] = count * logRatio(slow, ground.costs[gate]);
      if (trees) treeOdds[gate] = count * logRatio(Math.min(slow, ground.costs[gate]), trees.costs[gate]);
    }
    treeSums[gate + 1] = treeSums[gate] + limited(treeOdds[gate], LEAST_TREE_ODDS);
    groundSums[gate + 1] = groundSums[gate] + limited(groundOdds[gate], -MOST_SHARED_ODDS);
    counts[gate + 1] = counts[gate] + allowed[gate];
  }

  const isDual = dwell.channels === 2;
  const evenness = isDual ? phaseEvenness(work) : powerEvenness(work, allowed);
  const overhead = OVERHEAD_ODDS * Math.sin(middleOf(dwell).elevationDeg * RAD_PER_DEG) ** 2;
  const radPerMps = Math.PI / nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]);
  const drift = {
    fromCosine: Math.cos(radPerMps * MOST_GROUND_MPS),
    toCosine: Math.cos(Math.min(radPerMps * TREES_REACH_MPS, Math.PI)),
  };
  const constantDb = (radarConstantDb ?? Number.NaN) + 2 * toDb(dwell.sampleScale);
  for (let gate = 0; gate < gates; gate++) {
    if (!allowed[gate]) continue;
    const from = Math.max(gate - REACH_GATES, 0);
    const to = Math.min(gate + REACH_GATES + 1, gates);
    const neighbours = counts[to] - counts[from];
    const treesAround = (treeSums[to] - treeSums[from]) / neighbours;
    const forTrees =
      Math.max(treeOdds[gate], LEAST_TREE_ODDS) +
      Math.min(NEIGHBOURS_WEIGHT, neighbours - 1) * treesAround -
      TREES_PENALTY;
    const best = broad.costs[gate] < ground.costs[gate] ? broad : ground;
    let odds = count * logRatio(weather.costs[gate], best.costs[gate]);
    const restingOrder = odds < 0 ? weather.orders[weather.choices[gate]] : 0;
    if (!(Math.max(odds, forTrees) > -UNEVEN_ODDS) && restingOrder === 0) continue;

    let order = best.orders[best.choices[gate]];
    const isAtRest = !driftsSlowly(work, gate, drift);
    const even = evenness[gate];
    if (isDual && even > 0 && widthMps > MOST_TELLING_WIDTH_MPS && isAlone(work, fits, gate, order)) continue;
    const isUneven = isDual && even < 0;
    if (trees && isAtRest && forTrees > (isUneven ? -EVEN_ODDS : 0)) {
      order = Math.max(order, trees.orders[trees.choices[gate]]);
      odds = Math.max(odds, forTrees);
      holdsTrees[gate] = 1;
    }
    if (isUneven && isAtRest && restingOrder > 0) {
      order = Math.max(order, restingOrder);
      odds = Math.max(odds, 0);
    }
    const rangeM = Math.max(gateRangeM(dwell, gate), 0);
    const aloft = isUneven ? 0 : overhead * Math.min(rangeM / OVERHEAD_RANGE_M, 1);
    if (isDual) odds += isUneven && isAtRest ? UNEVEN_ODDS : even > 0 ? -EVEN_ODDS : 0;
    if (!(odds > aloft)) continue;

    const groundAround = Math.max((groundSums[to] - groundSums[from]) / neighbours, treesAround);
    const byPhase = even > 0 ? EVEN_ODDS : -MOST_SHARED_ODDS;
    const forWeather = isDual ? byPhase : SMOOTH_ODDS - (ROUGH_ODDS * (1 - even)) / 2;
    const isSlowWeather =
      groundAround < aloft + forWeather &&
      Math.max(groundOdds[gate], treeOdds[gate]) < aloft + CERTAIN_ODDS &&
      !(constantDb + toDb(planes.totalH[gate] * (rangeM / 1000) ** 2) > MOST_SLOW_DBZ[isDual ? "dual" : "single"]) &&
      (aloft > EVEN_ODDS || isAlone(work, fits, gate, order));
    if (!isSlowWeather) orders[gate] = order;
  }
}

/** Whether the gate's one echo moves, yet slowly enough to lie under the notch for trees, as the sea and drizzle may. */
function driftsSlowly(
  { planes, noiseH }: Workspace,
  gate: number,
  drift: { fromCosine: number; toCosine: number },
): boolean {
  const re = planes.lag1Re[gate];
  const size = Math.sqrt(re * re + planes.lag1Im[gate] ** 2);
  const isOnePeak = size >= ONE_PEAK_CORRELATION * (planes.totalH[gate] - noiseH);
  return isOnePeak && re < drift.fromCosine * size && re > drift.toCosine * size;
}

/** Whether a filter of that order would leave nothing but noise. A second echo beside the first shows that one is ground. */
function isAlone(
  { planes, dwell, noiseH }: Workspace,
  { coefficients, count }: Fits,
  gate: number,
  order: number,
): boolean {
  let left = planes.totalH[gate];
  for (let vector = 0, at = startOf(count, gate); vector < order; vector++, at += TO_NEXT)
    left -= normAt(coefficients, at) / dwell.pulses;
  return left < MOST_LEFT_OVER_NOISE * noiseH + MOST_LEFT_SHARE * planes.totalH[gate];
}
