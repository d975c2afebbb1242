// What is really in a profiler's gates. DBZH, VRADH and WRADH are the clear air's alone.
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { blankTruth } from "../model.ts";
import { Content, type Truth } from "../scenes/scene.ts";
import type { Volume } from "./view.ts";

const AIR_FIELDS = ["SNRH", "U", "V", "W", "PRECIPITATION_DBZ", "PRECIPITATION_VRAD", "BIRD_DBZ"] as const;
/** A kind is named in CONTENT from this SNR, after decoding and integration. */
const NAMED_SNR_DB = -20;

export type AirTruth = Truth & Record<(typeof AIR_FIELDS)[number], Float32Array>;

export function blankAirTruth(gates: number): AirTruth {
  const own = Object.fromEntries(AIR_FIELDS.map((name) => [name, new Float32Array(gates).fill(Number.NaN)]));
  return { ...blankTruth(gates), ...own, CONTENT: new Float32Array(gates) } as AirTruth;
}

/** Adds an echo to a field of reflectivity, and returns its share of the sum. */
function note(truth: AirTruth, field: Float32Array, volume: Volume, content: number, dbz: number): number {
  const { gate, summedNoiseDbz } = volume;
  if (!Number.isFinite(dbz)) return 0;
  const sum = (fromDb(field[gate]) || 0) + fromDb(dbz);
  field[gate] = toDb(sum);
  if (dbz - summedNoiseDbz >= NAMED_SNR_DB) truth.CONTENT[gate] |= content;
  return fromDb(dbz) / sum;
}

export function noteClutter(truth: AirTruth, volume: Volume, content: number, dbz: number): void {
  note(truth, truth.CLUTTER_DBZ, volume, content, dbz);
}

export function noteBirds(truth: AirTruth, volume: Volume, dbz: number): void {
  note(truth, truth.BIRD_DBZ, volume, Content.bird, dbz);
}

export function notePrecipitation(truth: AirTruth, volume: Volume, content: number, dbz: number, mps: number): void {
  const share = note(truth, truth.PRECIPITATION_DBZ, volume, content, dbz);
  const before = truth.PRECIPITATION_VRAD[volume.gate] || 0;
  truth.PRECIPITATION_VRAD[volume.gate] = before + share * (mps - before);
}
