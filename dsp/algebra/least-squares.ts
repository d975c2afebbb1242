import { solvePositive } from "./cholesky.ts";

/** A linear fit, gathered one observation at a time as its normal equations. */
export class LeastSquares {
  count = 0;
  readonly #normal: Float64Array[];
  readonly #right: Float64Array;
  #squares = 0;

  constructor(terms: number) {
    this.#normal = Array.from({ length: terms }, () => new Float64Array(terms));
    this.#right = new Float64Array(terms);
  }

  add(terms: ArrayLike<number>, value: number): void {
    for (let row = 0; row < this.#right.length; row++) {
      for (let column = 0; column <= row; column++) this.#normal[row][column] += terms[row] * terms[column];
      this.#right[row] += terms[row] * value;
    }
    this.#squares += value * value;
    this.count++;
  }

  /** The fit by the first `used` terms. Undefined if the observations do not determine them. */
  solve(used = this.#right.length) {
    const solved = (right: Float64Array) =>
      solvePositive(
        this.#normal.slice(0, used).map((row) => row.slice(0, used)),
        right,
      );
    const values = solved(this.#right.slice(0, used));
    if (this.count <= used || !values.every(Number.isFinite)) return undefined;
    const explained = values.reduce((sum, value, term) => sum + value * this.#right[term], 0);
    return {
      values,
      residual: Math.sqrt(Math.max(this.#squares - explained, 0) / (this.count - used)),
      /** The deviation of a weighted sum of the values, for each unit of the observations' own. */
      spreadOf(weights: number[]): number {
        const padded = values.map((_, term) => weights[term] ?? 0);
        return Math.sqrt(solved(padded).reduce((sum, value, term) => sum + value * padded[term], 0));
      },
    };
  }
}
