// Doppler beam swinging: each beam's radial velocity is the wind along it (Fukao and Hamazu 2014, chapter 7).
import type { Config } from "../../config/schema/index.ts";
import { LeastSquares } from "../algebra/least-squares.ts";
import { meanOf } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { directionOf, type Pointing, separationDeg } from "../physics/angles.ts";
import { type Agreed, consensusOf, FOREIGN_DB, isEnough, largestGroup, type Scatterers } from "./consensus.ts";

/** Beams resolve the wind if 1 m/s of error in each is at most this much in it. Three at 14° give 8.1. */
const MOST_SPREAD = 20;
export const SAME_BEAM_DEG = 1;
const RASS_WINDOW_K = 3;
const FALLING_MPS = 2;
/** Of beams that disagree, one that is brighter by this much is the suspect. */
const SUSPECT_DB = 3;
/** Ground that hides the air in one beam biases any echo this slow in the others. */
const HIDDEN_MPS = 1.6;

/** Bits of a height's quality. */
export const WindFlag = {
  /** Too few beams have an echo that their dwells agree on. */
  noSignal: 1,
  /** The beams disagree, as under convection or with birds in one of them. */
  inconsistent: 2,
  /** Not every beam was used. */
  beamMissing: 4,
  /** With only three beams, a fault in one would not show. */
  unchecked: 8,
  /** The echo is from rain, so the air's vertical speed is unknown. */
  rain: 16,
  /** The echo may be from either. */
  mixed: 32,
  /** The echo is narrow and at rest in too many beams, as the ground's is. */
  ground: 64,
} as const;

/** The radials of one direction and one set of gates. */
export interface Beam extends Pointing {
  radials: Radial[];
}

export type Look = Agreed & { beam: Beam };

export interface BeamLevel {
  heightM: number;
  /** East, north and up; NaN where there is no wind. */
  wind: number[];
  residualMps: number;
  flags: number;
  /** The beams that it rests on. */
  looks: Look[];
  temperatureK: number;
}

const directionsIn = (looks: Look[]): number =>
  looks.filter(({ beam }, at) => looks.findIndex((look) => separationDeg(look.beam, beam) < SAME_BEAM_DEG) === at)
    .length;

/** The wind that fits the beams best. Undefined if they do not resolve it. */
export function solveWind(looks: { beam: Pointing; velocityMps: number }[]) {
  const fit = new LeastSquares(3);
  for (const { beam, velocityMps } of looks) fit.add(directionOf(beam), velocityMps);
  // One more that says nothing, since three beams leave no residual to estimate.
  if (looks.length === 3) fit.add([0, 0, 0], 0);
  const solution = fit.solve();
  if (!solution || !(Math.hypot(solution.spreadOf([1]), solution.spreadOf([0, 1])) <= MOST_SPREAD)) return undefined;
  return { wind: [...solution.values], residualMps: looks.length > 3 ? solution.residual : Number.NaN };
}

/** A beam's value at a height: between two gates that both have one, or that of a gate which is near enough. */
function atHeight<Value extends object>(
  beam: Beam,
  heightM: number,
  valueAt: (gate: number) => Value | undefined,
): Value | undefined {
  const [{ firstGateM, gateSpacingM, gates }] = beam.radials;
  const place = (heightM / directionOf(beam)[2] - firstGateM) / gateSpacingM;
  const along = place - Math.floor(place);
  const [below, above] = [Math.floor(place), Math.floor(place) + 1].map((gate) =>
    gate >= 0 && gate < gates ? valueAt(gate) : undefined,
  );
  if (!below || !above) return along <= 0.25 ? below : along >= 0.75 ? above : undefined;
  const blend = ([key, value]: [string, number]) => [
    key,
    value + along * ((above as Record<string, number>)[key] - value),
  ];
  return Object.fromEntries(Object.entries(below).map(blend));
}

const isAtRest = (look: Look): boolean => look.restingShare >= 0.5;

/** How far a look's SNR is over that of the others like it. Pulses of another length have another. */
function brightnessDb(look: Look, among: Look[]): number {
  const widthOf = ({ beam }: Look) => beam.radials[0].pulseWidthSeconds;
  const others = among.filter((other) => other !== look && widthOf(other) === widthOf(look));
  const sortedDb = others.map(({ snrDb }) => snrDb).sort((a, b) => a - b);
  return look.snrDb - sortedDb[sortedDb.length >> 1];
}

