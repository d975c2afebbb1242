// Weather has a size. An echo that is no deeper than the pulse, or that stands alone, is something else, whatever its
// moments (after Gabella and Notarpietro 2002). The study "What each echo is" holds the constants.
import { GateFlag } from "../data/radial.ts";
import { Screen } from "./kinds.ts";
import type { Ray } from "./ray.ts";
import { GAP_GATES } from "./stretches.ts";

/** A point target is within 6 dB of its peak for no more than three cells, and the smallest shower for longer than 700 m. */
const DEPTH_DB = 6;
const MOST_POINT_CELLS = 3;
const MOST_POINT_M = 700;
/** It stands this far over what lies on both sides, and more where weather would fade deeply. */
const PROMINENCE_DB = 7;
const PROMINENCE_DEVIATIONS = 1.7;
/** A peak within an echo, whose H and V are as those of the rain around it, must stand this much higher. */
const RAIN_ODDS = -1.5;
const IN_RAIN_DB = 6;
/** A layer of cloud overhead may be as thin as a point target, but is seldom this much more prominent. */
const LAYER_DB = 12;
/** Less echo than this, with none near it, is a speck. */
const LEAST_WEATHER_M = 500;
const LEAST_WEATHER_GATES = 2;
const MOST_SPECK_CELLS = 5;
/** These hide what a gate holds, but show that it holds an echo. */
const HIDDEN_ECHO = GateFlag.saturated | GateFlag.overlaid;

/** Marks turbines, vehicles, aircraft and birds, with the gates that they spill into. */
export function markPointTargets(
  ray: Ray,
  snrDb: Float32Array,
  polarimetricOdds: Float32Array,
  kinds: Uint8Array,
  isPoint: Uint8Array,
): void {
  const { dbz, cellGates, radial } = ray;
  const { gates, flags } = radial;
  isPoint.fill(0);
  const mostGates = Math.min(MOST_POINT_CELLS * cellGates, Math.floor(MOST_POINT_M / radial.gateSpacingM));
  const prominenceDb = PROMINENCE_DB + (ray.isSteep ? LAYER_DB : 0);
  /** A gate with no echo is at the noise. One that is hidden, or off the ray, may hold anything. */
  const levelDb = (gate: number) => {
    if (gate < 0 || gate >= gates || flags[gate] & HIDDEN_ECHO) return Number.POSITIVE_INFINITY;
    return Math.max(snrDb[gate] || 0, 0);
  };
  const lowestDb = (from: number, side: number) => {
    let lowest = Number.POSITIVE_INFINITY;
    for (let step = 1; step <= 2 * cellGates; step++) lowest = Math.min(lowest, levelDb(from + side * step));
    return lowest;
  };
  for (let gate = 0; gate < gates; gate++) {
    const peakDb = snrDb[gate];
    if (!(peakDb > PROMINENCE_DB) || Number.isNaN(dbz[gate]) || snrDb[gate - 1] > peakDb || snrDb[gate + 1] > peakDb)
      continue;
    let first = gate;
    let last = gate;
    while (last - first < mostGates && snrDb[first - 1] > peakDb - DEPTH_DB) first--;
    while (last - first < mostGates && snrDb[last + 1] > peakDb - DEPTH_DB) last++;
    if (last - first >= mostGates) continue;
    const aroundDb = Math.max(lowestDb(first, -1), lowestDb(last, 1));
    const rainDb = aroundDb > 0 && polarimetricOdds[gate] < RAIN_ODDS ? IN_RAIN_DB : 0;
    if (!(peakDb - aroundDb > rainDb + prominenceDb + PROMINENCE_DEVIATIONS * Math.sqrt(ray.fadingDb2[gate]))) continue;
    for (let near = Math.max(first - 2 * cellGates, 0); near <= Math.min(last + 2 * cellGates, gates - 1); near++) {
      const isBeside = near >= first - cellGates && near <= last + cellGates;
      if (kinds[near] === Screen.unknown || !(snrDb[near] > aroundDb + (isBeside ? DEPTH_DB / 3 : DEPTH_DB))) continue;
      kinds[near] = Screen.other;
      isPoint[near] = 1;
    }
  }
}

/** Marks the specks, and writes for each gate of weather how deep its stretch is. */
export function markSpecks({ radial, cellGates, isSteep }: Ray, kinds: Uint8Array, depthsM: Float32Array): void {
  const { gates, flags, gateSpacingM } = radial;
  const leastGates = Math.max(
    isSteep ? 0 : Math.min(LEAST_WEATHER_M / gateSpacingM, MOST_SPECK_CELLS * cellGates),
    gateSpacingM < MOST_POINT_M ? LEAST_WEATHER_GATES : 1,
  );
  const counts = (gate: number) =>
    kinds[gate] === Screen.weather || (kinds[gate] === Screen.unknown && (flags[gate] & HIDDEN_ECHO) !== 0);
  for (let first = 0; first < gates; first++) {
    if (!counts(first)) continue;
    let [last, count] = [first, 0];
    for (let gate = first; gate < gates && gate <= last + GAP_GATES + 1; gate++) {
      if (kinds[gate] === Screen.other) break;
      if (!counts(gate)) continue;
      last = gate;
      count++;
    }
    depthsM.fill((last - first + 1) * gateSpacingM, first, last + 1);
    // A ray that is this short cannot show a size.
    if (count < leastGates && gates > 2 * leastGates)
      for (let gate = first; gate <= last; gate++) if (kinds[gate] === Screen.weather) kinds[gate] = Screen.other;
    first = last;
  }
}
