/** Cosine series, from the highest sidelobe to the lowest (Harris 1978; Nuttall 1981). */
export const WINDOWS = {
  rectangular: { sidelobeDb: 13, terms: [1] },
  hann: { sidelobeDb: 32, terms: [0.5, 0.5] },
  blackman: { sidelobeDb: 58, terms: [0.42, 0.5, 0.08] },
  "blackman-nuttall": { sidelobeDb: 98, terms: [0.3635819, 0.4891775, 0.1365995, 0.0106411] },
} as const;

export type WindowName = keyof typeof WINDOWS;

/** Symmetric, with no zero at either end, and scaled so that its squares add up to 1. */
export function windowOf(name: WindowName, points: number): Float64Array {
  const terms: readonly number[] = WINDOWS[name].terms;
  const window = Float64Array.from({ length: points }, (_, point) =>
    terms.reduce((sum, size, k) => sum + (-1) ** k * size * Math.cos((2 * Math.PI * k * (point + 0.5)) / points), 0),
  );
  const size = Math.sqrt(window.reduce((sum, value) => sum + value * value, 0));
  return window.map((value) => value / size);
}

/** By this much a window weakens the correlation at a lag. */
export const windowCorrelation = (window: Float64Array, lag: number): number =>
  window.reduce((sum, value, point) => sum + value * (window[point + lag] ?? 0), 0);

/** Real sequences, one after another, as the codes of the `modulate` kernel. */
export const asCodes = (sequences: ArrayLike<number>[]): Float32Array =>
  Float32Array.from(sequences.flatMap((sequence) => Array.from(sequence).flatMap((value) => [value, 0])));

/** The cosine and sine of each bin's phase step. */
export const binPhasors = (points: number): Float64Array[] =>
  [Math.cos, Math.sin].map((part) =>
    Float64Array.from({ length: points }, (_, bin) => part((2 * Math.PI * bin) / points)),
  );
