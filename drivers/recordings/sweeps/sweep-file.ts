// A file of moments as both of its formats give it, before its fields have been matched to Virga's.
import type { SweepMode } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";

/** Sizes past which a file is refused. docs/sweep-files.md states them. */
export const MOST_RAYS = 500_000;
export const MOST_SWEEPS = 10_000;
export const MOST_FILE_GATES = 2 ** 29;

/** Stands for a gate that the file marks as not measured. NaN is one with no echo. */
export const NOT_MEASURED = Number.POSITIVE_INFINITY;

/** Its message is why a file cannot be read, as the end of a sentence. */
export class Unreadable extends Error {}

export interface StoredField {
  name: string;
  standardName: string;
  longName: string;
  units: string;
  /** Unpacked, by row and then gate. */
  read(): Float32Array;
}

/** What the file does not say is NaN, 0 pulses or no PRT. */
export interface StoredRay
  extends Pick<
    Radial,
    | "timeUnixSeconds"
    | "azimuthDeg"
    | "elevationDeg"
    | "nyquistMps"
    | "pulses"
    | "prtSeconds"
    | "pulseWidthSeconds"
    | "isInTransition"
  > {
  /** Its place in the fields. */
  row: number;
  unfolding: "none" | "staggered" | "dual-prf";
}

/** A sweep, or a part of one that is too large to hold at once. */
export interface StoredSweep {
  /** From 0, in the file's order. */
  number: number;
  mode: SweepMode | undefined;
  fixedAngleDeg: number;
  /** To the centre of each gate. */
  rangeM: Float64Array;
  /** In the order that they were scanned. */
  rays: StoredRay[];
  fields: StoredField[];
  /** Virga's own files have its flags, laid out as the fields are. */
  readFlags?: () => Uint16Array;
}

/** What the file does not say is NaN, or empty text. */
export interface SweepFile {
  format: "CfRadial" | "ODIM";
  isOurs: boolean;
  /** It is of our profiler or spaced antennas, whose echo is not rain. */
  holdsProfiles: boolean;
  site: { id: string; name: string; latitudeDeg: number; longitudeDeg: number; altitudeM: number };
  frequencyMhz: number;
  beamwidthDeg: number;
  sweeps: StoredSweep[];
}

export type Warn = (message: string) => void;

export function refuseOver(count: number, most: number, noun: string): void {
  if (count > most) throw new Unreadable(`it has ${count} ${noun}, and the limit is ${most}`);
}

/** Files write 0 or a negative number for a size that they do not know. */
export const positive = (value: number): number => (value > 0 && Number.isFinite(value) ? value : Number.NaN);

/** The first that is a number. */
export const firstKnown = (...values: number[]): number => values.find(Number.isFinite) ?? Number.NaN;
