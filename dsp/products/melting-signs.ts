// The signs of melting in a sweep's mean profile: a dip of RHOHV under a peak of Z (Giangrande et al. 2008), a ring of Z
// alone (Fabry and Zawadzki 1995), and overhead the step from the fall speed of snow to that of rain. Limits with no other
// source are from the study `melting` of test/accuracy.
import { BIN_M, BINS, binOfHeight, type HeightProfile, heightOfBin, type Means } from "./height-profile.ts";

/** A layer is looked for with each of these half-depths, in bins. */
const HALF_DEPTHS = [2, 3, 5, 8];
/** Giangrande et al. take RHOHV under 0.97 as melting. A dip to under that, and this deep, is plain. */
const MOST_PLAIN_RHOHV = 0.97;
const LEAST_PLAIN_DIP = 0.018;
/** A wide beam, and cells among the steady rain, leave a fainter dip in the mean. Single views must then bear it out. */
const MOST_FAINT_RHOHV = 0.985;
const LEAST_FAINT_DIP = 0.007;
const LEAST_VIEW_DIP = 0.013;
/** More than any faint dip scores. */
const PLAIN_SCORE = 10;
/** Rain and dry snow have more than this. Rain that fills the beam unevenly does not recover to it. */
const LEAST_FLANK_RHOHV = 0.945;
/** A single ray must show this much more, for its noise. */
const DIP_NOISE = 0.015;
/** How far Z in the band stands over both the rain and the snow. Fabry and Zawadzki saw up to 16 dB. */
const MOST_PEAK_DB = 16;
const LEAST_PEAK_DB = 1;
/** Insects in drizzle lower RHOHV too, but have less than this. */
const LEAST_BAND_DBZ = 13;
const LEAST_GROUNDED_DBZ = 20;
/** With no dip to bear it out, the peak must be higher. */
const LEAST_RING_DB = 2.5;
/** A view shows the ring if it has this share of the mean peak. */
const LEAST_VIEW_SHARE = 0.4;
/** Heavier rain is from convection. */
export const MOST_STRATIFORM_DBZ = 41;
/** Z in stratiform rain hardly changes with height, and on the flank of a cell it does. */
const MOST_RAIN_CHANGE_DB = 3;
/** A band with no rain under it is believed only this near the antenna, and where its ZDR is that of wet snow. */
const MOST_GROUNDED_M = 500;
const LEAST_GROUNDED_ZDR_DB = 0.4;
/** Rain has about this much more Z than the snow that melts into it (Fabry and Zawadzki 1995). */
const RAIN_OVER_SNOW_DB = 2;
/** The rays in the emptiest part of a sign must be this share of those in the fullest. */
const LEAST_RAY_SHARE = 0.1;
/** Snow falls at about 1 m/s, and rain at over 3 m/s. */
const MOST_SNOW_MPS = 2.2;
const LEAST_RAIN_MPS = 3;
const LEAST_STEP_MPS = 2;
/** Fainter echo over a step of speed is cloud, over drizzle. */
const LEAST_SNOW_DBZ = 0;
/** A velocity is taken to have folded if it shows a faster rise than this. */
const MOST_RISE_MPS = 2;

/** A band as the beam sees it. */
export interface Sign {
  centreM: number;
  /** The deviation of the Gaussian that fits it. */
  deviationM: number;
  /** The height of the peak of Z, which lies over the dip of RHOHV. */
  peakM: number;
  rays: number;
  /** The views that show it, and those that could. */
  showingViews: number;
  views: number;
  /** The rain under it, and the snow over it, on the scale of `shapeDb`. Rain that is not seen is inferred from the snow. */
  rainDb: number;
  snowDb: number;
  isGrounded: boolean;
  /** A few rays can prove it. Any other needs a ring. */
  isPlain: boolean;
}

/** Bins from the first to the last. */
type Span = [first: number, last: number];

/** A trial layer, with the rain under it and the snow over it. */
function spansOf(centre: number, half: number): Record<"inside" | "under" | "over", Span> {
  const far = 2 * half + Math.max(half, 4);
  return {
    inside: [centre - half, centre + half],
    under: [centre - far, centre - 2 * half - 1],
    over: [centre + 2 * half + 2, centre + far + 1],
  };
}

/** Writes the profile of Z that the steps within rays add up to. It starts again from the mean Z after each gap. */
export function fillShape({ dbz, stepDb }: HeightProfile, shapeDb: Means): void {
  for (let bin = 0, levelDb = Number.NaN; bin < BINS; bin++) {
    if (Number.isNaN(levelDb)) levelDb = dbz.at(bin);
    shapeDb.weights[bin] = Number.isNaN(levelDb) ? 0 : dbz.weights[bin];
    shapeDb.sums[bin] = shapeDb.weights[bin] * levelDb || 0;
    levelDb += stepDb.at(bin);
  }
}

/** The trial layer that scores most, if any scores over 0. */
function bestOf(lowestBin: number, scoreOf: (centre: number, half: number) => number) {
  let best: { centre: number; half: number; score: number } | undefined;
  for (const half of HALF_DEPTHS) {
    for (let centre = lowestBin; centre < BINS - 2 * half; centre++) {
      const score = scoreOf(centre, half);
      if (score > (best?.score ?? 0)) best = { centre, half, score };
    }
  }
  return best;
}

