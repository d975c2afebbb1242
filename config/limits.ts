/** Sizes past which input is refused. docs/config.md and docs/recordings.md state them. */
export const LIMITS = {
  configBytes: 256 * 1024,
  configDepth: 16,
  configValues: 20_000,
  gates: 65_536,
  minPulses: 4,
  pulses: 65_536,
  /** Gates that a chirp may span. */
  leastChips: 4,
  chips: 128,
  /** Complex samples in one dwell: pulses × channels × gates. */
  dwellSamples: 2 ** 23,
  /** Gates in all the rays of one sweep, which the products hold at once. */
  sweepGates: 2 ** 23,
  /** Two turns at the finest step. */
  sweepRays: 14_400,
  /** The end of the year 9999. */
  lastUnixSeconds: 253_402_300_799,
} as const;
