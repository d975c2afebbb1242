import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { SPEED_OF_LIGHT_MPS } from "../../../config/waveform.ts";

/** How far the configured gate spacing may be from a whole number of samples. */
const SPACING_TOLERANCE = 0.02;

/** Where a waveform's gates lie in a stream, in samples from the pulse's leading edge. */
export interface GateLayout {
  pulseSamples: number;
  firstSample: number;
  /** Samples that are averaged into one gate. */
  gateSamples: number;
  firstGateM: number;
  gateSpacingM: number;
}

export const sampleSpacingM = (sampleRateHz: number): number => SPEED_OF_LIGHT_MPS / (2 * sampleRateHz);

export function gateLayoutOf(waveform: WaveformConfig, sampleRateHz: number): GateLayout {
  const stepM = sampleSpacingM(sampleRateHz);
  const pulseSamples = Math.max(Math.round((waveform.pulse_width_us * sampleRateHz) / 1e6), 1);
  const gateSamples = Math.max(Math.round(waveform.gate_spacing_m / stepM), 1);
  // A gate's range is the delay from the middle of the pulse to the middle of its samples.
  const centring = (gateSamples - pulseSamples) / 2;
  const firstSample = Math.max(Math.round(waveform.first_gate_m / stepM - centring), 0);
  const metres = (samples: number) => Math.round(1000 * samples * stepM) / 1000;
  return {
    pulseSamples,
    firstSample,
    gateSamples,
    firstGateM: metres(firstSample + centring),
    gateSpacingM: metres(gateSamples),
  };
}

/** What is wrong with a gate spacing at this sample rate, as the end of a sentence about the key. */
export function gateSpacingProblem(waveform: WaveformConfig, sampleRateHz: number): string | undefined {
  const { gateSpacingM } = gateLayoutOf(waveform, sampleRateHz);
  if (Math.abs(gateSpacingM / waveform.gate_spacing_m - 1) <= SPACING_TOLERANCE) return undefined;
  return `is not a whole number of samples at ${sampleRateHz} Hz: use ${gateSpacingM}`;
}

/** The stream's channels that hold H, V if there is one, the trigger and the burst. */
export function channelRolesOf({ receiver: { stream }, radar }: Config) {
  const trigger = stream.trigger_channel ?? stream.h_channel;
  const echoes = radar.polarization === "dual" ? [stream.h_channel, stream.v_channel] : [stream.h_channel];
  const burst = stream.burst_channel ?? trigger;
  return { echoes, trigger, burst, all: [...new Set([...echoes, trigger, burst])].sort((a, b) => a - b) };
}
