/** Solves A·x = b for a complex, Hermitian, positive definite A, by Cholesky's method. Its arrays serve one A after another. */
export class HermitianSystem {
  /** Re and Im in turn, for each row's band from the left up to the diagonal. */
  #lower = new Float64Array(0);
  #size = 0;
  #band = 0;

  /** Starts a matrix of zeros, whose entries will be at most `band` from the diagonal. */
  begin(size: number, band = size - 1): void {
    const length = 2 * size * (band + 1);
    if (this.#lower.length < length) this.#lower = new Float64Array(length);
    this.#lower.fill(0, 0, length);
    this.#size = size;
    this.#band = band;
  }

  /** To an entry on or below the diagonal. */
  add(row: number, column: number, re: number, im: number): void {
    this.#lower[this.#at(row, column)] += re;
    this.#lower[this.#at(row, column) + 1] += im;
  }

  factor(): void {
    const lower = this.#lower;
    for (let row = 0; row < this.#size; row++) {
      const first = Math.max(row - this.#band, 0);
      for (let column = first; column <= row; column++) {
        const at = this.#at(row, column);
        let re = lower[at];
        let im = lower[at + 1];
        for (let a = this.#at(row, first), b = this.#at(column, first); a < at; a += 2, b += 2) {
          re -= lower[a] * lower[b] + lower[a + 1] * lower[b + 1];
          im -= lower[a + 1] * lower[b] - lower[a] * lower[b + 1];
        }
        const pivot = column === row ? Math.sqrt(re) : lower[this.#at(column, column)];
        lower[at] = re / pivot;
        lower[at + 1] = im / pivot;
      }
    }
  }

  /** After `factor`: turns b, which starts at `start` with Re and Im in turn, into x. */
  solve(values: Float32Array | Float64Array, start = 0): void {
    const lower = this.#lower;
    for (let row = 0, to = start; row < this.#size; row++, to += 2) {
      const first = Math.max(row - this.#band, 0);
      let re = values[to];
      let im = values[to + 1];
      let at = this.#at(row, first);
      for (let from = start + 2 * first; from < to; from += 2, at += 2) {
        re -= lower[at] * values[from] - lower[at + 1] * values[from + 1];
        im -= lower[at] * values[from + 1] + lower[at + 1] * values[from];
      }
      values[to] = re / lower[at];
      values[to + 1] = im / lower[at];
    }
    for (let row = this.#size - 1, from = start + 2 * row; row >= 0; row--, from -= 2) {
      const first = Math.max(row - this.#band, 0);
      const re = values[from] / lower[this.#at(row, row)];
      const im = values[from + 1] / lower[this.#at(row, row)];
      values[from] = re;
      values[from + 1] = im;
      for (let to = start + 2 * first, at = this.#at(row, first); to < from; to += 2, at += 2) {
        values[to] -= lower[at] * re + lower[at + 1] * im;
        values[to + 1] -= lower[at] * im - lower[at + 1] * re;
      }
    }
  }

  #at(row: number, column: number): number {
    return 2 * ((row + 1) * this.#band + column);
  }
}
