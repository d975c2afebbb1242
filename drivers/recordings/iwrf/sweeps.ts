import type { PulseTrain, ScanPosition, SweepMode } from "../../../dsp/data/dwell.ts";
import { meanAngleDeg, turnDeg, wrapDeg, wrapElevationDeg } from "../../../dsp/physics/angles.ts";
import { decimalOf, PulseEvent, ScanMode } from "./layout.ts";
import type { PulseHeader } from "./samples.ts";

const MODES: Record<number, SweepMode> = {
  [ScanMode.sector]: "sector",
  [ScanMode.rhi]: "rhi",
  [ScanMode.vertical]: "vertical",
  [ScanMode.ppi]: "ppi",
  [ScanMode.fixed]: "fixed",
  9: "rhi",
  11: "sector",
  14: "rhi",
  15: "sector",
  16: "rhi",
  17: "rhi",
};

/** More than the wobble of a pedestal or the noise of its encoder. */
const STILL_DEG = 0.3;

const fixedAngleOf = (header: PulseHeader, mode: SweepMode | undefined): number =>
  mode === "rhi" ? header.fixedAzimuthDeg : header.fixedElevationDeg;

/** Whether the recording itself says that a sweep ends between two pulses. */
export function isDeclaredBoundary(before: PulseHeader, after: PulseHeader): boolean {
  const mode = MODES[after.scanMode];
  const risen = after.events & ~before.events;
  const fallen = before.events & ~after.events;
  return (
    !Object.is(before.sweep, after.sweep) ||
    !Object.is(before.volume, after.volume) ||
    MODES[before.scanMode] !== mode ||
    (mode !== "fixed" && Math.abs(turnDeg(fixedAngleOf(before, mode), fixedAngleOf(after, mode))) > 0.05) ||
    (risen & (PulseEvent.sweepStart | PulseEvent.volumeStart)) !== 0 ||
    (fallen & (PulseEvent.sweepEnd | PulseEvent.volumeEnd)) !== 0
  );
}

function modeFromMotion({ azimuthDeg, elevationDeg }: PulseTrain): SweepMode {
  const [across, up] = [azimuthDeg, elevationDeg].map((angles) =>
    Math.abs(turnDeg(angles[0], angles[angles.length - 1])),
  );
  if (up > Math.max(across, 0.05)) return "rhi";
  if (Math.abs(elevationDeg[0] - 90) < 1) return "vertical";
  return across > 0.01 ? "ppi" : "fixed";
}

/** Numbers a recording's sweeps from 0. Where it numbers none itself, they are found from the antenna's motion. */
export class SweepCounter {
  #position: ScanPosition | undefined;
  #isEnded = false;
  #recordedVolume = Number.NaN;
  #heldDeg = 0;
  #lastDeg = 0;
  #travelDeg = 0;
  #farthestDeg = 0;

  endSweep(): void {
    this.#isEnded = true;
  }

  /** `header` is that of the dwell's first pulse. */
  place(header: PulseHeader, train: PulseTrain): ScanPosition {
    const last = this.#position;
    const anglesIn = (mode: SweepMode) => {
      const [azimuth, elevation] = [meanAngleDeg(train.azimuthDeg), meanAngleDeg(train.elevationDeg)];
      return mode === "rhi" ? [elevation, azimuth] : [azimuth, elevation];
    };
    if (last && !this.#isEnded) {
      const [scannedDeg, heldDeg] = anglesIn(last.mode);
      const isHeld =
        Number.isFinite(fixedAngleOf(header, last.mode)) || Math.abs(turnDeg(this.#heldDeg, heldDeg)) < STILL_DEG;
      if (header.sweep >= 0 || last.mode === "fixed" || (isHeld && this.#goesOn(scannedDeg))) return last;
    }

    const mode = MODES[header.scanMode] ?? modeFromMotion(train);
    [this.#lastDeg, this.#heldDeg] = anglesIn(mode);
    this.#travelDeg = this.#farthestDeg = 0;
    this.#isEnded = false;
    const statedDeg = decimalOf(fixedAngleOf(header, mode));
    const isNewVolume =
      !Object.is(header.volume, this.#recordedVolume) || (header.events & PulseEvent.volumeStart) !== 0;
    this.#recordedVolume = header.volume;
    this.#position = {
      volume: last ? last.volume + Number(isNewVolume) : 0,
      sweep: last ? last.sweep + 1 : 0,
      mode,
      fixedAngleDeg: (mode === "rhi" ? wrapDeg : wrapElevationDeg)(Number.isNaN(statedDeg) ? this.#heldDeg : statedDeg),
    };
    return this.#position;
  }

  /** False once the antenna has closed the circle or turned back. */
  #goesOn(scannedDeg: number): boolean {
    const stepDeg = turnDeg(this.#lastDeg, scannedDeg);
    this.#lastDeg = scannedDeg;
    this.#travelDeg += stepDeg;
    const reachedDeg = Math.abs(this.#travelDeg);
    this.#farthestDeg = Math.max(this.#farthestDeg, reachedDeg);
    return reachedDeg < 360 - Math.abs(stepDeg) / 2 && reachedDeg > this.#farthestDeg - STILL_DEG;
  }
}
