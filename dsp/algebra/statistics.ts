export const sumOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

export const meanOf = (values: readonly number[]): number => sumOf(values) / values.length;

/** Averaging over hypotheses whose likelihoods are given as logarithms. `logTotal` is that of their sum. */
export function byLikelihood<Item extends { logWeight: number }>(items: readonly Item[]) {
  const best = items.reduce((most, { logWeight }) => Math.max(most, logWeight), Number.NEGATIVE_INFINITY);
  const weights = items.map(({ logWeight }) => Math.exp(logWeight - best));
  const total = sumOf(weights);
  return {
    likeliest: items.find(({ logWeight }) => logWeight === best),
    logTotal: best + Math.log(total),
    averaged: (pick: (item: Item) => number) =>
      items.reduce((sum, item, at) => sum + weights[at] * pick(item), 0) / total,
  };
}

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

/** The value that sorting would put at `place`, by Hoare's selection, which leaves the values in another order. */
export function selectAt(values: Float32Array, place: number): number {
  for (let [first, last] = [0, values.length - 1]; first < last; ) {
    const pivot = values[place];
    let low = first;
    let high = last;
    while (low <= high) {
      while (values[low] < pivot) low++;
      while (values[high] > pivot) high--;
      if (low > high) break;
      const swapped = values[low];
      values[low++] = values[high];
      values[high--] = swapped;
    }
    if (high < place) first = low;
    if (low > place) last = high;
  }
  return values[place];
}

export const selectMedian = (values: Float32Array): number => selectAt(values, values.length >> 1);

/** Writes the mean of the finite values within `reach` of each gate; NaN where there are none. `counts` takes how many there are. */
export function averageAlong(values: Float32Array, reach: number, out: Float32Array, counts?: Float32Array): void {
  let sum = 0;
  let count = 0;
  for (let gate = -reach; gate < values.length; gate++) {
    const entering = gate + reach < values.length ? values[gate + reach] : Number.NaN;
    const leaving = gate > reach ? values[gate - reach - 1] : Number.NaN;
    if (Number.isFinite(entering)) {
      sum += entering;
      count++;
    }
    if (Number.isFinite(leaving)) {
      sum -= leaving;
      count--;
    }
    if (gate < 0) continue;
    out[gate] = count > 0 ? sum / count : Number.NaN;
    if (counts) counts[gate] = count;
  }
}
