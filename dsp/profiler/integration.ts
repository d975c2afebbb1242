import type { Config } from "../../config/schema/index.ts";
import { Cache } from "../data/cache.ts";
import { type Dwell, durationSeconds, eclipsedGatesOf, rangeGatesOf } from "../data/dwell.ts";
import type { Kernels } from "../kernels/kernels.ts";
import { nyquistMps, wavelengthM } from "../physics/propagation.ts";
import { codeSetOf } from "../waveforms/code-sets.ts";
import { Decoder } from "./decoder.ts";

/** Fewer make no spectrum. */
export const LEAST_SAMPLES = 16;

/** A dwell after decoding and coherent integration. An echo keeps the power that one chip gives it. */
export interface Integrated {
  /** Ordered by sample, gate, then I and Q. */
  samples: Float32Array;
  length: number;
  gates: number;
  stepSeconds: number;
  /** For each gate, its noise over that of a received pulse. */
  noiseGains: Float32Array;
  /** 1 where a sample clipped, or was not a number. */
  clipped: Uint8Array;
  /** The shares of an echo, and of the noise, that the sums pass at a frequency in cycles for each sample. */
  echoGain(frequency: number): number;
  noiseGain(frequency: number): number;
}

/** Pulses, as they reach the processor, in each sample: whole sets of codes. */
export function pulsesPerSample(
  { profiler, radar }: Pick<Config, "profiler" | "radar">,
  prtSeconds: number,
  period: number,
): number {
  const fitting = nyquistMps(wavelengthM(radar.frequency_mhz), prtSeconds) / profiler.max_velocity_mps;
  const wanted = profiler.coherent_integration ?? fitting;
  return period * Math.max(Math.floor(wanted / period), 1);
}

/** Adds a pulse's samples, times re + j·im, to a row from `to` on. Returns false if it had to leave out one that clipped. */
function addPulse({ samples, clipLevel }: Dwell, from: number, re: number, im: number, row: Float64Array, to: number) {
  let isWhole = true;
  for (let at = to; at < row.length; at += 2) {
    const i = samples[from + at];
    const q = samples[from + at + 1];
    if (Math.abs(i) < clipLevel && Math.abs(q) < clipLevel) {
      row[at] += i * re - q * im;
      row[at + 1] += i * im + q * re;
    } else {
      isWhole = false;
    }
  }
  return isWhole;
}

export class Integrator {
  readonly #kernels: Kernels;
  readonly #decoders = new Cache<Decoder>(16);
  readonly #buffers = new Cache<{ samples: Float32Array; rows: Float64Array[]; clipped: Uint8Array }>(16);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /**
   * Adds each `step` pulses into a sample. With `radPerPulse`, that Doppler phase is first taken out, and the sums are
   * tapered and overlap, so that strong echoes at other velocities do not fold in. The result is valid until the next call.
   */
  integrate(dwell: Dwell, step: number, radPerPulse?: number): Integrated {
    const { pulseCode: code, pulses, samples: raw, phaseRad } = dwell;
    const [gates, period, rowLength] = [rangeGatesOf(dwell), code?.period ?? 1, 2 * dwell.gates];
    const span = radPerPulse === undefined ? step : 2 * step;
    const start = (period - (code?.first ?? 0)) % period;
    const length = Math.max(Math.floor((pulses - start - span) / step) + 1, 0);
    const eclipsed = code ? Math.min(eclipsedGatesOf(dwell, code.chips), gates) : 0;
    const nearer = Math.max(Math.ceil(dwell.firstGateM / dwell.gateSpacingM) - 1, 0);
    const decoder = this.#decoders.get(
      `${code?.name} ${gates} ${eclipsed} ${nearer}`,
      () => new Decoder(this.#kernels, code ? codeSetOf(code) : [[1]], gates, eclipsed, nearer),
    );
    const { samples, rows, clipped } = this.#buffers.get(`${length} ${gates} ${period} ${rowLength}`, () => ({
      samples: new Float32Array(2 * length * gates),
      rows: Array.from({ length: period }, () => new Float64Array(rowLength)),
      clipped: new Uint8Array(gates),
    }));
    const weights = Float64Array.from({ length: span }, (_, at) =>
      span === step ? period / step : Math.sin((Math.PI * (at + 0.5)) / span) ** 2 / step,
    );
    clipped.fill(0);
    for (let sample = 0; sample < length; sample++) {
      for (const row of rows) row.fill(0);
      for (let at = 0, pulse = start + sample * step; at < span; at++, pulse++) {
        const rad = -phaseRad[pulse] - (radPerPulse ?? 0) * pulse;
        const re = weights[at] * Math.cos(rad);
        const im = weights[at] * Math.sin(rad);
        const from = pulse * dwell.channels * rowLength;
        if (addPulse(dwell, from, re, im, rows[at % period], 2 * eclipsed)) continue;
        for (let gate = eclipsed; gate < dwell.gates; gate++)
          if (!(Math.max(Math.abs(raw[from + 2 * gate]), Math.abs(raw[from + 2 * gate + 1])) < dwell.clipLevel))
            clipped.fill(1, Math.max(gate - (code?.chips ?? 1) + 1, 0), gate + 1);
      }
      decoder.decode(rows, samples.subarray(2 * sample * gates));
    }
    const sumGain = weights.reduce((sum, weight) => sum + weight * weight, 0) / period;
    const noiseGains = decoder.noiseGains.map((gain) => gain * sumGain);
    const overlap = weights.reduce((sum, weight, at) => sum + weight * (weights[at + step] ?? 0), 0) / sumGain;
    const response = (part: (rad: number) => number, frequency: number) =>
      weights.reduce((sum, weight, at) => sum + weight * part((2 * Math.PI * frequency * at) / step), 0) / period;
    return {
      samples,
      length,
      gates,
      stepSeconds: (step * durationSeconds(dwell)) / pulses,
      noiseGains,
      clipped,
      echoGain: (frequency) => response(Math.cos, frequency) ** 2 + response(Math.sin, frequency) ** 2,
      noiseGain: (frequency) => 1 + 2 * overlap * Math.cos(2 * Math.PI * frequency),
    };
  }
}
