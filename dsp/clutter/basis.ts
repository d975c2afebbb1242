// Orthonormal bases over a dwell's pulses, ordered from the slowest vector to the fastest.
import { diagonalise } from "../algebra/jacobi.ts";

/** The Gaussian spectrum is summed out to this many widths, where it is 140 dB down. */
const REACH = 8;

export const dot = (a: Float64Array, b: Float64Array): number => {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
};

function addScaled(to: Float64Array, from: Float64Array, factor: number): void {
  for (let at = 0; at < to.length; at++) to[at] += factor * from[at];
}

/** Polynomials in time, from degree 0 up. Each is the last one times t, made orthogonal to all before it. */
export function polynomials(timesSeconds: Float64Array, count: number): Float64Array[] {
  const spanSeconds = timesSeconds[timesSeconds.length - 1];
  const basis: Float64Array[] = [];
  while (basis.length < count) {
    const last = basis.at(-1);
    const next = timesSeconds.map((seconds, pulse) => (last ? last[pulse] * ((2 * seconds) / spanSeconds - 1) : 1));
    for (const earlier of [...basis, ...basis]) addScaled(next, earlier, -dot(next, earlier));
    const size = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / size));
  }
  return basis;
}

/** The vectors under a window, made orthonormal again in the same order. */
export function underWindow(vectors: Float64Array[], window: Float64Array): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const vector of vectors) {
    const next = vector.map((value, pulse) => value * window[pulse]);
    for (const earlier of [...basis, ...basis]) addScaled(next, earlier, -dot(next, earlier));
    const size = Math.sqrt(dot(next, next));
    basis.push(next.map((value) => value / size));
  }
  return basis;
}

/**
 * Rows of B, where B·Bᵀ is the covariance among the vectors' coefficients of an echo at rest with unit power and a
 * Gaussian spectrum. Sums of squares keep their precision where the covariance itself would cancel to nothing.
 */
function spectralFactor(basis: Float64Array[], timesSeconds: Float64Array, widthRadPerSecond: number): Float64Array[] {
  const stepRadPerSecond = Math.min(widthRadPerSecond / 2, Math.PI / timesSeconds[timesSeconds.length - 1]);
  const nodes = Math.ceil((REACH * widthRadPerSecond) / stepRadPerSecond);
  const rows = basis.map(() => new Float64Array(2 * nodes));
  for (let node = 0; node < nodes; node++) {
    const radPerSecond = (node + 0.5) * stepRadPerSecond;
    const density =
      Math.exp(-0.5 * (radPerSecond / widthRadPerSecond) ** 2) / (Math.sqrt(2 * Math.PI) * widthRadPerSecond);
    const size = Math.sqrt(2 * stepRadPerSecond * density);
    [Math.cos, Math.sin].forEach((wave, part) => {
      const tone = timesSeconds.map((seconds) => size * wave(radPerSecond * seconds));
      for (const [vector, row] of rows.entries()) row[2 * node + part] = dot(basis[vector], tone);
    });
  }
  return rows;
}

/** The mean power that such an echo puts into each coefficient, when it moves at a Doppler frequency. */
export function powerProfile(
  basis: Float64Array[],
  timesSeconds: Float64Array,
  widthRadPerSecond: number,
  dopplerRadPerSecond = 0,
): number[] {
  const parts = (dopplerRadPerSecond === 0 ? [Math.cos] : [Math.cos, Math.sin]).map((wave) => {
    const carrier = timesSeconds.map((seconds) => wave(dopplerRadPerSecond * seconds));
    return spectralFactor(
      basis.map((vector) => vector.map((value, pulse) => value * carrier[pulse])),
      timesSeconds,
      widthRadPerSecond,
    );
  });
  return basis.map((_, vector) => parts.reduce((sum, rows) => sum + dot(rows[vector], rows[vector]), 0));
}

/**
 * The leading eigenvectors of such an echo's covariance. They are found among the polynomials, which they resemble, so
 * those past the reach of double precision are still smooth and in order.
 */
export function eigenvectors(timesSeconds: Float64Array, widthRadPerSecond: number, count: number): Float64Array[] {
  const space = polynomials(timesSeconds, Math.min(Math.ceil(1.5 * count) + 2, timesSeconds.length));
  const factor = spectralFactor(space, timesSeconds, widthRadPerSecond);
  const covariance = factor.map((row) => Float64Array.from(factor, (other) => dot(row, other)));
  const { values, vectors } = diagonalise(covariance);
  const resolved = (index: number) => Math.max(values[index], 1e-12 * timesSeconds.length);
  return [...values.keys()]
    .sort((a, b) => resolved(b) - resolved(a))
    .slice(0, count)
    .map((index) => {
      const vector = new Float64Array(timesSeconds.length);
      for (const [degree, polynomial] of space.entries()) addScaled(vector, polynomial, vectors[index][degree]);
      return vector;
    });
}
