import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import { dwellSecondsOf, prtPatternSeconds } from "../../config/waveform.ts";
import type { Dwell, PulseTrain, ScanPosition } from "../../dsp/data/dwell.ts";
import { type Pointing, wrapDeg } from "../../dsp/physics/angles.ts";
import { RAD_PER_DEG } from "../../dsp/physics/units.ts";
import { codePhaseRad } from "../../dsp/waveforms/phase-codes.ts";

/** Something that the user should know about the input: what was lost, or what had to be assumed. */
export interface Notice {
  message: string;
  lostPulses?: number;
  lostBytes?: number;
}

/** What a source of I/Q hands on, in order. A config holds for the dwells that follow it. */
export type Acquired =
  { kind: "config"; config: Config } | { kind: "dwell"; dwell: Dwell } | { kind: "notice"; notice: Notice };

/** The path of the beam through one dwell. */
export interface BeamPath {
  /** Where the beam is at the middle of the dwell. */
  centre: Pointing;
  /** How far it turns from the start of the dwell to the end. */
  turn: Pointing;
}

/** One dwell as the scan plan asks for it. */
export interface DwellRequest extends BeamPath {
  scan: ScanPosition;
  waveform: WaveformConfig;
}

/** The spacings and commanded phases of a dwell's pulses, taken up at `firstPulse` of their patterns. */
export function plannedPulses(waveform: WaveformConfig, firstPulse = 0): Pick<PulseTrain, "prtSeconds" | "phaseRad"> {
  const pattern = prtPatternSeconds(waveform);
  const perPulse = (value: (pulse: number) => number) =>
    new Float64Array(waveform.pulses).map((_, pulse) => value(firstPulse + pulse));
  return {
    prtSeconds: perPulse((pulse) => pattern[pulse % pattern.length]),
    phaseRad: perPulse((pulse) => codePhaseRad(waveform.phase_code, pulse)),
  };
}

export const scanRateOf = ({ centre, turn }: BeamPath, dwellSeconds: number): number =>
  Math.hypot(turn.azimuthDeg * Math.cos(centre.elevationDeg * RAD_PER_DEG), turn.elevationDeg) / dwellSeconds;

export function pointingOnPath({ centre, turn }: BeamPath, pulse: number, pulses: number): Pointing {
  const fromCentre = (pulse + 0.5) / pulses - 0.5;
  return {
    azimuthDeg: wrapDeg(centre.azimuthDeg + turn.azimuthDeg * fromCentre),
    elevationDeg: centre.elevationDeg + turn.elevationDeg * fromCentre,
  };
}

/** The pulses of a request, from an antenna and a transmitter that do exactly as asked. */
export function plannedTrain({ waveform, ...path }: DwellRequest, startUnixSeconds: number): PulseTrain {
  const beams = Array.from({ length: waveform.pulses }, (_, pulse) => pointingOnPath(path, pulse, waveform.pulses));
  return {
    startUnixSeconds,
    pulseWidthSeconds: waveform.pulse_width_us / 1e6,
    ...plannedPulses(waveform),
    scanRateDegPerSecond: scanRateOf(path, dwellSecondsOf(waveform)),
    azimuthDeg: Float64Array.from(beams, ({ azimuthDeg }) => azimuthDeg),
    elevationDeg: Float64Array.from(beams, ({ elevationDeg }) => elevationDeg),
  };
}
