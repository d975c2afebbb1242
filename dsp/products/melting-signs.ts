// The signs of melting in a sweep's mean profile: a dip of RHOHV under a peak of Z (Giangrande et al. 2008), a ring of Z
// alone (Fabry and Zawadzki 1995), and overhead the step from the fall speed of snow to that of rain. Limits with no other
// source are from the study `melting` of test/accuracy.
import { BIN_M, BINS, binOfHeight, type HeightProfile, heightOfBin, type Means } from "./height-profile.ts";

/** A layer is looked for with each of these half-depths, in bins. */
const HALF_DEPTHS = [2, 3, 5, 8];
/** Giangrande et al. take RHOHV under 0.97 as melting. */
const MOST_MELTING_RHOHV = 0.97;
/** Rain and dry snow have more than this. Rain that fills the beam unevenly does not recover to it. */
const LEAST_FLANK_RHOHV = 0.945;
const LEAST_DIP = 0.018;
/** A single ray must show this much more, for its noise. */
const DIP_NOISE = 0.015;
/** How far Z in the band stands over both the rain and the snow. Fabry and Zawadzki saw up to 16 dB. */
const MOST_PEAK_DB = 16;
const LEAST_PEAK_DB = 1;
/** With no dip to bear it out, the peak must be higher. */
const LEAST_RING_DB = 2.5;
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
  /** The views that show its peak of Z, and those that could. */
  showingViews: number;
  views: number;
  /** The rain under it, and the snow over it, on the scale of `shapeDb`. Rain that is not seen is inferred from the snow. */
  rainDb: number;
  snowDb: number;
  isGrounded: boolean;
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

/** The bin of the highest Z, as a mean of three, from a little under a trial layer's centre to its top. */
function peakOf(shapeDb: Means, centre: number, half: number): { bin: number; db: number } {
  let peak = { bin: centre, db: Number.NEGATIVE_INFINITY };
  for (let bin = centre - half; bin <= centre + half + 2; bin++) {
    const db = shapeDb.over(bin - 1, bin + 1);
    if (db > peak.db) peak = { bin, db };
  }
  return peak;
}

/** All of a sign but its place. `seen` is the quantity that shows it. */
function describe(profile: HeightProfile, shapeDb: Means, seen: Means, centre: number, half: number) {
  const { inside, under, over } = spansOf(centre, half);
  const isGrounded = !(shapeDb.raysOver(...under) > 0);
  const peak = peakOf(shapeDb, centre, half);
  const excessOf = (means: Means) =>
    means.over(peak.bin - half, peak.bin + half) -
    Math.max(means.over(...over), isGrounded ? Number.NEGATIVE_INFINITY : means.over(...under));
  const excessesDb = profile.dbzByView.map(excessOf).filter((db) => !Number.isNaN(db));
  const leastDb = Math.max(0.4 * excessOf(shapeDb), LEAST_PEAK_DB);
  const snowDb = shapeDb.over(...over);
  return {
    peakM: heightOfBin(peak.bin),
    rays: Math.min(...(isGrounded ? [inside, over] : [inside, under, over]).map((span) => seen.raysOver(...span))),
    showingViews: excessesDb.filter((db) => db >= leastDb).length,
    views: excessesDb.length,
    rainDb: isGrounded ? snowDb + RAIN_OVER_SNOW_DB : shapeDb.over(...under),
    snowDb,
    isGrounded,
  };
}

/** Whether Z peaks as a bright band does, over stratiform rain. */
function isBright({ dbz }: HeightProfile, shapeDb: Means, centre: number, half: number, isGrounded: boolean): boolean {
  const { inside, under, over } = spansOf(centre, half);
  const flankDb = Math.max(shapeDb.over(...over), isGrounded ? Number.NEGATIVE_INFINITY : shapeDb.over(...under));
  const excessDb = peakOf(shapeDb, centre, half).db - flankDb;
  const leastRays = LEAST_RAY_SHARE * dbz.raysOver(...inside);
  return (
    excessDb >= LEAST_PEAK_DB &&
    excessDb <= MOST_PEAK_DB &&
    dbz.raysOver(...over) >= leastRays &&
    (isGrounded || (dbz.raysOver(...under) >= leastRays && dbz.over(...under) <= MOST_STRATIFORM_DBZ))
  );
}

export function dipOfRhohv(profile: HeightProfile, shapeDb: Means): Sign | undefined {
  const { rhohv, zdrDb, lowestBin } = profile;
  const best = bestOf(lowestBin, (centre, half) => {
    if (!(rhohv.over(centre - 1, centre + 1) < MOST_MELTING_RHOHV)) return 0;
    const { inside, under, over } = spansOf(centre, half);
    const isGrounded = under[1] <= lowestBin && heightOfBin(lowestBin) <= MOST_GROUNDED_M;
    const flank = Math.min(rhohv.over(...over), isGrounded ? 1 : rhohv.over(...under));
    const dip = flank - rhohv.over(...inside);
    // Hail lowers RHOHV under a peak of Z too, but it lowers ZDR with it.
    const zdrRiseDb = zdrDb.over(...inside) - zdrDb.over(...over);
    const isMelting =
      flank >= LEAST_FLANK_RHOHV &&
      dip >= LEAST_DIP + DIP_NOISE / Math.sqrt(rhohv.raysOver(...inside)) &&
      zdrRiseDb >= (isGrounded ? LEAST_GROUNDED_ZDR_DB : -LEAST_GROUNDED_ZDR_DB) &&
      isBright(profile, shapeDb, centre, half, isGrounded);
    return isMelting ? dip * Math.sqrt(2 * half + 1) : 0;
  });
  if (!best) return undefined;
  const { centre, half } = best;
  const { under, over } = spansOf(centre, half);
  const described = describe(profile, shapeDb, rhohv, centre, half);
  const flank = Math.max(rhohv.over(...over), rhohv.over(...under) || 0);
  return { ...described, ...fitBump((bin) => flank - rhohv.at(bin), centre, half) };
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
  const described = describe(profile, shapeDb, shapeDb, centre, half);
  const { rainDb, snowDb } = described;
  const baseDb = (bin: number) => rainDb + (snowDb - rainDb) * Math.min(Math.max((bin - centre) / (2 * half), 0), 1);
  const fitted = fitBump((bin) => shapeDb.at(bin) - baseDb(bin), centre, half);
  return { ...described, ...fitted, peakM: fitted.centreM };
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
  const described = describe(profile, shapeDb, velocityRe, binOfHeight(fitted.centreM), best.half);
  return { ...described, ...fitted, peakM: fitted.centreM };
}
