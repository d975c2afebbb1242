/** Turns the lower triangle of a real, symmetric, positive definite A into that of L, where A = L·Lᵀ. */
export function factorise(matrix: Float64Array[]): Float64Array[] {
  for (let row = 0; row < matrix.length; row++) {
    const own = matrix[row];
    for (let column = 0; column <= row; column++) {
      const other = matrix[column];
      let sum = own[column];
      for (let k = 0; k < column; k++) sum -= own[k] * other[k];
      own[column] = row === column ? Math.sqrt(sum) : sum / other[column];
    }
  }
  return matrix;
}

/** Replaces x by L⁻¹·x. Values whose covariance was L·Lᵀ are then independent, and of unit variance. */
export function whiten(lower: Float64Array[], x: Float64Array): Float64Array {
  for (let row = 0; row < x.length; row++) {
    const own = lower[row];
    let sum = x[row];
    for (let k = 0; k < row; k++) sum -= own[k] * x[k];
    x[row] = sum / own[row];
  }
  return x;
}

/** Replaces x by L⁻ᵀ·x. */
export function substituteBack(lower: Float64Array[], x: Float64Array): Float64Array {
  for (let row = x.length - 1; row >= 0; row--) {
    for (let k = row + 1; k < x.length; k++) x[row] -= lower[k][row] * x[k];
    x[row] /= lower[row][row];
  }
  return x;
}

/** Solves A·x = b for a real, symmetric, positive definite A, which is used up. */
export function solvePositive(matrix: Float64Array[], right: Float64Array): Float64Array {
  const lower = factorise(matrix.slice(0, right.length));
  return substituteBack(lower, whiten(lower, right.slice()));
}

/** The lower triangle of a symmetric matrix with an entry for each pair of items. */
export function triangleOf<Item>(items: readonly Item[], entryOf: (a: Item, b: Item) => number): Float64Array[] {
  const all = new Float64Array((items.length * (items.length + 1)) / 2);
  return items.map((item, row) => {
    const entries = all.subarray((row * (row + 1)) / 2, ((row + 1) * (row + 2)) / 2);
    for (let column = 0; column <= row; column++) entries[column] = entryOf(item, items[column]);
    return entries;
  });
}

/** Writes a weighted sum of triangles into `sum`, with `diagonal` added. */
export function blend(
  parts: readonly Float64Array[][],
  weights: readonly number[],
  diagonal: readonly number[],
  sum: Float64Array[],
): Float64Array[] {
  for (let row = 0; row < sum.length; row++) {
    const own = sum[row].fill(0);
    own[row] = diagonal[row];
    for (let part = 0; part < parts.length; part++) {
      const entries = parts[part][row];
      const weight = weights[part];
      for (let column = 0; column <= row; column++) own[column] += weight * entries[column];
    }
  }
  return sum;
}

/** The logarithm of the determinant of L's rows from `first` on. */
export const logDeterminantOf = (lower: Float64Array[], first = 0): number =>
  lower.reduce((sum, entries, row) => (row < first ? sum : sum + Math.log(entries[row])), 0);

export function innerProduct(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at] * b[at];
  return sum;
}
