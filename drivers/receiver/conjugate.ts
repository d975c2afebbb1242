import type { Dwell } from "../../dsp/data/dwell.ts";

/** Brings a dwell from a receiver of the other Doppler sense to ours. Its measured phases were mirrored too. */
export function conjugate({ samples, phaseRad, sentRad }: Pick<Dwell, "samples" | "phaseRad" | "sentRad">): void {
  const largest = samples instanceof Int16Array ? 32_767 : Number.POSITIVE_INFINITY;
  for (let at = 1; at < samples.length; at += 2) samples[at] = Math.min(-samples[at], largest);
  for (const phases of [phaseRad, sentRad ?? []])
    for (let pulse = 0; pulse < phases.length; pulse++) phases[pulse] *= -1;
}
