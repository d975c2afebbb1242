// What a beam's dwells agree on in one gate: groups of echoes that are alike in velocity and in brightness (Fischler and
// Bolles 1981; Strauch et al. 1984). There may be one for the air, one for rain and one for the ground.
import { deviationOf, meanOf, medianOf, robustDeviationOf } from "../algebra/statistics.ts";
import { apartMps, covers, type Echo, foldedMps } from "../profiler/echoes.ts";
import { isBirdlike, isGround, isSurelyRain, mayBeBird } from "../profiler/evidence.ts";

/** The air's echo changes by less than this from dwell to dwell. One that differs by twice as much is another's. */
const ALIKE_DB = 5;
/** The window cuts a group's tails off, so all that lie within this many windows of its middle are counted. */
const NEAR_WINDOWS = 1.25;
/** Of those, one is a stray if it is this many deviations from the rest, and over a quarter of the window. */
const STRAY_DEVIATIONS = 3.5;
/** An echo within this of the group's velocity is no stray if it has the group's power, and its width within this share. */
const THERMAL_MPS = 4;
const ALIKE_WIDTH_SHARE = 0.25;
/** Rain's velocities may span this many windows. */
const RAIN_WINDOWS = 2;
/** Where this share of the dwells has a bird, an echo that only may be one is left out too. */
const AMONG_BIRDS_SHARE = 0.25;
const MOST_GROUPS = 5;
/** A group is grown from each of at most this many echoes. */
const MOST_SEEDS = 24;
/** Each echo's significance is at least 3.5, and noise does not give two that agree. */
export const AGREED_SIGNIFICANCE = 5;
/** A Gaussian that loses a share of its values from one side moves by about this, times that share and the deviation of the rest. */
const CENSORED_BIAS = 3;

/** The places of the largest group of values that lie within a span. */
export function largestGroup(values: number[], span: number): number[] {
  const order = [...values.keys()].filter((at) => !Number.isNaN(values[at])).sort((a, b) => values[a] - values[b]);
  let best = { from: 0, count: 0, span: 0 };
  for (let from = 0, to = 0; from < order.length; from++) {
    while (to < order.length && values[order[to]] - values[order[from]] <= span) to++;
    const own = values[order[to - 1]] - values[order[from]];
    if (to - from > best.count || (to - from === best.count && own < best.span))
      best = { from, count: to - from, span: own };
  }
  return order.slice(best.from, best.from + best.count);
}

interface ConsensusRule {
  consensus_window_mps: number;
  consensus_share: number;
}

/** Of two dwells, both must agree. */
export const isEnough = (count: number, dwells: number, { consensus_share: share }: ConsensusRule): boolean =>
  count >= Math.max(share * dwells, Math.min(dwells, 2));

/** An echo of the whole period. Its features are the means or medians of its dwells', and `errorMps` is that of its mean. */
export interface Agreed extends Echo {
  /** Each dwell's velocity and power less the mean; NaN where it has none. Empty for an echo that only the average shows. */
  departuresMps: number[];
  departuresDb: number[];
  /** The deviations of its velocity and its power from dwell to dwell. The first is without what the fits' own errors explain. */
  scatterMps: number;
  scatterDb: number;
  /** The part of `errorMps` that is from the noise. */
  noiseMps: number;
  /** Of the beam's dwells, those that have it. */
  share: number;
  /** Of those, the ones in which it looks like the ground. */
  groundShare: number;
}

/** An echo that only the period's average shows. */
export const agreedOnAverage = (echo: Echo): Agreed => ({
  ...echo,
  departuresMps: [],
  departuresDb: [],
  noiseMps: echo.errorMps,
  scatterMps: 0,
  scatterDb: 0,
  share: 0,
  groundShare: 0,
});

export const known = (values: number[]): number[] => values.filter((value) => !Number.isNaN(value));

type Member = Echo | undefined;

function agreedOf(members: Member[], dwells: Echo[][], aboutMps: number, nyquistMps: number): Agreed {
  const own = members.filter((echo) => echo !== undefined);
  const median = (key: keyof Echo) => medianOf(known(own.map((echo) => echo[key])));
  const offsetsMps = members.map((echo) => foldedMps((echo?.velocityMps ?? Number.NaN) - aboutMps, nyquistMps));
  const snrDb = meanOf(own.map((echo) => echo.snrDb));
  const offsetMps = meanOf(known(offsetsMps));
  const velocityMps = foldedMps(aboutMps + offsetMps, nyquistMps);
  const [deviationMps, fitMps] = [deviationOf(known(offsetsMps)) || 0, median("errorMps")];
  return {
    gate: own[0].gate,
    velocityMps,
    errorMps: Math.max(deviationMps, fitMps) / Math.sqrt(own.length),
    noiseMps: fitMps / Math.sqrt(own.length),
    biasMps: median("biasMps"),
    widthMps: Math.sqrt(meanOf(own.map(({ widthMps }) => widthMps ** 2))),
    fromMps: velocityMps + medianOf(own.map((echo) => echo.fromMps - echo.velocityMps)),
    toMps: velocityMps + medianOf(own.map((echo) => echo.toMps - echo.velocityMps)),
    snrDb,
    dbz: meanOf(own.map(({ dbz }) => dbz)),
    significance: Math.max(median("significance"), own.length > 1 ? AGREED_SIGNIFICANCE : 0),
    kurtosis: median("kurtosis"),
    unevenness: median("unevenness"),
    removedWidthMps: median("removedWidthMps"),
    departuresMps: offsetsMps.map((mps) => mps - offsetMps),
    departuresDb: members.map((echo) => (echo?.snrDb ?? Number.NaN) - snrDb),
    scatterMps: Math.sqrt(Math.max(deviationMps ** 2 - fitMps ** 2, 0)),
    scatterDb: deviationOf(own.map(({ snrDb }) => snrDb)) || 0,
    share: own.length / members.length,
    groundShare: members.filter((echo, dwell) => echo && isGround(echo, dwells[dwell])).length / own.length,
  };
}

