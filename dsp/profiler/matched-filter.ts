// Where a spectrum stands out most from its floor, by Gaussian filters of several widths. Positions and widths are in bins.

/** A spectrum, or a stretch of one, in units of its noise. */
export interface Excess {
  /** Each bin's power, less what it would have with no echo. */
  excess: Float32Array;
  /** How much each bin scatters with no echo: 1 for plain noise, and more under interference or where it was bridged. */
  scatter: Float32Array;
  /** The independent values in each bin. */
  independent: number;
}

export const SHAPES = [1, 2, 4, 8, 16].map((width) => {
  const reach = Math.ceil(2.5 * width);
  const weights = Array.from({ length: 2 * reach + 1 }, (_, at) => Math.exp(-0.5 * ((at - reach) / width) ** 2));
  const sum = weights.reduce((total, weight) => total + weight);
  return {
    width,
    reach,
    weights: Float64Array.from(weights, (weight) => weight / sum),
    bins: sum ** 2 / weights.reduce((total, weight) => total + weight ** 2, 0),
  };
});

export type Shape = (typeof SHAPES)[number];

export interface Match {
  bin: number;
  shape: Shape;
  /** In deviations of the floor. */
  significance: number;
}

export const around = (bin: number, points: number): number => (bin + 4 * points) % points;

export function smoothed(values: Float32Array, { reach, weights }: Shape, bin: number): number {
  let sum = 0;
  for (let at = 0; at < weights.length; at++) sum += weights[at] * values[around(bin + at - reach, values.length)];
  return sum;
}

/** The best match among the shapes up to `mostWidth`. The spectrum's ends are joined. */
export function bestMatch({ excess, scatter, independent }: Excess, mostWidth: number): Match {
  const points = excess.length;
  let best = { bin: 0, shape: SHAPES[0], score: 0, bins: 1 };
  for (const shape of SHAPES.filter(({ width }) => width <= Math.max(mostWidth, 1))) {
    const { weights, reach } = shape;
    for (let bin = 0; bin < points; bin += Math.ceil(shape.width / 2)) {
      let sum = 0;
      let weightSum = 0;
      let squares = 0;
      for (let at = 0, own = around(bin - reach, points); at < weights.length; at++) {
        const weight = weights[at] / scatter[own];
        sum += (weight * excess[own]) / scatter[own];
        weightSum += weight;
        squares += weight * weight;
        if (++own === points) own = 0;
      }
      const score = sum / Math.sqrt(squares);
      if (score > best.score) best = { bin, shape, score, bins: weightSum ** 2 / squares };
    }
  }
  // The cube root of a mean of exponentials is nearly Gaussian (Wilson and Hilferty 1931).
  const ninth = 1 / (9 * independent * best.bins);
  const root = Math.cbrt(1 + best.score / Math.sqrt(best.bins));
  return { bin: best.bin, shape: best.shape, significance: best.score > 0 ? (root - 1 + ninth) / Math.sqrt(ninth) : 0 };
}
