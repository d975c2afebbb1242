// What passes a trial, and what fails it.
import { isMechanical } from "../../../config/devices.ts";
import type { Config } from "../../../config/schema/index.ts";
import { longestDwellSeconds } from "../../../config/waveform.ts";

/** Dwells within the budget, one after another, that pass a trial. */
const GOOD_SECONDS = 0.5;
/** The longest turn that a rotator makes, from one end stop to the other. */
const LONGEST_SLEW_DEG = 450;

/** How the radar is doing under the config in force. */
export interface Condition {
  isStandby: boolean;
  isConnected: boolean;
  /** Why the scan has ended, if a fault of its config has ended it. */
  refusal: string | undefined;
  /** Since the process started. */
  dspRestarts: number;
  radials: number;
  /** The length of the latest run of dwells that were within the budget. */
  goodSeconds: number;
  alarms: string[];
}

export function trialSecondsOf(config: Config): number {
  const slewSeconds = isMechanical(config) ? LONGEST_SLEW_DEG / config.antenna.speed_deg_per_s : 0;
  return config.remote.trial_s + slewSeconds + 3 * longestDwellSeconds(config);
}

export const isProven = ({ goodSeconds, isConnected }: Condition): boolean =>
  goodSeconds >= GOOD_SECONDS && isConnected;

export const breakdownOf = ({ refusal, dspRestarts }: Condition, restartsBefore: number): string | undefined =>
  refusal ?? (dspRestarts > restartsBefore ? "The DSP thread stopped under it." : undefined);

/** Why a trial's time ran out. */
export function shortfallOf({ isConnected, radials, alarms }: Condition, trialSeconds: number): string {
  if (!isConnected) return "The broker was not reached.";
  if (radials > 0) return "Its radials were not made within the budget.";
  return [`No radial came in ${Math.round(trialSeconds)} s.`, ...alarms].join(" ");
}