function levelOf(
  profiler: Config["profiler"],
  beams: Beam[],
  heightM: number,
  kind: Scatterers,
): { looks: Look[]; flags: number } {
  const heard = beams.flatMap((beam): Look[] => {
    const agreed = atHeight(beam, heightM, (gate) => consensusOf(beam.radials, gate, kind, profiler));
    return agreed ? [{ ...agreed, beam }] : [];
  });
  if (!solveWind(heard)) return { looks: [], flags: WindFlag.noSignal };
  const moving = heard.filter((look) => !isAtRest(look));
  if (moving.length === 0) return { looks: [], flags: WindFlag.ground };
  const foreign = heard.filter((look) => brightnessDb(look, isAtRest(look) ? moving : heard) > FOREIGN_DB);
  const hasGround = foreign.some(isAtRest);
  const all = heard.filter(
    (look) => !foreign.includes(look) && !(hasGround && Math.abs(look.velocityMps) < HIDDEN_MPS),
  );
  const whole = solveWind(all);
  if (!whole) return { looks: [], flags: hasGround ? WindFlag.ground : WindFlag.inconsistent };
  const agrees = (looks: Look[]) => (solveWind(looks)?.residualMps ?? Number.NaN) <= profiler.max_residual_mps;
  if (!(whole.residualMps > profiler.max_residual_mps)) return { looks: all, flags: 0 };
  // One beam is blamed only if leaving out no other would do as well, or if it alone of those is too bright.
  const without = (look: Look) => all.filter((other) => other !== look);
  const suspects = all.filter((look) => agrees(without(look)));
  const blamed = suspects.length === 1 ? suspects : suspects.filter((look) => brightnessDb(look, all) > SUSPECT_DB);
  return blamed.length === 1 ? { looks: without(blamed[0]), flags: 0 } : { looks: [], flags: WindFlag.inconsistent };
}

function temperatureAt(profiler: Config["profiler"], beams: Beam[], heightM: number): number {
  const temperatures = beams.flatMap((beam) => {
    const heard = beam.radials.filter(({ fields }) => fields.TV?.some(Number.isFinite));
    const agreed = (gate: number) => {
      const values = heard.map(({ fields }) => fields.TV?.[gate] ?? Number.NaN);
      const group = largestGroup(values, RASS_WINDOW_K);
      return heard.length > 0 && isEnough(group.length, heard.length, profiler)
        ? { kelvin: meanOf(group.map((at) => values[at])) }
        : undefined;
    };
    return atHeight(beam, heightM, agreed)?.kelvin ?? [];
  });
  return meanOf(temperatures);
}

/** The wind at the heights of the most tilted beam's gates. `expected` is the number of directions that there should be. */
export function beamProfile(profiler: Config["profiler"], beams: Beam[], expected: number): BeamLevel[] {
  const ruling = beams.reduce((best, beam) => (directionOf(beam)[2] < directionOf(best)[2] - 1e-3 ? beam : best));
  const [geometry] = ruling.radials;
  const heightsM = Array.from(
    { length: geometry.gates },
    (_, gate) => gateRangeM(geometry, gate) * directionOf(ruling)[2],
  );
  return heightsM
    .filter((heightM) => heightM > 0)
    .map((heightM) => {
      const [air, rain, any] = (["air", "rain", "any"] as const).map((kind) => levelOf(profiler, beams, heightM, kind));
      // The air's own echo is best, unless only another can be checked.
      const rankOf = ({ looks }: typeof air) => Math.min(directionsIn(looks), 4);
      const [best] = [air, rain, any].sort((a, b) => rankOf(b) - rankOf(a));
      const { looks } = best;
      const { wind, residualMps } = solveWind(looks) ?? { wind: [0, 0, 0].fill(Number.NaN), residualMps: Number.NaN };
      const kind = best === rain || wind[2] < -FALLING_MPS ? WindFlag.rain : best === any ? WindFlag.mixed : 0;
      const lack =
        (directionsIn(looks) < expected ? WindFlag.beamMissing : 0) |
        (directionsIn(looks) === 3 ? WindFlag.unchecked : 0);
      const flags = looks.length === 0 ? any.flags : kind | lack;
      return { heightM, wind, residualMps, flags, looks, temperatureK: temperatureAt(profiler, beams, heightM) };
    });
}
