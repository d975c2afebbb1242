export const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export const medianOf = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

export function deviationOf(values: readonly number[]): number {
  const mean = meanOf(values);
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}

/** The deviation of the Gaussian with the same median distance from the median, which outliers hardly move. */
export function robustDeviationOf(values: readonly number[]): number {
  const median = medianOf(values);
  return medianOf(values.map((value) => Math.abs(value - median))) / 0.6745;
}

/** Of the median of independent values. */
export const medianErrorOf = (values: readonly number[]): number =>
  robustDeviationOf(values) * Math.sqrt(Math.PI / 2 / values.length);
