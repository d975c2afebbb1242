import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import { channelsOf, pulseCodeOf, sampledGatesOf } from "../../config/waveform.ts";
import {
  CLIP_SHARE_OF_FULL_SCALE,
  type Dwell,
  INT16_FULL_SCALE,
  type PulseTrain,
  type Samples,
} from "../../dsp/data/dwell.ts";
import type { Sampling } from "../receiver/receiver.ts";
import type { DwellRequest } from "../receiver/source.ts";
import type { Adc } from "./adc.ts";
import { TRUTH_FIELDS, type Truth } from "./scenes/scene.ts";

export interface Simulated {
  dwell: Dwell;
  /** Of the waveform's gates; with a phase code, out to the end of the scene. */
  truth: Truth;
  /** With two beams, the second as it would be alone and without noise. */
  second?: Simulated;
}

/** A simulated radar, of any mode. */
export interface Model {
  samplingOf(waveform: WaveformConfig): Sampling;
  /** The dwell that starts `startSeconds` into the simulation. Its arrays are valid until the next call. */
  observe(request: DwellRequest, startSeconds: number, train?: PulseTrain): Simulated;
}

export const samplingOf = (config: Config, adc: Adc, waveform: WaveformConfig): Sampling => ({
  gates: sampledGatesOf(waveform),
  firstGateM: waveform.first_gate_m,
  gateSpacingM: waveform.gate_spacing_m,
  pulseWidthSeconds: waveform.pulse_width_us / 1e6,
  pulseCode: pulseCodeOf(waveform),
  channels: channelsOf(config),
  sampleScale: adc.sampleScale,
  clipLevel: CLIP_SHARE_OF_FULL_SCALE * INT16_FULL_SCALE,
  holdsFloats: adc.holdsFloats,
});

export const blankTruth = (gates: number): Truth =>
  Object.fromEntries(TRUTH_FIELDS.map((name) => [name, new Float32Array(gates).fill(Number.NaN)])) as Truth;

/** A dwell whose samples are still to be made. They go into `reused`, if that is of their size. */
export function blankDwell(
  { holdsFloats, ...sampling }: Sampling,
  request: DwellRequest,
  train: PulseTrain,
  reused?: Samples,
): Dwell {
  const { pulses } = request.waveform;
  const length = 2 * pulses * sampling.channels * sampling.gates;
  const samples = reused?.length === length ? reused : new (holdsFloats ? Float32Array : Int16Array)(length);
  return { ...sampling, ...train, scan: request.scan, pulses, samples };
}

/** Each pulse's time since the first. */
export function offsetsOf({ prtSeconds }: PulseTrain): Float64Array {
  const offsets = new Float64Array(prtSeconds.length);
  for (let pulse = 1; pulse < offsets.length; pulse++) offsets[pulse] = offsets[pulse - 1] + prtSeconds[pulse - 1];
  return offsets;
}

/** Gives a gate's voltages the phases that their pulses were sent with. */
export function turnBySent(series: Float64Array, phaseRad: Float64Array): void {
  for (let at = 0; at < series.length; at += 2) {
    const rad = phaseRad[at >> 2];
    if (rad === 0) continue;
    const re = series[at] * Math.cos(rad) - series[at + 1] * Math.sin(rad);
    series[at + 1] = series[at] * Math.sin(rad) + series[at + 1] * Math.cos(rad);
    series[at] = re;
  }
}
