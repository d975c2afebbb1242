// Ground, trees and waves are heard through the sidelobes, so their velocity is the same in every beam. That of the air
// is so only in a calm. Such an echo is taken as clutter unless it can be told from clutter.
import { deviationOf, medianOf } from "../algebra/statistics.ts";
import type { Echo } from "../profiler/echoes.ts";
import {
  isFaintEnoughForAir,
  isNarrow,
  LEAST_RAIN_WIDTH_MPS,
  noiseOdds,
  USUAL_AIR_KURTOSIS,
} from "../profiler/evidence.ts";
import { directionsIn, type View } from "./beams.ts";
import { AGREED_SIGNIFICANCE, type Agreed } from "./consensus.ts";

/** The velocities of two beams are the same within this, and twice their errors. At 14° it is a wind under 1 m/s. */
const SAME_MPS = 0.2;
/** A straight wind gives the same velocity to two tilted beams at most. */
const LEAST_TILTED_BEAMS = 3;
const LEAST_TILT = 0.05;
/** The sidelobes of two beams differ by less than this. */
const SAME_DB = 15;
/** Over minutes, the mean speed of ground is within this of zero. */
const AT_REST_MPS = 0.06;
/** And the air's vertical speed is within this. */
const MOST_AIR_MPS = 0.35;
/** The air's power is steadier than this, from dwell to dwell and from beam to beam (study "A profiler's days"). */
const MOST_SCATTER_DB = 3;
/** Rain falls faster than waves come in. */
const LEAST_RAIN_MPS = 2;
/** Ground and waves come in patches. What is steady through this depth, and fades with range, is snow or a calm. */
const DEEP_M = 1200;
/** An echo fades with range. A carrier's SNR is the same at every height, within this. */
const FLAT_DB = 1.5;
/** A carrier that the dwells could not tell from still air drifts by more than this. */
const DRIFTING_MPS = 0.1;
/** Another echo shows a wind if it recedes from the shared one by this much. Precipitation only falls from it. */
const MOVING_MPS = 0.6;
/** Clutter ends in a step of this size, where the air's echo would go on. */
const STEP_DB = 8;
/** A wind does not die within this height. */
const OVER_WIND_M = 500;
/** A layer goes on across this many heights at which the air has pulled its velocities apart. */
const MOST_GAP = 2;

/** One echo in each of the beams that have it. */
interface Shared {
  echoes: Agreed[];
  velocityMps: number;
  snrDb: number;
}

/** Pulses of two lengths give one echo two SNRs. */
const brightnessDb = ({ dbz, snrDb }: Echo): number => dbz || snrDb;

function isSame(a: Echo, b: Echo): boolean {
  // A chance peak of the noise is no twin of a clear echo.
  const [fainter, clearer] = [a.significance, b.significance].sort((x, y) => x - y);
  const isAlike =
    fainter >= Math.min(clearer / 2, AGREED_SIGNIFICANCE) && Math.abs(brightnessDb(a) - brightnessDb(b)) <= SAME_DB;
  return (
    isAlike &&
    Math.abs(a.velocityMps - b.velocityMps) <= SAME_MPS + 2 * Math.min(Math.hypot(a.errorMps, b.errorMps), SAME_MPS)
  );
}

const isTilted = ({ beam: { direction } }: View): boolean => Math.hypot(direction[0], direction[1]) > LEAST_TILT;

function sharedIn(views: View[]): Shared[] {
  const tilted = views.filter(isTilted);
  // With only two tilted beams, the vertical one must agree too.
  const [voters, least] =
    directionsIn(tilted) >= LEAST_TILTED_BEAMS
      ? [tilted, LEAST_TILTED_BEAMS]
      : [views, Math.max(directionsIn(views), LEAST_TILTED_BEAMS)];
  const found: Shared[] = [];
  const isFree = (echo: Agreed) => !found.some(({ echoes }) => echoes.includes(echo));
  for (const seed of voters.flatMap(({ echoes }) => echoes).sort((a, b) => b.snrDb - a.snrDb)) {
    const twinOf = (view: View) => view.echoes.find((echo) => isFree(echo) && isSame(echo, seed));
    if (!isFree(seed) || directionsIn(voters.filter(twinOf)) < least) continue;
    const echoes = views.flatMap((view) => twinOf(view) ?? []);
    found.push({
      echoes,
      velocityMps: medianOf(echoes.map((echo) => echo.velocityMps)),
      snrDb: medianOf(echoes.map((echo) => echo.snrDb)),
    });
  }
  return found;
}

