// The migrating birds that are near a profiler's beam in one dwell: scattered evenly through their layer, each on a
// straight track at the wind's velocity plus its own.
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { axesAcross } from "../../../dsp/physics/angles.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "../random.ts";
import { windAt } from "../scenes/air.ts";
import type { View } from "./view.ts";

/** In beamwidths: the null past the first sidelobe. */
const REACH = 2.5;
const WIDEST_REACH_DEG = 60;
/** The beam is filled in slices this long. */
const SLICE_M = 100;
/** More would take seconds, and hundreds of megabytes, for each dwell. */
const MOST_BIRDS = 20_000;
// From small songbirds to waders, in round numbers. The smaller beat their wings faster.
const LEAST_CROSS_SECTION_M2 = 1e-4;
const MOST_CROSS_SECTION_M2 = 30e-4;
const FASTEST_BEAT_HZ = 20;
const SLOWEST_BEAT_HZ = 7;
/** Standard deviations from bird to bird. Plausible. */
const SPEED_SCATTER_SHARE = 0.15;
const CLIMB_SCATTER_MPS = 0.3;

export interface Bird {
  key: number;
  /** East, north and up, in the middle of the dwell. */
  placeM: number[];
  velocityMps: number[];
  crossSectionM2: number;
  beatHz: number;
}

export const reachRadOf = ({ radar }: Config): number =>
  Math.min(REACH * radar.beamwidth_deg, WIDEST_REACH_DEG) * RAD_PER_DEG;

function birdAt(config: Config, placeM: number[], key: number): Bird {
  const { air_speed_mps, heading_deg, heading_scatter_deg } = config.simulator.air.migration;
  const [bits, bulk] = [hash(key, 3), uniform(key, 4)];
  const speedMps = air_speed_mps * (1 + SPEED_SCATTER_SHARE * Math.SQRT2 * gaussianRe(bits));
  const rad = (heading_deg + heading_scatter_deg * Math.SQRT2 * gaussianIm(bits)) * RAD_PER_DEG;
  const [uMps, vMps] = windAt(config, placeM[2]);
  const climbMps = CLIMB_SCATTER_MPS * Math.SQRT2 * gaussianRe(hash(key, 5));
  return {
    key,
    placeM,
    velocityMps: [uMps + speedMps * Math.sin(rad), vMps + speedMps * Math.cos(rad), climbMps],
    crossSectionM2: LEAST_CROSS_SECTION_M2 * (MOST_CROSS_SECTION_M2 / LEAST_CROSS_SECTION_M2) ** bulk,
    beatHz: FASTEST_BEAT_HZ * (SLOWEST_BEAT_HZ / FASTEST_BEAT_HZ) ** bulk,
  };
}

/** As far as any bird flies in half the dwell. */
function travelMOf(config: Config, view: View): number {
  const { air_speed_mps, bottom_m, top_m } = config.simulator.air.migration;
  let windMps = 0;
  for (let heightM = bottom_m; heightM < top_m + SLICE_M; heightM += SLICE_M)
    windMps = Math.max(windMps, Math.hypot(...windAt(config, heightM)));
  return (windMps + air_speed_mps * (1 + 3 * SPEED_SCATTER_SHARE)) * (view.middleSeconds - view.times.startSeconds);
}

/** Discs across the beam that reach into the layer, each with the number of birds that it would hold if all were in it. */
function slicesOf(config: Config, view: View) {
  const { birds_per_km3, bottom_m, top_m } = config.simulator.air.migration;
  const [travelM, reachRad, up] = [travelMOf(config, view), reachRadOf(config), view.axis[2]];
  const slices = [];
  for (let slice = Math.floor(-travelM / SLICE_M); (slice - 2) * SLICE_M < view.lastGateM + travelM; slice++) {
    const radiusM = Math.max((slice + 1) * SLICE_M, 0) * Math.tan(reachRad) + travelM / Math.cos(reachRad);
    const [middleM, halfM] = [(slice + 0.5) * SLICE_M * up, SLICE_M / 2 + radiusM * Math.sqrt(1 - up * up)];
    if (middleM + halfM < bottom_m || middleM - halfM > top_m) continue;
    slices.push({ slice, radiusM, expected: 1e-9 * birds_per_km3 * Math.PI * radiusM ** 2 * SLICE_M });
  }
  if (slices.reduce((sum, { expected }) => sum + expected, 0) <= MOST_BIRDS) return slices;
  const mend = "lower simulator.air.migration.birds_per_km3, or its top_m";
  throw new VirgaError("config", `Over ${MOST_BIRDS} birds are near the beam: ${mend}.`);
}

/** Every bird that can come within reach of the beam's axis, and some that cannot. */
export function* flockOf(config: Config, view: View): Generator<Bird> {
  const { birds_per_km3, bottom_m, top_m } = config.simulator.air.migration;
  if (birds_per_km3 === 0) return;
  const [{ axis }, [right, above]] = [view, axesAcross(view.beam)];
  for (const { slice, radiusM, expected } of slicesOf(config, view)) {
    const sliceKey = hash(~view.key, slice);
    // Exponential gaps make their number a Poisson one.
    for (let index = 0, filled = 0; ; index++) {
      const key = hash(sliceKey, index);
      filled -= Math.log(1 - uniform(key, -1));
      if (filled >= expected) break;
      const alongM = (slice + filled / expected) * SLICE_M;
      const [offM, rad] = [radiusM * Math.sqrt(uniform(key, 0)), 2 * Math.PI * uniform(key, 1)];
      const placeM = axis.map(
        (part, at) => alongM * part + offM * (Math.cos(rad) * right[at] + Math.sin(rad) * above[at]),
      );
      if (placeM[2] >= bottom_m && placeM[2] <= top_m) yield birdAt(config, placeM, key);
    }
  }
}
