// The layers of migrating birds: heights at which echoes that fade as single targets do come in many dwells, and move
// across the beams (Wilczak et al. 1995).
import { deviationOf, meanOf, medianOf } from "../algebra/statistics.ts";
import { isPeaked } from "../profiler/evidence.ts";
import type { Look } from "./beam-fit.ts";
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
/** Over minutes, snow falls faster than this. */
const LEAST_FALL_MPS = 0.4;
/** Snow's power is steadier than this from dwell to dwell. */
const MOST_SNOW_SCATTER_DB = 1.2;
/** Looks within this of their gates' brightest echo are that echo, and not the air under it. */
const SAME_ECHO_DB = 10;
/** A few dwells of patchy air may scatter as birds do, but it is fainter than this. One small bird in a gate is not. */
const LEAST_FLOCK_DBZ = -3;
/** A layer goes on across this many heights, at which its birds may have blended. */
const MOST_GAP = 2;

export interface BirdLayer {
  bottomM: number;
  topM: number;
}

/** The share of a height's dwells that have a bird; 0 if they are too few for a layer. */
export function birdShareOf(views: View[]): number {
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

/** The shares, with 0 where a height has no other of its layer near it, and with the gaps in a layer filled. */
export const inLayers = (shares: number[]): number[] =>
  shares.map((share, at) => {
    const [below, above] = [shares.slice(Math.max(at - MOST_GAP, 0), at), shares.slice(at + 1, at + 1 + MOST_GAP)].map(
      (near) => Math.max(0, ...near),
    );
    return share > 0 && Math.max(below, above) > 0 ? share : Math.min(below, above);
  });

/** Within a layer, only an echo that comes alike in dwell after dwell is trusted. */
export const withoutBirds = (view: View): View => ({
  ...view,
  echoes: view.echoes.filter(
    ({ share, scatterMps, scatterDb }) => share > 0 && scatterMps <= MOST_SCATTER_MPS && scatterDb <= MOST_SCATTER_DB,
  ),
});

/**
 * Where the beam is wide, birds blend into one peak, and give a wind as weather does. But they do not fall, and they are
 * less steady than snow in an updraught, or than the air. Returns their share of the dwells, or 0.
 */
export function flockShareOf({ role, wind, looks }: Verdict, views: View[], isInLayer: boolean): number {
  const own = looks.filter((look) => look.role === role);
  const median = (pick: (look: Look) => number) => medianOf(own.map(pick));
  const brightestOf = ({ beam }: Look) => views.find((view) => view.beam === beam)?.brightestDb ?? [];
  const isNoSnow =
    isInLayer ||
    median(({ scatterDb }) => scatterDb) > MOST_SNOW_SCATTER_DB ||
    own.filter(isPeaked).length > own.length / 2;
  const isNoAir =
    median((look) => deviationOf(brightestOf(look)) || 0) > MOST_SCATTER_DB &&
    median((look) => meanOf(brightestOf(look)) - look.snrDb || 0) < SAME_ECHO_DB &&
    !(median(({ dbz }) => dbz) < LEAST_FLOCK_DBZ);
  return wind[2] > -LEAST_FALL_MPS && (role === "air" ? isNoAir : isNoSnow) ? meanOf(own.map(({ share }) => share)) : 0;
}

export function birdLayersOf(levels: { heightM: number; birdShare: number }[]): BirdLayer[] {
  const layers: BirdLayer[] = [];
  let last = Number.NEGATIVE_INFINITY;
  for (const [at, { heightM, birdShare }] of levels.entries()) {
    if (birdShare === 0) continue;
    if (at - last > 1) layers.push({ bottomM: heightM, topM: heightM });
    layers[layers.length - 1].topM = heightM;
    last = at;
  }
  return layers;
}
