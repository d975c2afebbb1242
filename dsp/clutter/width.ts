import { type Dwell, durationSeconds } from "../data/dwell.ts";
import { turnDeg } from "../physics/angles.ts";
import { RAD_PER_DEG } from "../physics/units.ts";

/** Trees and wires in a breeze. */
const WIND_WIDTH_MPS = 0.15;
/** A derived width is rounded to steps of this ratio, so that a wavering antenna does not need new tables. */
const STEP = 1.2;

function scanRateDegPerSecond(dwell: Dwell): number {
  const { azimuthDeg, elevationDeg, pulses } = dwell;
  const acrossDeg = turnDeg(azimuthDeg[0], azimuthDeg[pulses - 1]) * Math.cos(elevationDeg[0] * RAD_PER_DEG);
  return Math.hypot(acrossDeg, turnDeg(elevationDeg[0], elevationDeg[pulses - 1])) / durationSeconds(dwell);
}

/** A beam θ wide that turns at α adds αλ√(ln 2)/2πθ (Doviak and Zrnić 1993, chapter 5). */
export function clutterWidthMps(dwell: Dwell, wavelengthM: number, beamwidthDeg: number): number {
  const beamsPerSecond = (dwell.scanRateDegPerSecond ?? scanRateDegPerSecond(dwell)) / beamwidthDeg;
  const turningMps = (beamsPerSecond * wavelengthM * Math.sqrt(Math.LN2)) / (2 * Math.PI);
  return WIND_WIDTH_MPS * STEP ** Math.round(Math.log(Math.hypot(1, turningMps / WIND_WIDTH_MPS)) / Math.log(STEP));
}

/** The part of such a width that is not the breeze's. */
export const turningPartMps = (widthMps: number): number => Math.sqrt(Math.max(widthMps ** 2 - WIND_WIDTH_MPS ** 2, 0));
