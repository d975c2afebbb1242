import type { InstrumentFindings } from "../instrument/findings.ts";
import { turnDeg } from "../physics/angles.ts";
import type { Findings } from "../profiler/echoes.ts";
import type { GateGeometry, ScanPosition } from "./dwell.ts";

/** Names follow ODIM and FM 301. `decimals` is the resolution of every output. */
export const FIELDS = {
  DBTH: { unit: "dBZ", decimals: 2, meaning: "Reflectivity before the clutter filter" },
  DBZH: { unit: "dBZ", decimals: 2, meaning: "Reflectivity" },
  SNRH: { unit: "dB", decimals: 2, meaning: "Signal-to-noise ratio" },
  VRADH: { unit: "m/s", decimals: 2, meaning: "Radial velocity, positive away" },
  WRADH: { unit: "m/s", decimals: 2, meaning: "Doppler spectrum width" },
  SQIH: { unit: "1", decimals: 4, meaning: "Signal quality index" },
  CCORH: { unit: "dB", decimals: 2, meaning: "Clutter correction: DBZH less DBTH" },
  ZDR: { unit: "dB", decimals: 2, meaning: "Differential reflectivity" },
  PHIDP: { unit: "degrees", decimals: 2, meaning: "Differential phase" },
  RHOHV: { unit: "1", decimals: 4, meaning: "Correlation of H and V" },
  PHIDP_F: {
    unit: "degrees",
    decimals: 2,
    meaning: "Propagation phase: PHIDP unwrapped, filtered and counted from the start of the rain",
  },
  KDP: { unit: "degrees/km", decimals: 2, meaning: "Specific differential phase" },
  PIA: { unit: "dB", decimals: 2, meaning: "Two-way loss to rain on the path" },
  DBZH_AC: { unit: "dBZ", decimals: 2, meaning: "Reflectivity, corrected for that loss" },
  ZDR_AC: { unit: "dB", decimals: 2, meaning: "Differential reflectivity, corrected for that loss" },
  HCLASS: { unit: "1", decimals: 0, meaning: "Class of the echo" },
  RATE: { unit: "mm/h", decimals: 2, meaning: "Rain rate" },
  LWC: { unit: "g/m3", decimals: 3, meaning: "Liquid water content" },
  VRADDH: { unit: "m/s", decimals: 2, meaning: "Radial velocity, dealiased" },
  VRAIN: { unit: "m/s", decimals: 2, meaning: "Radial velocity of the rain's peak in a profiler's spectrum" },
  CN2: {
    unit: "1",
    decimals: 2,
    meaning: "Logarithm to base 10 of the refractive index's structure parameter, in m^-2/3",
  },
  TV: { unit: "K", decimals: 2, meaning: "Virtual temperature, from the speed of sound" },
} as const;

export type FieldName = keyof typeof FIELDS;

/** Bits that say why a gate lacks the values that it lacks. */
export const GateFlag = {
  /** The signal is under a field's SNR threshold. */
  noise: 1,
  /** An echo from another trip covers the gate. */
  overlaid: 2,
  /** Clutter hides the weather. */
  clutter: 4,
  /** The ADC clipped, or a sample is not a number. */
  saturated: 8,
  /** The signal is under a field's SQI threshold. */
  incoherent: 16,
  /** The noise or the radar constant is unknown, or the range is not positive. */
  uncalibrated: 32,
  /** The loop was overloaded, and left work undone. */
  shed: 64,
  /** Rain on the path has taken so much that rain here would not be seen. */
  extinguished: 128,
  /** The echo is not from weather, so it has no KDP and no rain. */
  nonWeather: 256,
  /** The ray did not reach the collector, or a file marks the gate as not measured. */
  missing: 512,
  /** The phase shows that the rain here is wrong, in a way that cannot be mended. */
  suspect: 1024,
  /** With `nonWeather`: the echo is from insects, which drift with the wind. */
  insects: 2048,
} as const;

/** The values of HCLASS. */
export const EchoClass = {
  nonWeather: 1,
  rain: 2,
  heavyRain: 3,
  hail: 4,
  wetSnow: 5,
  drySnow: 6,
  graupel: 7,
  iceCrystals: 8,
  clearAir: 9,
} as const;

