import { turnDeg } from "../../dsp/physics/angles.ts";

/** A set of N-bit phase shifters. */
export interface PhaseShifter {
  /** Puts the part at each port into its state, and resolves once they are latched. */
  write(states: Map<number, number>): Promise<void>;
  /** Throws if the parts are no longer as they were set. Those that cannot be read lack it. */
  confirm?(): void;
  close(): void;
}

/** The phase of each state: as measured, or else in equal steps. */
export const statePhasesDeg = (bits: number, measuredDeg: readonly number[]): readonly number[] =>
  measuredDeg.length > 0 ? measuredDeg : Array.from({ length: 2 ** bits }, (_, state) => (360 * state) / 2 ** bits);

export function nearestState(phasesDeg: readonly number[], wantedDeg: number): number {
  const errorDeg = (state: number) => Math.abs(turnDeg(phasesDeg[state], wantedDeg));
  let best = 0;
  for (let state = 1; state < phasesDeg.length; state++) if (errorDeg(state) < errorDeg(best)) best = state;
  return best;
}
