import type { Ratio } from "../waveforms/timing.ts";

const TURN = 2 * Math.PI;

/** Math.round branches, which costs more than all the rest of a gate's arithmetic. */
export const nearest = (value: number): number => Math.floor(value + 0.5);

export const wrapRad = (rad: number): number => rad - TURN * nearest(rad / TURN);

/** Math.atan2 within 10⁻⁷, without a branch, for loops over gates. The series is 4.4.49 of Abramowitz and Stegun (1964). */
export function phaseOf(im: number, re: number): number {
  const across = Math.abs(re) + 1e-300;
  // The tangent of the angle from the quadrant's middle.
  const t = (Math.abs(im) - across) / (Math.abs(im) + across);
  const s = t * t;
  const high = -0.07528964 + s * (0.0429096138 + s * (-0.0161657367 + s * 0.0028662257));
  const low = -0.3333314528 + s * (0.1999355085 + s * (-0.1420889944 + s * 0.1065626393));
  const fromAxis = Math.PI / 4 - t * (1 + s * (low + s * s * (s * s) * high));
  return (1 - 2 * Number(im < 0)) * (Math.PI / 2 - (1 - 2 * Number(re < 0)) * fromAxis);
}

/**
 * The phase step in one unit of time, from those in the short and the long PRT. Of the folds of the first, it takes the
 * one that best agrees with the second, as the rules of Torres et al. (2004) do: long · fold ≡ −turns, modulo short.
 */
export function unitPhaseRad(shortRad: number, longRad: number, { short, long }: Ratio): number {
  const turns = nearest((long * shortRad - short * longRad) / TURN);
  let inverse = 1;
  if (long > short + 1) while (inverse < short && (inverse * long) % short !== 1) inverse++;
  return wrapRad((shortRad - TURN * turns * inverse) / short);
}
