// A recording may declare a phase code and leave out the phases.
import type { Dwell } from "../data/dwell.ts";
import type { Workspace } from "../workspace.ts";

/** Undecoded, SZ(8/64) leaves an echo a lag-1 correlation of 0.35 at most, and a random code less. */
const LEAST_DECODED_CORRELATION = 0.45;
const LEAST_POWER_OVER_NOISE = 2;

/** Whether the samples may still hold such a code. They do not if the echoes are coherent as they stand. */
export function holdsUnknownCode(dwell: Dwell, { planes, noiseH }: Workspace): boolean {
  if (!dwell.lacksPhases) return false;
  // Each gate counts by its share of signal, so that empty ones say nothing.
  let [coherent, signal] = [0, 0];
  for (let gate = 0; gate < dwell.gates; gate++) {
    const power = planes.powerH[gate];
    if (!(power > LEAST_POWER_OVER_NOISE * noiseH && Number.isFinite(power))) continue;
    coherent += Math.hypot(planes.lag1Re[gate], planes.lag1Im[gate]) / power;
    signal += 1 - noiseH / power;
  }
  // A few gates, or a short dwell, may seem coherent by chance.
  return !(coherent > LEAST_DECODED_CORRELATION * signal + 2 * Math.sqrt(signal / dwell.pulses));
}