/** The seed that most dwells have an echo like, and each dwell's echo that goes with it. */
function groupOf(left: Echo[][], nyquistMps: number, windowMps: number, isRain: (echo: Echo) => boolean) {
  // The size of its drops, and so their speed, changes with a shower's strength.
  const spansOf = (seed: Echo) =>
    isRain(seed) ? [RAIN_WINDOWS * windowMps, Number.POSITIVE_INFINITY] : [windowMps, ALIKE_DB];
  const likeness = (seed: Echo, echo: Echo) => {
    const [spanMps, spanDb] = spansOf(seed);
    const [apart, brighter] = [(2 * apartMps(seed, echo, nyquistMps)) / spanMps, (echo.snrDb - seed.snrDb) / spanDb];
    const isNear = apart <= 2 * NEAR_WINDOWS && Math.abs(brighter) <= 2 && (isRain(echo) || !isRain(seed));
    return isNear ? Math.exp(-0.5 * (apart ** 2 + brighter ** 2)) : 0;
  };
  const all = left.flat();
  const seeds = all.filter((_, at) => at % Math.ceil(all.length / MOST_SEEDS) === 0);
  const supports = seeds.map((seed) =>
    left.reduce((sum, echoes) => sum + Math.max(0, ...echoes.map((echo) => likeness(seed, echo))), 0),
  );
  const seed = seeds[supports.indexOf(Math.max(...supports))];
  if (!seed) return undefined;
  const near = left.map(
    (echoes): Member =>
      echoes.filter((echo) => likeness(seed, echo) > 0).sort((a, b) => likeness(seed, b) - likeness(seed, a))[0],
  );
  const offsetOf = (echo: Echo) => foldedMps(echo.velocityMps - seed.velocityMps, nyquistMps);
  const offsetsMps = near.flatMap((echo) => (echo ? [offsetOf(echo)] : []));
  const middleMps = medianOf(offsetsMps);
  const reachMps = Math.max(STRAY_DEVIATIONS * robustDeviationOf(offsetsMps), spansOf(seed)[0] / 4);
  const isCore = (echo: Member): echo is Echo => echo !== undefined && Math.abs(offsetOf(echo) - middleMps) <= reachMps;
  const core = near.filter(isCore);
  const [snrDb, widthMps] = (["snrDb", "widthMps"] as const).map((key) => medianOf(core.map((echo) => echo[key])));
  // A thermal moves the echo far, and leaves it as it was.
  const isLifted = (echo: Echo) =>
    Math.abs(offsetOf(echo) - middleMps) <= THERMAL_MPS &&
    Math.abs(echo.snrDb - snrDb) <= ALIKE_DB &&
    Math.abs(echo.widthMps / widthMps - 1) <= ALIKE_WIDTH_SHARE;
  const members = near.map((echo, dwell) => (isCore(echo) ? echo : left[dwell].find(isLifted)));
  return { members, aboutMps: seed.velocityMps, spanMps: spansOf(seed)[0] };
}

/** `dwells` has each dwell's echoes in the gate. */
export function consensusOf(dwells: Echo[][], nyquistMps: number, rule: ConsensusRule, dbzPerCn2: number): Agreed[] {
  const isRain = (echo: Echo) => isSurelyRain(echo, dbzPerCn2);
  const hasBirds =
    dwells.filter((echoes) => echoes.some((echo) => isBirdlike(echo, echoes))).length >=
    AMONG_BIRDS_SHARE * dwells.length;
  let left = dwells.map((echoes) =>
    echoes.filter((echo) => !isBirdlike(echo, echoes) && !(hasBirds && mayBeBird(echo))),
  );
  const groups: Agreed[] = [];
  for (let round = 0; round < MOST_GROUPS; round++) {
    const group = groupOf(left, nyquistMps, rule.consensus_window_mps, isRain);
    if (!group) break;
    const { members } = group;
    left = left.map((echoes, dwell) => echoes.filter((echo) => echo !== members[dwell]));
    const agreed = agreedOf(members, dwells, group.aboutMps, nyquistMps);
    const agreeing = largestGroup(agreed.departuresMps, group.spanMps).length;
    // A dwell in which another echo covers this one has no vote, but the rest must not be too few.
    const isCovered = dwells.map((echoes, dwell) =>
      echoes.some(
        (echo) =>
          echo !== members[dwell] &&
          echo.snrDb > agreed.snrDb &&
          covers(echo, agreed.velocityMps, nyquistMps, agreed.widthMps),
      ),
    );
    const hidden = isCovered.filter((is, dwell) => is && !members[dwell]).length;
    if (!isEnough(agreeing, Math.max(dwells.length - hidden, dwells.length / 2, Math.min(dwells.length, 2)), rule))
      continue;
    // Clutter hides the air only in the dwells in which the air's velocity comes near it, so the rest have a biased mean.
    // A bird or a shower hides it at random. Clutter is known by being there in the other dwells too.
    const besideShare = isCovered.filter((is, dwell) => is && members[dwell]).length / members.filter(Boolean).length;
    const biasMps = Math.max(
      (CENSORED_BIAS * agreed.scatterMps * besideShare * hidden) / dwells.length,
      agreed.biasMps,
    );
    groups.push({ ...agreed, share: agreeing / dwells.length, biasMps });
  }
  return groups;
}
