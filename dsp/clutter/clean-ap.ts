// CLEAN-AP (Warde and Torres 2009). The name is the University of Oklahoma's.
import { normAt, TO_IM, TO_NEXT } from "../kernels/tiles.ts";

/** Weather's phase follows the bin's own. Leakage from clutter keeps the phase of zero velocity. */
const PHASE_SHARE = 0.6;
/** Clutter this many bins wide is resolved: its bins have their own phases, as weather's do. */
export const RESOLVED_WIDTH_BINS = 0.4;
const PEAK_OVER_FLANKS = 5;

/**
 * The notch, found from the phases of the lag-1 cross-spectrum: that of a dwell less its last pulse, with that of the
 * dwell less its first. It is at most `mostBins`, which is all that Gaussian clutter of this power could fill.
 */
export function leakageBins(
  early: Float32Array,
  late: Float32Array,
  start: number,
  bins: number,
  mostBins: number,
): number {
  let reach = 0;
  for (let offset = 1; offset < mostBins; offset++) {
    // The bins on the two sides are pooled, with the negative one mirrored.
    let [re, im] = [0, 0];
    for (const side of [1, -1]) {
      const at = start + ((side * offset + bins) % bins) * TO_NEXT;
      re += early[at] * late[at] + early[at + TO_IM] * late[at + TO_IM];
      im += side * (early[at] * late[at + TO_IM] - early[at + TO_IM] * late[at]);
    }
    // Both spectra are timed from the first pulse, so their phase is the signal's step less the bin's.
    const binRad = (2 * Math.PI * offset) / bins;
    if (Math.atan2(im, re) + binRad < PHASE_SHARE * binRad) reach = offset;
  }
  // Clutter that no longer rules a bin's phase may still be in it.
  return reach === 0 ? 0 : Math.min(reach + 2, mostBins);
}

/** Whether the bins of resolved clutter stand far over those just outside the notch that they would need. */
export function isPeakAtRest(
  spectrum: Float32Array,
  start: number,
  bins: number,
  notch: number,
  widthBins: number,
): boolean {
  const meanPower = (from: number, count: number) => {
    let sum = 0;
    for (let offset = from; offset < from + count; offset++) {
      sum += normAt(spectrum, start + offset * TO_NEXT) + normAt(spectrum, start + ((bins - offset) % bins) * TO_NEXT);
    }
    return sum / count;
  };
  const count = Math.min(Math.ceil(widthBins) + 1, notch);
  return notch > 0 && meanPower(0, count) > PEAK_OVER_FLANKS * meanPower(notch, count);
}

/** Draws a straight line across the notch. */
export function refillLine(signal: Float64Array, notch: number): void {
  const bins = signal.length;
  const [below, above] = [signal[bins - notch], signal[notch]];
  for (let offset = 1 - notch; offset < notch; offset++) {
    signal[(offset + bins) % bins] = below + ((above - below) * (offset + notch)) / (2 * notch);
  }
}
