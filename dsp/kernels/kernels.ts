import type { Samples } from "../data/dwell.ts";

// native/kernels.h mirrors the layouts here; the property tests hold the two together.

/** Per-gate arrays are laid end to end as planes, each padded to whole vectors of the widest back end. */
export const planeLength = (gates: number): number => Math.ceil(gates / 16) * 16;

/** Planes of covariances, in sample units squared. `peak` is the largest |I| or |Q| in either channel. */
export const Covariance = { powerH: 0, powerV: 1, lag1Re: 2, lag1Im: 3, crossRe: 4, crossIm: 5, peak: 6 } as const;
export const COVARIANCE_PLANES = 7;

/** Planes of moments. The first `SINGLE_CHANNEL_MOMENTS` need H alone. */
export const MOMENTS = ["DBTH", "DBZH", "SNRH", "VRADH", "WRADH", "SQIH", "ZDR", "PHIDP", "RHOHV"] as const;
export const SINGLE_CHANNEL_MOMENTS = 6;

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

/** The arithmetic that is done for many gates at a time. */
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
}
