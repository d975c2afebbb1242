// A peak of a profiler's spectrum, described by the few physical features that say what made it.
import { toDb } from "../physics/units.ts";
import type { Peak } from "./peaks.ts";

export interface Echo {
  gate: number;
  /** Within the Nyquist interval. */
  velocityMps: number;
  errorMps: number;
  /** How far it may be off in every dwell alike, since another echo hides a part of it. */
  biasMps: number;
  widthMps: number;
  /** The velocities that its peak covers. */
  fromMps: number;
  toMps: number;
  snrDb: number;
  /** NaN where the radar is not calibrated. */
  dbz: number;
  /** In deviations of the floor. */
  significance: number;
  /** 3 for a Gaussian, as the air's is, and 6 for the exponential of trees. */
  kurtosis: number;
  /** How unlike many small scatterers it fades within the dwell: about 1 for air and rain, and more for birds and waves. */
  unevenness: number;
  /** The width of what the ground filter took out of its gate. */
  removedWidthMps: number;
}

/** What turns the bins of a gate's spectrum into physical units. */
export interface Scale {
  points: number;
  binMps: number;
  /** The variance, in bins squared, that the window adds to each peak. */
  windowVariance: number;
}

/** What a dwell hands on to its period. The arrays are its own. */
export interface Findings extends Scale {
  /** The echoes, packed, in order of gate. */
  echoes: Float32Array;
  /** The independent values in each bin of the spectra. */
  independent: number;
  /** For each gate, the reflectivity of an echo as strong as the noise. */
  noiseDbz: Float32Array;
  /** For each bin, what the spectra were divided by: 1, or more under a carrier. */
  floor: Float32Array;
}

export const foldedMps = (mps: number, nyquistMps: number): number =>
  mps - 2 * nyquistMps * Math.round(mps / (2 * nyquistMps));

export const apartMps = (a: Echo, b: Echo, nyquistMps: number): number =>
  Math.abs(foldedMps(a.velocityMps - b.velocityMps, nyquistMps));

/** The features that the peak alone gives. */
export function describe(peak: Peak, { points, binMps, windowVariance }: Scale, noiseDbz: number) {
  const velocityMps = foldedMps((peak.centre - points / 2) * binMps, (points / 2) * binMps);
  const snrDb = toDb(peak.power / points);
  return {
    velocityMps,
    errorMps: binMps * peak.centreError,
    biasMps: binMps * peak.bias,
    widthMps: binMps * Math.sqrt(Math.max(peak.width ** 2 - windowVariance, 0)),
    fromMps: velocityMps + binMps * (peak.from - peak.centre),
    toMps: velocityMps + binMps * (peak.to - peak.centre),
    snrDb,
    dbz: snrDb + noiseDbz,
    significance: peak.significance,
    kurtosis: peak.kurtosis,
  };
}

/** Whether its peak reaches within `nearMps` of a velocity. */
export const covers = ({ fromMps, toMps }: Echo, mps: number, nyquistMps: number, nearMps: number): boolean =>
  Math.abs(foldedMps(mps - (fromMps + toMps) / 2, nyquistMps)) <= (toMps - fromMps) / 2 + nearMps;

const KEYS = [
  "gate",
  "velocityMps",
  "errorMps",
  "biasMps",
  "widthMps",
  "fromMps",
  "toMps",
  "snrDb",
  "dbz",
  "significance",
  "kurtosis",
  "unevenness",
  "removedWidthMps",
] as const satisfies (keyof Echo)[];

/** As objects, a long period's echoes would take several times the memory. */
export const pack = (echoes: Echo[]): Float32Array =>
  Float32Array.from(echoes.flatMap((echo) => KEYS.map((key) => echo[key])));

export function unpack(packed: Float32Array): Echo[] {
  return Array.from({ length: packed.length / KEYS.length }, (_, row) => {
    const echo = {} as Echo;
    for (const [column, key] of KEYS.entries()) echo[key] = packed[row * KEYS.length + column];
    return echo;
  });
}

export function byGate(echoes: Echo[], gates: number): Echo[][] {
  const lists = Array.from({ length: gates }, (): Echo[] => []);
  for (const echo of echoes) lists[echo.gate].push(echo);
  return lists;
}