/** The Gaussian that best fits a bump, by moments that are weighted with the last fit. */
function fitBump(bumpAt: (bin: number) => number, centre: number, half: number) {
  let [middle, deviation] = [centre, half];
  for (let pass = 0; pass < 8; pass++) {
    let [sum, first, second] = [0, 0, 0];
    for (let bin = Math.max(centre - 3 * half - 2, 0); bin <= centre + 3 * half + 2 && bin < BINS; bin++) {
      const weight = bumpAt(bin) * Math.exp(-0.5 * ((bin - middle) / deviation) ** 2) || 0;
      sum += weight;
      first += weight * (bin - middle);
      second += weight * (bin - middle) ** 2;
    }
    if (!(sum > 0)) break;
    const shift = first / sum;
    middle = Math.min(Math.max(middle + shift, centre - half), centre + half);
    deviation = Math.min(Math.sqrt(Math.max(2 * (second / sum - shift ** 2), 1)), 2 * half);
  }
  return { centreM: heightOfBin(middle), deviationM: BIN_M * deviation };
}

/** The mean of three bins where Z stands most over the trend of the rain, in a trial layer or just over it. */
function peakOf(shapeDb: Means, centre: number, half: number): { bin: number; db: number } {
  const { under, over } = spansOf(centre, half);
  const dbPerBin = Math.max((shapeDb.over(...over) - shapeDb.over(...under)) / (over[0] - under[0]), 0) || 0;
  let peak = { bin: centre, db: Number.NEGATIVE_INFINITY };
  for (let bin = centre - half; bin <= centre + half + 2; bin++) {
    const db = shapeDb.over(bin - 1, bin + 1);
    if (db - dbPerBin * bin > peak.db - dbPerBin * peak.bin) peak = { bin, db };
  }
  return peak;
}

/** The views that show a sign by at least so much, and those that could. */
function viewsOf({ byView }: HeightProfile, least: number, strengthOf: (view: Means) => number) {
  const strengths = byView.map(strengthOf).filter((strength) => !Number.isNaN(strength));
  return { showingViews: strengths.filter((strength) => strength >= least).length, views: strengths.length };
}

/** What every kind of sign has. `seen` is the quantity that shows it. */
function describe(shapeDb: Means, seen: Means, centre: number, half: number) {
  const { inside, under, over } = spansOf(centre, half);
  const isGrounded = !(shapeDb.raysOver(...under) > 0);
  const snowDb = shapeDb.over(...over);
  return {
    peakM: heightOfBin(peakOf(shapeDb, centre, half).bin),
    rays: Math.min(...(isGrounded ? [inside, over] : [inside, under, over]).map((span) => seen.raysOver(...span))),
    rainDb: isGrounded ? snowDb + RAIN_OVER_SNOW_DB : shapeDb.over(...under),
    snowDb,
    isGrounded,
  };
}

/** Whether Z peaks as a bright band does, over stratiform rain. */
function isBright({ dbz }: HeightProfile, shapeDb: Means, centre: number, half: number, isGrounded: boolean): boolean {
  const { inside, under, over } = spansOf(centre, half);
  // The rain may grow or fade with range, so the peak is judged against a line through its flanks.
  const flankDb = isGrounded ? shapeDb.over(...over) : (shapeDb.over(...over) + shapeDb.over(...under)) / 2;
  const excessDb = Math.max(shapeDb.over(centre - half, centre), shapeDb.over(centre, centre + half)) - flankDb;
  const leastRays = LEAST_RAY_SHARE * dbz.raysOver(...inside);
  return (
    excessDb >= (isGrounded ? LEAST_RING_DB + RAIN_OVER_SNOW_DB : LEAST_PEAK_DB) &&
    excessDb <= MOST_PEAK_DB &&
    dbz.over(...inside) >= (isGrounded ? LEAST_GROUNDED_DBZ : LEAST_BAND_DBZ) &&
    dbz.raysOver(...over) >= leastRays &&
    (isGrounded || (dbz.raysOver(...under) >= leastRays && dbz.over(...under) <= MOST_STRATIFORM_DBZ))
  );
}

