// Other tools take one pair of PRTs and one Nyquist velocity for a dual-PRF sweep. Our radials each have their own, and
// one that had no radial before it to be unfolded with, as a sweep's first has not, has the Nyquist velocity of one PRT.
import { GateFlag, type Radial } from "../../dsp/data/radial.ts";

type Header = Omit<Radial, "fields" | "flags">;

/** PRTs that differ by less are one PRT with jitter. */
const LEAST_PRT_STRETCH = 1.02;
/** Unfolding at least doubles the Nyquist velocity. This leaves room for rounding. */
const LEAST_EXTENSION = 1.9;
/** A fold is taken only if it lands within this share of the ray's own Nyquist velocity of its neighbour's value. */
const MOST_MISFIT_SHARE = 0.5;

export interface SweepWaveform {
  mode: "fixed" | "staggered" | "dual";
  /** NaN where unknown. */
  shortSeconds: number;
  longSeconds: number;
  /** NaN unless dual PRF has unfolded some of the rays. */
  extendedMps: number;
}

const knownInOrder = (values: number[]) => values.filter(Number.isFinite).sort((a, b) => a - b);

export function waveformOf(sweep: readonly Header[]): SweepWaveform {
  const prtsSeconds = knownInOrder(sweep.flatMap((ray) => ray.prtSeconds));
  const [shortSeconds = Number.NaN, longSeconds = Number.NaN] = [prtsSeconds[0], prtsSeconds.at(-1)];
  const unfolded = sweep.filter((ray) => ray.unfolding === "dual-prf");
  const isStaggered = sweep.some((ray) => ray.unfolding === "staggered" || ray.prtSeconds.length > 1);
  const alternates = longSeconds > LEAST_PRT_STRETCH * shortSeconds;
  return {
    mode: unfolded.length > 0 ? "dual" : isStaggered ? "staggered" : alternates ? "dual" : "fixed",
    shortSeconds,
    longSeconds,
    extendedMps: knownInOrder(unfolded.map((ray) => ray.nyquistMps)).at(-1) ?? Number.NaN,
  };
}

/** Whether a ray's velocities are still folded, in a sweep that has that extended Nyquist velocity. */
export const isFolded = (ray: Header, extendedMps: number): boolean => LEAST_EXTENSION * ray.nyquistMps < extendedMps;

/** The radial under the extended Nyquist velocity. A gate that `guideMps` cannot place is censored. */
export function unfoldedBy(radial: Radial, extendedMps: number, guideMps?: Float32Array): Radial {
  const flags = radial.flags.slice();
  const nearest = (mps: number, toMps: number, nyquistMps: number) =>
    mps + 2 * nyquistMps * Math.round((toMps - mps) / (2 * nyquistMps));
  const VRADH = radial.fields.VRADH?.map((foldedMps, gate) => {
    const besideMps = guideMps?.[gate] ?? Number.NaN;
    const mps = nearest(foldedMps, besideMps, radial.nyquistMps);
    if (Math.abs(mps - besideMps) <= MOST_MISFIT_SHARE * radial.nyquistMps) return nearest(mps, 0, extendedMps);
    if (!Number.isNaN(foldedMps)) flags[gate] |= GateFlag.incoherent;
    return Number.NaN;
  });
  const fields = { ...radial.fields, ...(VRADH && { VRADH }) };
  return { ...radial, fields, flags, nyquistMps: extendedMps, unfolding: "dual-prf" };
}

/** The radial, unfolded with the one after it if that one was unfolded and it was not. */
export function unfoldedWithNext(radial: Radial, next: Radial | undefined): Radial {
  const isPartner =
    next?.unfolding === "dual-prf" &&
    next.scan.sweep === radial.scan.sweep &&
    next.firstGateM === radial.firstGateM &&
    next.gateSpacingM === radial.gateSpacingM;
  return isPartner && isFolded(radial, next.nyquistMps)
    ? unfoldedBy(radial, next.nyquistMps, next.fields.VRADH)
    : radial;
}

/** A whole sweep, with no ray left folded among unfolded ones. */
export function underOneNyquist(sweep: readonly Radial[]): Radial[] {
  const { extendedMps } = waveformOf(sweep);
  return sweep
    .map((radial, at) => unfoldedWithNext(radial, sweep[at + 1]))
    .map((radial) => (isFolded(radial, extendedMps) ? unfoldedBy(radial, extendedMps) : radial));
}