function looksLikeWeather(
  { echoes, velocityMps }: Shared,
  layer: { isDeep: boolean; isFlat: boolean },
  dbzPerCn2: number,
): boolean {
  const median = (pick: (echo: Agreed) => number) => medianOf(echoes.map(pick));
  const most = (is: (echo: Agreed) => boolean) => echoes.filter(is).length >= echoes.length / 2;
  if (velocityMps < -LEAST_RAIN_MPS && median(({ widthMps }) => widthMps) >= LEAST_RAIN_WIDTH_MPS) return true;
  const overTimeDb = Math.hypot(...echoes.map(({ scatterDb }) => scatterDb)) / Math.sqrt(echoes.length);
  const isSteady = Math.max(overTimeDb, deviationOf(echoes.map(brightnessDb))) <= MOST_SCATTER_DB;
  const isCarrier = layer.isFlat && median(({ scatterMps }) => scatterMps) > DRIFTING_MPS;
  if (!isSteady || isCarrier || velocityMps > MOST_AIR_MPS) return false;
  const fillsTheSky = layer.isDeep && !layer.isFlat;
  if (velocityMps < -MOST_AIR_MPS) return fillsTheSky;
  if (most(({ kurtosis }) => kurtosis > USUAL_AIR_KURTOSIS)) return false;
  const isStill = echoes.every((echo) => Math.abs(echo.velocityMps) < AT_REST_MPS + 2 * echo.errorMps);
  return !(isStill && most(isNarrow)) || (fillsTheSky && most((echo) => isFaintEnoughForAir(echo, dbzPerCn2)));
}

/** Whether two beams or more have other echoes, fainter by `underDb`, that move as a wind would move them. */
function hasWind(views: View[], { echoes, velocityMps, snrDb }: Shared, underDb: number, taken: Set<Agreed>): boolean {
  const moving = views
    .filter(isTilted)
    .flatMap(
      (view) =>
        view.echoes.find(
          (echo) =>
            !taken.has(echo) &&
            !echoes.includes(echo) &&
            noiseOdds(echo) === 0 &&
            echo.snrDb <= snrDb - underDb &&
            Math.abs(echo.velocityMps - velocityMps) > MOVING_MPS,
        ) ?? [],
    );
  return (
    moving.length >= 2 &&
    moving.some((echo) => echo.velocityMps > MOVING_MPS) &&
    moving.some((echo) => echo.velocityMps < -MOVING_MPS)
  );
}

/** The echoes that are clutter. Where a wind shows beside a shared echo, that echo is clutter from there down. */
export function sidelobeEchoes(levels: { heightM: number; views: View[] }[], dbzPerCn2: number): Set<Agreed> {
  const layers: { shared: Shared; at: number }[][] = [];
  const allShared = new Set<Agreed>();
  for (const [at, { views }] of levels.entries())
    for (const shared of sharedIn(views)) {
      const goesOn = (layer: (typeof layers)[number]) => {
        const top = layer[layer.length - 1];
        return (
          at > top.at &&
          at - top.at <= MOST_GAP + 1 &&
          Math.abs(top.shared.velocityMps - shared.velocityMps) <= 2 * SAME_MPS
        );
      };
      (layers.find(goesOn) ?? layers[layers.push([]) - 1]).push({ shared, at });
      for (const echo of shared.echoes) allShared.add(echo);
    }
  const clutter = new Set<Agreed>();
  for (const layer of layers) {
    const [bottom, top] = [layer[0], layer[layer.length - 1]];
    const windAt = hasWind(levels[top.at + 1]?.views ?? [], top.shared, STEP_DB, allShared)
      ? top.at
      : layer.findLast(({ shared, at }) => hasWind(levels[at].views, shared, Number.NEGATIVE_INFINITY, allShared))?.at;
    const isDeep = levels[top.at].heightM - levels[bottom.at].heightM >= DEEP_M;
    const isFlat = deviationOf(layer.map(({ shared }) => shared.snrDb)) < FLAT_DB;
    const clutterTopM = windAt === undefined ? Number.NEGATIVE_INFINITY : levels[windAt].heightM + OVER_WIND_M;
    for (const { shared, at } of layer) {
      if (levels[at].heightM > clutterTopM && looksLikeWeather(shared, { isDeep, isFlat }, dbzPerCn2)) continue;
      const isPulled = (echo: Agreed) =>
        Math.abs(echo.velocityMps - shared.velocityMps) <= 2 * SAME_MPS &&
        Math.abs(echo.snrDb - shared.snrDb) < STEP_DB &&
        !allShared.has(echo);
      const below = levels
        .slice(Math.max(at - MOST_GAP, 0), at + 1)
        .flatMap(({ views }) => views.flatMap(({ echoes }) => echoes));
      for (const echo of [...shared.echoes, ...below.filter(isPulled)]) clutter.add(echo);
    }
  }
  return clutter;
}