export function dipOfRhohv(profile: HeightProfile, shapeDb: Means): Sign | undefined {
  const { rhohv, zdrDb, lowestBin } = profile;
  const best = bestOf(lowestBin, (centre, half) => {
    if (!(rhohv.over(centre - 1, centre + 1) < MOST_FAINT_RHOHV)) return 0;
    const { inside, under, over } = spansOf(centre, half);
    const isGrounded = under[1] <= lowestBin && heightOfBin(lowestBin) <= MOST_GROUNDED_M;
    const flank = Math.min(rhohv.over(...over), isGrounded ? 1 : rhohv.over(...under));
    const dip = flank - rhohv.over(...inside);
    // Hail lowers RHOHV under a peak of Z too, but it lowers ZDR with it.
    const zdrRiseDb = zdrDb.over(...inside) - zdrDb.over(...over);
    const isMelting =
      flank >= LEAST_FLANK_RHOHV &&
      dip >= LEAST_FAINT_DIP + DIP_NOISE / Math.sqrt(rhohv.raysOver(...inside)) &&
      zdrRiseDb >= (isGrounded ? LEAST_GROUNDED_ZDR_DB : -LEAST_GROUNDED_ZDR_DB) &&
      isBright(profile, shapeDb, centre, half, isGrounded);
    if (!isMelting) return 0;
    const isPlain =
      !isGrounded &&
      rhohv.over(centre - 1, centre + 1) < MOST_PLAIN_RHOHV &&
      dip >= LEAST_PLAIN_DIP + DIP_NOISE / Math.sqrt(rhohv.raysOver(...inside)) &&
      peakOf(shapeDb, centre, half).db >= Math.max(shapeDb.over(...under), shapeDb.over(...over)) + LEAST_PEAK_DB;
    return dip * Math.sqrt(2 * half + 1) + (isPlain ? PLAIN_SCORE : 0);
  });
  if (!best) return undefined;
  const { centre, half } = best;
  const { inside, under, over } = spansOf(centre, half);
  const described = describe(shapeDb, rhohv, centre, half);
  const dipOf = (means: Means) =>
    Math.min(means.over(...over), described.isGrounded ? 1 : means.over(...under)) - means.over(...inside);
  const flank = Math.max(rhohv.over(...over), rhohv.over(...under) || 0);
  const fitted = fitBump((bin) => flank - rhohv.at(bin), centre, half);
  return { ...described, ...fitted, ...viewsOf(profile, LEAST_VIEW_DIP, dipOf), isPlain: best.score > PLAIN_SCORE };
}

export function ringOfZ(profile: HeightProfile, shapeDb: Means): Sign | undefined {
  const best = bestOf(profile.lowestBin, (centre, half) => {
    const insideDb = shapeDb.over(centre - half, centre + half);
    if (!(insideDb - shapeDb.over(centre - 3 * half, centre - 2 * half) > LEAST_PEAK_DB)) return 0;
    const { under, over } = spansOf(centre, half);
    const rainDb = shapeDb.over(...under);
    const excessDb = insideDb - Math.max(rainDb, shapeDb.over(...over));
    const changeDb = rainDb - shapeDb.over(2 * under[0] - under[1] - 1, under[0] - 1);
    const isRing =
      excessDb >= LEAST_RING_DB &&
      !(Math.abs(changeDb) > MOST_RAIN_CHANGE_DB) &&
      isBright(profile, shapeDb, centre, half, false);
    return isRing ? excessDb * Math.sqrt(2 * half + 1) : 0;
  });
  if (!best) return undefined;
  const { centre, half } = best;
  const described = describe(shapeDb, shapeDb, centre, half);
  const { rainDb, snowDb } = described;
  const baseDb = (bin: number) => rainDb + (snowDb - rainDb) * Math.min(Math.max((bin - centre) / (2 * half), 0), 1);
  const fitted = fitBump((bin) => shapeDb.at(bin) - baseDb(bin), centre, half);
  const { inside, under, over } = spansOf(centre, half);
  const excessOf = (dbz: Means) => dbz.over(...inside) - Math.max(dbz.over(...under), dbz.over(...over));
  const views = viewsOf(profile, Math.max(LEAST_VIEW_SHARE * excessOf(shapeDb), LEAST_PEAK_DB), excessOf);
  return { ...described, ...fitted, ...views, peakM: fitted.centreM, isPlain: false };
}

export function stepOfSpeed(profile: HeightProfile, shapeDb: Means, nyquistMps: number): Sign | undefined {
  const { velocityRe, velocityIm, dbz } = profile;
  const fallMps = (first: number, last: number) => {
    const mps = (-nyquistMps / Math.PI) * Math.atan2(velocityIm.over(first, last), velocityRe.over(first, last));
    return mps < -Math.min(MOST_RISE_MPS, nyquistMps / 3) ? mps + 2 * nyquistMps : mps;
  };
  const best = bestOf(profile.lowestBin, (centre, half) => {
    if (half !== HALF_DEPTHS[0]) return 0;
    const { under, over } = spansOf(centre, half);
    const [rainMps, snowMps] = [fallMps(...under), fallMps(...over)];
    const isStep =
      rainMps >= LEAST_RAIN_MPS &&
      snowMps <= MOST_SNOW_MPS &&
      rainMps - snowMps >= LEAST_STEP_MPS &&
      dbz.over(...over) >= LEAST_SNOW_DBZ;
    // Of the trials that span the step, the one on its steepest part wins.
    return isStep ? fallMps(centre - half, centre - 1) - fallMps(centre + 1, centre + half) : 0;
  });
  if (!best) return undefined;
  const fitted = fitBump((bin) => fallMps(bin - 1, bin - 1) - fallMps(bin + 1, bin + 1), best.centre, 3);
  const described = describe(shapeDb, velocityRe, binOfHeight(fitted.centreM), best.half);
  return { ...described, ...fitted, peakM: fitted.centreM, showingViews: 0, views: 0, isPlain: true };
}
