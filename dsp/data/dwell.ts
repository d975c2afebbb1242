import type { PulseCode } from "../../config/waveform.ts";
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
  /** The transmitted phase, where the samples are already cohered and it is known. */
  sentRad?: Float64Array;
  azimuthDeg: Float64Array;
  elevationDeg: Float64Array;
  /** How much weaker weather is than the calibration assumes, as off an array's boresight. */
  lossDb?: number;
  /** How fast the beam is meant to cross the ground. Without it, the angles say. */
  scanRateDegPerSecond?: number;
}

export type Samples = Int16Array | Float32Array;

/** The consecutive pulses that make one radial. Its maker may reuse the arrays once it is asked for the next. */
export interface Dwell extends GateGeometry, PulseTrain {
  scan: ScanPosition;
  pulses: number;
  /** H, or H then V. Two multiplexed beams have those in turn, and spaced antennas have one each. */
  channels: number;
  /** Ordered by pulse, channel, gate, then I and Q. */
  samples: Samples;
  /** √mW for one unit of `samples`. */
  sampleScale: number;
  /** Size of I or Q, in units of `samples`, at which the ADC is taken to have clipped. */
  clipLevel: number;
  /** Pulses that the receiver averaged into each one here, which lowers the noise as much. */
  coherentSums?: number;
  /** How far the noise is over the calibrated one, as under a filter that is matched to a shorter pulse. */
  noiseGainDb?: number;
  pulseCode?: PulseCode;
  /** A recording declares a phase code, and leaves its phases out. */
  lacksPhases?: boolean;
  /** In a stagger, the gates that the short-PRT pulses hold, if they stop before the next pulse. The rest are 0. */
  shortPulseGates?: number;
}

export const INT16_FULL_SCALE = 32_768;

/** Just under the top code of any ADC of 8 bits or more. */
export const CLIP_SHARE_OF_FULL_SCALE = 0.99;

export const gateRangeM = (geometry: GateGeometry, gate: number): number =>
  geometry.firstGateM + gate * geometry.gateSpacingM;

/** The gates of a dwell's radial. A coded pulse takes more to sample, since its echo is as long as it is. */
export const rangeGatesOf = ({ gates, pulseCode }: Pick<Dwell, "gates" | "pulseCode">): number =>
  pulseCode ? gates - pulseCode.fillGates - pulseCode.tailGates : gates;

/** The samples that are taken while a pulse of that many chips still goes out. */
export const eclipsedGatesOf = ({ firstGateM, gateSpacingM }: GateGeometry, chips: number): number =>
  Math.max(Math.ceil(chips - firstGateM / gateSpacingM), 0);

/** Some of a dwell's pulses, in the same arrays. Its start time stays that of the whole. */
export function partOf(dwell: Dwell, firstPulse: number, pulses: number): Dwell {
  const some = (values: Float64Array) => values.subarray(firstPulse, firstPulse + pulses);
  const pulseLength = 2 * dwell.channels * dwell.gates;
  return {
    ...dwell,
    pulses,
    samples: dwell.samples.subarray(firstPulse * pulseLength, (firstPulse + pulses) * pulseLength),
    prtSeconds: some(dwell.prtSeconds),
    phaseRad: some(dwell.phaseRad),
    sentRad: dwell.sentRad && some(dwell.sentRad),
    azimuthDeg: some(dwell.azimuthDeg),
    elevationDeg: some(dwell.elevationDeg),
  };
}

export const sameGates = (a: GateGeometry, b: GateGeometry): boolean =>
  a.gates === b.gates && a.firstGateM === b.firstGateM && a.gateSpacingM === b.gateSpacingM;

/** From the first pulse to the end of the last one's listening time. */
export function durationSeconds({ prtSeconds }: Pick<PulseTrain, "prtSeconds">): number {
  let seconds = 0;
  for (let pulse = 0; pulse < prtSeconds.length; pulse++) seconds += prtSeconds[pulse];
  return seconds;
}

/** The time and the pointing halfway from the first pulse to the last. */
export function middleOf(train: PulseTrain): { timeUnixSeconds: number; azimuthDeg: number; elevationDeg: number } {
  const spanSeconds = durationSeconds(train) - train.prtSeconds[train.prtSeconds.length - 1];
  return {
    timeUnixSeconds: train.startUnixSeconds + spanSeconds / 2,
    azimuthDeg: wrapDeg(meanAngleDeg(train.azimuthDeg)),
    elevationDeg: wrapElevationDeg(meanAngleDeg(train.elevationDeg)),
  };
}
