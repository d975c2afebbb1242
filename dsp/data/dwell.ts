import { meanAngleDeg, wrapDeg, wrapElevationDeg } from "../physics/angles.ts";

export type SweepMode = "ppi" | "sector" | "rhi" | "vertical" | "fixed" | "beam-list";

/** Where a dwell stands in the scan. */
export interface ScanPosition {
  /** Volumes and sweeps both count up from 0 and never start again. */
  volume: number;
  sweep: number;
  mode: SweepMode;
  /** The angle that the sweep holds: azimuth in an RHI, otherwise elevation. */
  fixedAngleDeg: number;
}

export interface GateGeometry {
  gates: number;
  /** Range to the centre of gate 0. */
  firstGateM: number;
  gateSpacingM: number;
}

/** What was really sent, one entry for each pulse. */
export interface PulseTrain {
  startUnixSeconds: number;
  pulseWidthSeconds: number;
  /** Time from each pulse to the next. */
  prtSeconds: Float64Array;
  /** Transmitted phase that the samples still hold; 0 where they are already cohered. */
  phaseRad: Float64Array;
  azimuthDeg: Float64Array;
  elevationDeg: Float64Array;
  /** How much weaker weather is than the calibration assumes, as off an array's boresight. */
  lossDb?: number;
}

export type Samples = Int16Array | Float32Array;

/** The consecutive pulses that make one radial. Its maker may reuse the arrays once it is asked for the next. */
export interface Dwell extends GateGeometry, PulseTrain {
  scan: ScanPosition;
  pulses: number;
  /** H, or H then V. */
  channels: 1 | 2;
  /** Ordered by pulse, channel, gate, then I and Q. */
  samples: Samples;
  /** √mW for one unit of `samples`. */
  sampleScale: number;
  /** Size of I or Q, in units of `samples`, at which the ADC is taken to have clipped. */
  clipLevel: number;
  /** Pulses that the receiver averaged into each one here, which lowers the noise as much. */
  coherentSums?: number;
}

export const INT16_FULL_SCALE = 32_768;

/** Just under the top code of any ADC of 8 bits or more. */
export const CLIP_SHARE_OF_FULL_SCALE = 0.99;

export const gateRangeM = (geometry: GateGeometry, gate: number): number =>
  geometry.firstGateM + gate * geometry.gateSpacingM;

export const sameGates = (a: GateGeometry, b: GateGeometry): boolean =>
  a.gates === b.gates && a.firstGateM === b.firstGateM && a.gateSpacingM === b.gateSpacingM;

/** From the first pulse to the end of the last one's listening time. */
export const durationSeconds = (train: Pick<PulseTrain, "prtSeconds">): number =>
  train.prtSeconds.reduce((sum, prt) => sum + prt, 0);

/** The time and the pointing halfway from the first pulse to the last. */
export function middleOf(train: PulseTrain): { timeUnixSeconds: number; azimuthDeg: number; elevationDeg: number } {
  const spanSeconds = durationSeconds(train) - train.prtSeconds[train.prtSeconds.length - 1];
  return {
    timeUnixSeconds: train.startUnixSeconds + spanSeconds / 2,
    azimuthDeg: wrapDeg(meanAngleDeg(train.azimuthDeg)),
    elevationDeg: wrapElevationDeg(meanAngleDeg(train.elevationDeg)),
  };
}
