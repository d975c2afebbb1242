import type { PulseCode } from "../../config/waveform.ts";
import { Cache } from "../data/cache.ts";
import { type Dwell, eclipsedGatesOf, rangeGatesOf } from "../data/dwell.ts";
import { COVARIANCE_PLANES, Covariance, type Kernels, planeLength } from "../kernels/kernels.ts";
import { toDb } from "../physics/units.ts";
import { chipsOf } from "../waveforms/pulse-codes.ts";
import { type CompressionFilter, compressionFilterOf } from "./filter.ts";

export interface Compressed {
  dwell: Dwell;
  /** For each gate: what the long pulse gains over the short one, and NaN where neither sees. */
  gainDb(gate: number): number;
  /** Raises `peaks` to the clip level in each gate that a clipped sample has reached. */
  markClipped(peaks: Float32Array): void;
}

/** Compresses long pulses, and puts the short pulse's gates in their blind range. */
export class Compressor {
  readonly #kernels: Kernels;
  readonly #filters = new Cache<CompressionFilter>(16);
  #samples = new Float32Array(0);
  #row = new Float32Array(0);
  #covariances = new Float32Array(0);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** The result is valid until the next call. `receivedPeaks` has each gate's largest |I| or |Q|, if that is known. It is used up. */
  compress(raw: Dwell, code: PulseCode, receivedPeaks?: Float32Array): Compressed {
    const { taps, overhang, weatherGain } = this.#filters.get(`${code.name} ${code.chips}`, () =>
      compressionFilterOf(chipsOf(code)),
    );
    const gates = rangeGatesOf(raw);
    const rows = raw.pulses * raw.channels;
    const fillGates = Math.min(code.fillGates, gates);
    const rowLength = 2 * (raw.gates - code.fillGates + overhang);
    if (this.#samples.length < 2 * rows * gates) this.#samples = new Float32Array(2 * rows * gates);
    if (this.#row.length < rowLength) this.#row = new Float32Array(rowLength);
    const samples = this.#samples.subarray(0, 2 * rows * gates);
    // While the pulse goes out, the receiver hears only the transmitter.
    const eclipsed = Math.min(eclipsedGatesOf(raw, code.chips), gates);
    this.#row.fill(0);
    for (let row = 0; row < rows; row++) {
      const heard = raw.samples.subarray(2 * row * raw.gates, 2 * (row + 1) * raw.gates);
      const out = samples.subarray(2 * row * gates, 2 * (row + 1) * gates);
      this.#row.set(heard.subarray(2 * (code.fillGates + eclipsed)), 2 * (overhang + eclipsed));
      this.#kernels.fir(this.#row, gates, taps, taps.length / 2, out);
      out.set(heard.subarray(0, 2 * fillGates));
    }
    const rawPeaks = (receivedPeaks ?? this.#peaksOf(raw)).fill(0, code.fillGates, code.fillGates + eclipsed);

    const gainDb = toDb(weatherGain);
    return {
      dwell: { ...raw, gates, samples, pulseCode: undefined },
      gainDb: (gate) => (gate < fillGates ? 0 : gate < eclipsed ? Number.NaN : gainDb),
      markClipped(peaks) {
        peaks.set(rawPeaks.subarray(0, fillGates));
        peaks.fill(0, fillGates);
        for (let sample = 0; sample < gates + code.chips - 1; sample++) {
          if (rawPeaks[code.fillGates + sample] < raw.clipLevel) continue;
          peaks.fill(Number.POSITIVE_INFINITY, Math.max(sample - code.chips + 1, fillGates), sample + 1);
        }
      },
    };
  }

  #peaksOf({ samples, pulses, channels, gates }: Dwell): Float32Array {
    const plane = planeLength(gates);
    if (this.#covariances.length < COVARIANCE_PLANES * plane)
      this.#covariances = new Float32Array(COVARIANCE_PLANES * plane);
    this.#kernels.covariances(samples, pulses, channels, gates, null, this.#covariances);
    return this.#covariances.subarray(Covariance.peak * plane);
  }
}
