import { solvePositive } from "../algebra/cholesky.ts";
import type { Chip } from "../waveforms/pulse-codes.ts";

/** The weight of noise against sidelobes. It keeps the filter from digging into the chirp's weak band edges. */
const LOADING = 1e-3;

export interface CompressionFilter {
  /** Complex, with squares that add up to 1, so that the noise stays as it was. */
  taps: Float32Array;
  /** Taps before the pulse's own start, and as many after its end. */
  overhang: number;
  /** Of weather's power, over that from one chip. Sidelobes count, since weather fills them too. */
  weatherGain: number;
}

/** The filter three pulses long with the least energy in its sidelobes (Ackroyd and Ghani 1973). */
export function compressionFilterOf(chips: Chip[]): CompressionFilter {
  const overhang = chips.length;
  const size = chips.length + 2 * overhang;
  const [re, im] = [Math.cos, Math.sin].map((part) =>
    chips.map(({ amplitude, phaseRad }) => amplitude * part(phaseRad)),
  );
  // The pulse's correlation, Σ c[k + lag]·conj(c[k]).
  const lags = Array.from({ length: size }, (_, lag) =>
    re
      .slice(lag)
      .reduce(
        ([sumRe, sumIm], _, k) => [
          sumRe + re[k + lag] * re[k] + im[k + lag] * im[k],
          sumIm + im[k + lag] * re[k] - re[k + lag] * im[k],
        ],
        [0, 0],
      ),
  );
  // The Hermitian system R·w = c, as a real one of twice the size.
  const entry = (row: number, column: number) => {
    const lag = (row >> 1) - (column >> 1);
    const [lagRe, lagIm] = lags[Math.abs(lag)];
    if (row % 2 === column % 2) return lagRe * (lag === 0 ? 1 + LOADING : 1);
    return Math.sign(lag) * lagIm * (row % 2 ? 1 : -1);
  };
  const places = Array.from({ length: 2 * size }, (_, place) => place);
  const pulse = Float64Array.from(places, (place) => (place % 2 ? im : re)[(place >> 1) - overhang] ?? 0);
  const weights = solvePositive(
    places.map((row) => Float64Array.from(places, (column) => entry(row, column))),
    pulse,
  );
  const energy = weights.reduce((sum, weight) => sum + weight * weight, 0);
  const response = weights.reduce((sum, weight, place) => sum + weight * pulse[place], 0);
  return {
    taps: Float32Array.from(weights, (weight, place) => (place % 2 ? -weight : weight) / Math.sqrt(energy)),
    overhang,
    weatherGain: response / energy - LOADING * lags[0][0],
  };
}
