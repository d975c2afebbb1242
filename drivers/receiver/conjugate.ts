import type { Dwell } from "../../dsp/data/dwell.ts";

/** Brings a dwell from a receiver of the other Doppler sense to ours. Its measured phases were mirrored too. */
export function conjugate({ samples, phaseRad }: Pick<Dwell, "samples" | "phaseRad">): void {
  const largest = samples instanceof Int16Array ? 32_767 : Number.POSITIVE_INFINITY;
  for (let at = 1; at < samples.length; at += 2) samples[at] = Math.min(-samples[at], largest);
  for (let pulse = 0; pulse < phaseRad.length; pulse++) phaseRad[pulse] *= -1;
}
