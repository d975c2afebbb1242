const MOST_SWEEPS = 30;

function rotate(a: Float64Array, b: Float64Array, cos: number, sin: number): void {
  for (let at = 0; at < a.length; at++) {
    const first = a[at];
    a[at] = cos * first - sin * b[at];
    b[at] = sin * first + cos * b[at];
  }
}

/**
 * Eigenvalues and eigenvectors of a real symmetric matrix, which is used up, by Jacobi's rotations. Directions that
 * are coupled by less than the rounding error are left as they are, and that is why no general library is used.
 */
export function diagonalise(matrix: Float64Array[]): { values: number[]; vectors: Float64Array[] } {
  const vectors = matrix.map((row, index) => row.map((_, column) => Number(column === index)));
  const negligible = 1e-15 * matrix.reduce((trace, row, index) => trace + Math.abs(row[index]), 0);
  for (let sweep = 0, hasTurned = true; hasTurned && sweep < MOST_SWEEPS; sweep++) {
    hasTurned = false;
    for (let p = 0; p < matrix.length; p++) {
      for (let q = p + 1; q < matrix.length; q++) {
        if (Math.abs(matrix[p][q]) <= negligible) continue;
        hasTurned = true;
        const rad = Math.atan((2 * matrix[p][q]) / (matrix[q][q] - matrix[p][p])) / 2;
        const [cos, sin] = [Math.cos(rad), Math.sin(rad)];
        rotate(matrix[p], matrix[q], cos, sin);
        rotate(vectors[p], vectors[q], cos, sin);
        for (const row of matrix) {
          const first = row[p];
          row[p] = cos * first - sin * row[q];
          row[q] = sin * first + cos * row[q];
        }
      }
    }
  }
  return { values: matrix.map((row, index) => row[index]), vectors };
}
