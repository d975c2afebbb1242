import type { Samples } from "../data/dwell.ts";

// native/kernels.h mirrors the layouts here; the property tests hold the two together.

/** Per-gate arrays are laid end to end as planes, each padded to whole vectors of the widest back end. */
export const planeLength = (gates: number): number => Math.ceil(gates / 16) * 16;

/**
 * Planes of covariances, in sample units squared. `peak` is the largest |I| or |Q| in either channel. The last three are
 * not the `covariances` kernel's: the power of H before any filter, and the lag product at a stagger's long PRT.
 */
export const Covariance = {
  powerH: 0,
  powerV: 1,
  lag1Re: 2,
  lag1Im: 3,
  crossRe: 4,
  crossIm: 5,
  peak: 6,
  totalH: 7,
  lag2Re: 8,
  lag2Im: 9,
} as const;
export const COVARIANCE_PLANES = 10;

/** Planes of the `survey` kernel, for each channel in turn: the means of |x|², of the lag product, of x² and of x, and the largest |I| or |Q|. */
export const Surveyed = {
  power: 0,
  lagRe: 1,
  lagIm: 2,
  squareRe: 3,
  squareIm: 4,
  meanRe: 5,
  meanIm: 6,
  peak: 7,
} as const;
export const SURVEY_PLANES = 8;

/** The `outliers` kernel gives no weight to an error this far over a gate's level. It starts from the geometric mean. */
export const OUTLIER_REACH = 16;
export const OUTLIER_ROUNDS = 3;
/** For exponential powers: their mean over their geometric mean, which is e to Euler's constant. */
export const OVER_GEOMETRIC_MEAN = 1.781;
/** For exponential powers: their mean over their mean with the weights (1 − power/(16·mean))². */
export const OVER_WEIGHTED_MEAN = 1.141;
/** Errors under this share of a gate's power, −90 dB, are those of the arithmetic. */
export const LEAST_ERROR_SHARE = 1e-9;

/** Planes of moments. The first `SINGLE_CHANNEL_MOMENTS` need H alone. */
export const MOMENTS = ["DBTH", "DBZH", "SNRH", "VRADH", "WRADH", "SQIH", "CCORH", "ZDR", "PHIDP", "RHOHV"] as const;
export const SINGLE_CHANNEL_MOMENTS = 7;

/** Places in the `moments` kernel's array of parameters. The last two each start one value for every moment. */
export const MomentParameter = {
  noiseH: 0,
  noiseV: 1,
  /** Power in dBm of a sample of size 1. */
  unitPowerDbm: 2,
  nyquistMps: 3,
  zdrCorrectionDb: 4,
  systemPhaseCos: 5,
  systemPhaseSin: 6,
  clipLevel: 7,
  /** 1 or 0. */
  keepSaturated: 8,
  /** As power ratios. */
  minSnr: 9,
  minSqi: 9 + MOMENTS.length,
} as const;
export const MOMENT_PARAMETERS = 9 + 2 * MOMENTS.length;

/** Noise correction lets RHOHV scatter above 1. Cutting at 1 would bias its mean, so only wild values are cut. */
export const MAX_RHOHV = 1.05;

export type KernelName = "typescript" | "avx512" | "avx2" | "sse2" | "neon";

/** The arithmetic that is done for many gates at a time. tiles.ts lays out a series. Complex tables hold Re and Im in turn. */
export interface Kernels {
  readonly name: KernelName;

  /**
   * Means over the pulses of |H|², |V|² and conj(H)·V, and the lag-1 product Σ w[m]·conj(H[m])·H[m+1].
   * `pairWeights` holds the complex w[m], which cohere and select pairs; null stands for 1/(pulses − 1) throughout.
   */
  covariances(
    samples: Samples,
    pulses: number,
    channels: number,
    gates: number,
    pairWeights: Float32Array | null,
    covariances: Float32Array,
  ): void;

  /** Calibrated and censored moments, with each gate's flags. `dbzOverDbm` and `flags` are one plane each. */
  moments(
    covariances: Float32Array,
    channels: number,
    gates: number,
    parameters: Float32Array,
    dbzOverDbm: Float32Array,
    moments: Float32Array,
    flags: Uint16Array,
  ): void;

  /** One channel as a series, with each pulse multiplied by its complex factor. */
  unpack(
    samples: Samples,
    pulses: number,
    channels: number,
    gates: number,
    channel: number,
    factors: Float32Array,
    series: Float32Array,
  ): void;

