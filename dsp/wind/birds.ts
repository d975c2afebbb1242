// The layers of migrating birds: heights at which echoes that fade as single targets do come in many dwells, and move
// across the beams (Wilczak et al. 1995).
import { deviationOf, meanOf, medianOf } from "../algebra/statistics.ts";
import { isPeaked } from "../profiler/evidence.ts";
import type { View } from "./beams.ts";
import type { Verdict } from "./verdict.ts";

/** A lone bird or an aircraft is no layer. Thirty birds in a km³ give about this share at 500 m. */
const LEAST_SHARE = 0.08;
const LEAST_DWELLS = 3;
const LEAST_BEAMS = 2;
/** Waves fade unevenly too, but at one speed in every beam. Birds' radial velocities differ by more than this. */
const LEAST_SPREAD_MPS = 1;
/** From dwell to dwell, the air at night is steadier than this, and birds are not (study "A profiler's days"). */
const MOST_SCATTER_MPS = 0.4;
const MOST_SCATTER_DB = 4.5;
/** Over minutes, snow falls faster than this, and its power is steadier than the second. */
const LEAST_FALL_MPS = 0.4;
const MOST_SNOW_SCATTER_DB = 1.2;
/** A layer goes on across this many heights, at which its birds may have blended. */
const MOST_GAP = 2;

export interface BirdLayer {
  bottomM: number;
  topM: number;
}

function birdShareOf(views: View[]): number {
  const seen = views.map(({ birdsMps }) => birdsMps.filter((mps) => !Number.isNaN(mps)));
  const all = seen.flat();
  const share = all.length / views.reduce((sum, { birdsMps }) => sum + birdsMps.length, 0);
  const isLayer =
    all.length >= LEAST_DWELLS &&
    share >= LEAST_SHARE &&
    seen.filter((own) => own.length > 0).length >= LEAST_BEAMS &&
    deviationOf(all) >= LEAST_SPREAD_MPS;
  return isLayer ? share : 0;
}

/** For each height, the share of its dwells that have a bird; 0 outside a layer, which is two heights deep or more. */
export function birdSharesOf(heights: View[][]): number[] {
  const own = heights.map(birdShareOf);
  return own.map((share, at) => {
    const [below, above] = [own.slice(Math.max(at - MOST_GAP, 0), at), own.slice(at + 1, at + 1 + MOST_GAP)].map(
      (near) => Math.max(0, ...near),
    );
    return share > 0 && Math.max(below, above) > 0 ? share : Math.min(below, above);
  });
}

/** Within a layer, only an echo that comes alike in dwell after dwell is trusted. */
export const withoutBirds = (view: View): View => ({
  ...view,
  echoes: view.echoes.filter(
    ({ share, scatterMps, scatterDb }) => share > 0 && scatterMps <= MOST_SCATTER_MPS && scatterDb <= MOST_SCATTER_DB,
  ),
});

/**
 * Where the beam is wide, dense birds blend into one peak, and give a wind as rain does. But they are too bright for the
 * air, they do not fall, and they are less steady than snow in an updraught. Returns their share of the dwells, or 0.
 */
export function flockShareOf({ role, wind, looks }: Verdict, isInLayer: boolean): number {
  const own = looks.filter((look) => look.role === role);
  const isUnsteady =
    medianOf(own.map(({ scatterDb }) => scatterDb)) > MOST_SNOW_SCATTER_DB ||
    own.filter(isPeaked).length > own.length / 2;
  return role === "precipitation" && wind[2] > -LEAST_FALL_MPS && (isInLayer || isUnsteady)
    ? meanOf(own.map(({ share }) => share))
    : 0;
}

export function birdLayersOf(levels: { heightM: number; birdShare: number }[]): BirdLayer[] {
  const layers: BirdLayer[] = [];
  let last = Number.NEGATIVE_INFINITY;
  for (const [at, { heightM, birdShare }] of levels.entries()) {
    if (birdShare === 0) continue;
    if (at - last > MOST_GAP) layers.push({ bottomM: heightM, topM: heightM });
    layers[layers.length - 1].topM = heightM;
    last = at;
  }
  return layers;
}