/** How ambiguity in range or velocity was dealt with. `first-trip` is a phase-coded dwell with the other trips left out. */
export type Unfolding = "none" | "staggered" | "dual-prf" | "sz-2" | "first-trip";

/** What spaced antennas find in one gate. The winds are apparent ones, to the right and upwards as seen from behind. */
export interface CrossBeam {
  /** By the cross-correlation ratio. */
  rightMps: number;
  upMps: number;
  shearPerSecond: number;
  turbulenceMps: number;
  /** By full correlation analysis. */
  fcaRightMps: number;
  fcaUpMps: number;
  /** From two beam widths. */
  dualShearPerSecond: number;
  dualTurbulenceMps: number;
}

/** The moments of one dwell. The pipeline reuses the arrays for its next radial. */
export interface Radial extends GateGeometry {
  /** The middle of the dwell, as are the angles. */
  timeUnixSeconds: number;
  azimuthDeg: number;
  elevationDeg: number;
  scan: ScanPosition;
  pulses: number;
  /** The distinct pulse spacings, shortest first. */
  prtSeconds: number[];
  pulseWidthSeconds: number;
  /** The length of the pulse once it is compressed. */
  resolutionSeconds: number;
  /** Extended, where the velocity was unfolded. */
  nyquistMps: number;
  unfolding: Unfolding;
  /** The noise that was subtracted, for each channel; null where unknown. */
  noiseDbm: (number | null)[];
  /** False where the noise is the calibration's. */
  isNoiseMeasured: boolean;
  /** NaN where there is no value. */
  fields: Partial<Record<FieldName, Float32Array>>;
  flags: Uint16Array;
  /** For each gate with an echo, however weak: the depolarisation ratio, as a power ratio. It serves the screening. */
  depolarisation?: Float32Array;
  instrument?: InstrumentFindings;
  /** A file marks it as taken while the antenna moved between sweeps. */
  isInTransition?: boolean;
  /** Of a radial from another radar's file: the keys under `radar` that it did not state, whose values are the preset's. */
  unstated?: readonly ("frequency_mhz" | "beamwidth_deg")[];
  /** Above the antenna, where this radial's sweep has shown it. */
  meltingLayer?: { bottomM: number; topM: number };
  /** Why gates are flagged `suspect`: PHIDP falls through rain, or Z is this much lower than KDP implies. */
  phaseFault?: { kind: "reversed" } | { kind: "loss"; lossDb: number };
  /** A profiler's, for each gate: from −Nyquist up, in units of the noise. */
  spectra?: Float32Array[];
  /** Every echo in those spectra, for the period's wind. */
  findings?: Findings;
  crossBeam?: (CrossBeam | null)[];
}

export const fieldEntries = <T>(fields: Partial<Record<FieldName, T>>): [FieldName, T][] =>
  Object.entries(fields) as [FieldName, T][];

/** A radial whose arrays are its own. */
export const copyOf = ({ depolarisation: _, ...radial }: Radial): Radial => ({
  ...radial,
  fields: Object.fromEntries(fieldEntries(radial.fields).map(([name, values]) => [name, values.slice()])),
  flags: radial.flags.slice(),
  ...(radial.spectra && { spectra: radial.spectra.map((spectrum) => spectrum.slice()) }),
  ...(radial.findings && {
    findings: {
      ...radial.findings,
      echoes: radial.findings.echoes.slice(),
      noiseDbz: radial.findings.noiseDbz.slice(),
      floor: radial.findings.floor.slice(),
    },
  }),
});

/** The typical angle from one radial of a sweep to the next. */
export function stepDegOf(radials: readonly Radial[], axis: "azimuthDeg" | "elevationDeg"): number {
  const stepsDeg = radials.slice(1).map((radial, at) => Math.abs(turnDeg(radials[at][axis], radial[axis])));
  return Math.min(Math.max(stepsDeg.sort((a, b) => a - b)[stepsDeg.length >> 1] || 1, 0.05), 90);
}
