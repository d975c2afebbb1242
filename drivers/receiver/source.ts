import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import { prtPatternSeconds } from "../../config/waveform.ts";
import type { Dwell, PulseTrain, ScanPosition } from "../../dsp/data/dwell.ts";
import { wrapDeg } from "../../dsp/physics/angles.ts";

/** Something that the user should know about the input: what was lost, or what had to be assumed. */
export interface Notice {
  message: string;
  lostPulses?: number;
  lostBytes?: number;
}

/** What a source of I/Q hands on, in order. A config holds for the dwells that follow it. */
export type Acquired =
  { kind: "config"; config: Config } | { kind: "dwell"; dwell: Dwell } | { kind: "notice"; notice: Notice };

export interface Pointing {
  azimuthDeg: number;
  elevationDeg: number;
}

/** One dwell as the scan plan asks for it. */
export interface DwellRequest {
  scan: ScanPosition;
  waveform: WaveformConfig;
  /** Where the beam is at the middle of the dwell. */
  centre: Pointing;
  /** How far it turns from the start of the dwell to the end. */
  turn: Pointing;
}

/** The pulses of a request, from an antenna and a transmitter that do exactly as asked. */
export function plannedTrain({ waveform, centre, turn }: DwellRequest, startUnixSeconds: number): PulseTrain {
  const pattern = prtPatternSeconds(waveform);
  const perPulse = (value: (pulse: number) => number) =>
    new Float64Array(waveform.pulses).map((_, pulse) => value(pulse));
  const fromCentre = (pulse: number) => (pulse + 0.5) / waveform.pulses - 0.5;
  return {
    startUnixSeconds,
    pulseWidthSeconds: waveform.pulse_width_us / 1e6,
    prtSeconds: perPulse((pulse) => pattern[pulse % pattern.length]),
    phaseRad: new Float64Array(waveform.pulses),
    azimuthDeg: perPulse((pulse) => wrapDeg(centre.azimuthDeg + turn.azimuthDeg * fromCentre(pulse))),
    elevationDeg: perPulse((pulse) => centre.elevationDeg + turn.elevationDeg * fromCentre(pulse)),
  };
}