  /** Multiplies each gate's series by the complex code that it chooses; by the first, for a choice out of range. `out` may be `series`. */
  modulate(
    series: Float32Array,
    points: number,
    gates: number,
    codes: Float32Array,
    codeCount: number,
    choices: Int32Array,
    out: Float32Array,
  ): void;

  /** first + c·second, with each gate's own complex c. */
  combine(
    first: Float32Array,
    second: Float32Array,
    points: number,
    gates: number,
    re: Float32Array,
    im: Float32Array,
    out: Float32Array,
  ): void;

  /** For each point, Σ w[g]·|x[g]|² over the gates. */
  pool(series: Float32Array, points: number, gates: number, weights: Float32Array, out: Float32Array): void;

  /** Σ w[m]·conj(first[m])·second[m + lag], with real weights. A point with no weight is not read. */
  products(
    first: Float32Array,
    second: Float32Array,
    points: number,
    gates: number,
    lag: number,
    weights: Float32Array,
    outRe: Float32Array,
    outIm: Float32Array | null,
  ): void;

  /** The DFT of any length, in place and unscaled. `sense` is 1 for exp(−2πjkm/M), and −1 for the inverse. */
  transform(series: Float32Array, points: number, gates: number, sense: 1 | -1): void;

  /** Zeroes each gate's run of bins, which may wrap round. */
  notch(spectrum: Float32Array, points: number, gates: number, firstBins: Int32Array, counts: Int32Array): void;

  /** A series' coefficients on up to 64 real vectors, which are the rows of `basis`. */
  project(
    series: Float32Array,
    pulses: number,
    gates: number,
    basis: Float32Array,
    vectors: number,
    coefficients: Float32Array,
  ): void;

  /** Takes each gate's first `orders[gate]` vectors out of its series. */
  subtract(
    series: Float32Array,
    pulses: number,
    gates: number,
    basis: Float32Array,
    vectors: number,
    coefficients: Float32Array,
    orders: Int32Array,
  ): void;

  /** For each gate, the row of `costs` with the least product with the powers of one or two series of up to 64 points, and that product. */
  classify(
    first: Float32Array,
    second: Float32Array | null,
    points: number,
    gates: number,
    costs: Float32Array,
    classes: number,
    choices: Int32Array,
    leastCosts: Float32Array,
  ): void;

  /** out[g] = Σ taps[k]·row[g + k], along one pulse's complex gates. */
  fir(row: Float32Array, outputs: number, taps: Float32Array, tapCount: number, out: Float32Array): void;

  /** Each channel's planes of `Surveyed`. Its lag product is Σ w[m]·conj(x[m])·x[m+1], with the complex `pairWeights`. */
  survey(
    samples: Samples,
    pulses: number,
    channels: number,
    gates: number,
    pairWeights: Float32Array,
    planes: Float32Array,
  ): void;

  /**
   * A row is one channel of one pulse. For each row, and each of up to 64 complex `shapes` along the gates:
   * Σ conj(shape[g])·row[g]. A sample that is not finite counts as 0.
   */
  correlate(
    samples: Samples,
    pulses: number,
    channels: number,
    gates: number,
    shapes: Float32Array,
    shapeCount: number,
    sums: Float32Array,
  ): void;

  /** Takes each row's complex amounts of the `shapes` out of it. `out` may be `samples`. */
  deduct(
    samples: Samples,
    pulses: number,
    channels: number,
    gates: number,
    shapes: Float32Array,
    shapeCount: number,
    amounts: Float32Array,
    out: Float32Array,
  ): void;

  /** a·x + b·conj(x), where `gains` holds the complex a and b of each row. `out` may be `samples`. */
  mix(samples: Samples, pulses: number, channels: number, gates: number, gains: Float32Array, out: Float32Array): void;

  /**
   * How ill each point fits its series. Burg's filter of order 2 predicts it from the points before and from those
   * after. Its error is the least of the two misses' powers and its own; at the ends, half of the one miss serves.
   * `excess` is that over the gate's robust mean error, or 0 if that is not a number, laid out as a series without
   * imaginary parts. `energies` is Σ excess² over each tile's gates, by tile and then point.
   * A `stride` of 2 takes the even and the odd points as two series. Each needs 4 points.
   */
  outliers(
    series: Float32Array,
    points: number,
    gates: number,
    stride: number,
    excess: Float32Array,
    energies: Float32Array,
  ): void;
}
