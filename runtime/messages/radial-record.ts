import type { SweepMode } from "../../dsp/data/dwell.ts";
import { type FieldName, fieldEntries, type Radial, type Unfolding } from "../../dsp/data/radial.ts";
import { quantise, restore, type ScaledField } from "../../dsp/data/resolution.ts";

export const RECORD_VERSION = 1;

/** What a radial says apart from its gates. docs/outputs.md describes each key. */
export interface RadialHeader {
  type: "radial";
  version: number;
  time: string;
  volume: number;
  sweep: number;
  sweep_mode: SweepMode;
  fixed_angle_deg: number;
  pulses: number;
  azimuth_deg: number;
  elevation_deg: number;
  prt_us: number[];
  pulse_width_us: number;
  nyquist_mps: number;
  unfolding: Unfolding;
  noise_dbm: (number | null)[];
  noise_source: "measured" | "calibration";
  first_gate_m: number;
  gate_spacing_m: number;
}

/** A line of `virga process`'s JSON Lines. */
export interface RadialRecord extends RadialHeader {
  fields: Partial<Record<FieldName, (number | null)[]>>;
  flags: number[];
}

/** A radial as it travels. */
interface ScaledRadial extends RadialHeader {
  fields: Partial<Record<FieldName, ScaledField>>;
  flags: Uint16Array;
}

export const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export const isoTime = (unixSeconds: number): string => new Date(Math.round(1000 * unixSeconds)).toISOString();

export function scaledRadial(radial: Radial): ScaledRadial {
  return {
    type: "radial",
    version: RECORD_VERSION,
    time: isoTime(radial.timeUnixSeconds),
    volume: radial.scan.volume,
    sweep: radial.scan.sweep,
    sweep_mode: radial.scan.mode,
    fixed_angle_deg: rounded(radial.scan.fixedAngleDeg, 3),
    pulses: radial.pulses,
    azimuth_deg: rounded(radial.azimuthDeg, 3) % 360,
    elevation_deg: rounded(radial.elevationDeg, 3),
    prt_us: radial.prtSeconds.map((seconds) => rounded(seconds * 1e6, 3)),
    pulse_width_us: rounded(radial.pulseWidthSeconds * 1e6, 4),
    nyquist_mps: rounded(radial.nyquistMps, 4),
    unfolding: radial.unfolding,
    noise_dbm: radial.noiseDbm.map((dbm) => (dbm === null ? null : rounded(dbm, 2))),
    noise_source: radial.isNoiseMeasured ? "measured" : "calibration",
    first_gate_m: radial.firstGateM,
    gate_spacing_m: radial.gateSpacingM,
    fields: Object.fromEntries(fieldEntries(radial.fields).map(([name, values]) => [name, quantise(name, values)])),
    flags: radial.flags,
  };
}

export function restoredRadial<Scaled extends ScaledRadial>({ fields, flags, ...header }: Scaled) {
  const restored: RadialRecord["fields"] = Object.fromEntries(
    fieldEntries(fields).map(([name, field]) => [name, restore(field)]),
  );
  return { ...header, fields: restored, flags: Array.from(flags) };
}
