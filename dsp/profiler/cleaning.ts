// What is done to averaged spectra before their peaks are sought.
import { medianOf } from "../algebra/statistics.ts";

/** A bin that kept less than this of its power is bridged instead. */
const LEAST_PASSED = 0.4;
const LINE_REACH = 2;
const LINE_CONTRAST = 12;
const LEAST_PEAKING = 0.6;
const LEAST_LINE_GATES = 8;

/** The mean of the most bins, from the lowest up, that vary no more than noise does (Hildebrand and Sekhon 1974). */
export function hildebrandSekhon(powers: Float32Array, averaged: number): number {
  let [sum, squares, noise] = [0, 0, 0];
  powers.toSorted().forEach((power, at) => {
    sum += power;
    squares += power * power;
    // A sample's variance scatters, and with no allowance for that half of all noise would fail.
    if ((at + 1) * squares <= sum * sum * (1 + (1 + 3 / Math.sqrt(at + 1)) / averaged)) noise = sum / (at + 1);
  });
  return noise;
}

/** The first and the last of some bins. */
export type Bins = readonly [from: number, to: number];

/** Replaces bins by a line, in decibels, between their neighbours. */
export function bridge(powers: Float32Array, [from, to]: Bins): void {
  const around = (bin: number) => (bin + powers.length) % powers.length;
  const [low, high] = [powers[around(from - 1)], powers[around(to + 1)]];
  for (let bin = from; bin <= to; bin++)
    powers[around(bin)] = low * (high / low) ** ((bin - from + 1) / (to - from + 2)) || 0;
}

/** Gives back what a notch of that half-width, in cycles for each sample, took from the air and the noise. Returns the bins that it bridged. */
export function fillNotch(powers: Float32Array, notch: number, correlations: number[]): Bins {
  const middle = powers.length / 2;
  let reach = -1;
  for (let offset = 0; offset < Math.min(notch * powers.length + 4, middle - 1) && notch > 0; offset++) {
    let passed = 1 - 2 * notch;
    for (let lag = 1; lag < correlations.length; lag++)
      passed -=
        (2 * correlations[lag] * Math.sin(2 * Math.PI * notch * lag) * Math.cos((Math.PI * offset * lag) / middle)) /
        (Math.PI * lag);
    if (passed < LEAST_PASSED) reach = offset;
    else for (const bin of new Set([middle - offset, middle + offset])) powers[bin] /= passed;
  }
  const bins = [middle - reach, middle + reach] as const;
  bridge(powers, bins);
  return bins;
}

/**
 * Removes tones from other transmitters, which are as narrow as the window and stand in three quarters of the gates or
 * more. Bins within `spared` of zero are left, since still air looks the same. Spectra are in units of their noise.
 */
export function removeLines(spectra: Float32Array[], averaged: number, spared: number): void {
  if (spectra.length < LEAST_LINE_GATES) return;
  const points = spectra[0].length;
  const quartile = (bin: number) => spectra.map((powers) => powers[bin]).sort((a, b) => a - b)[spectra.length >> 2];
  const common = Array.from({ length: points }, (_, bin) => quartile(bin));
  const floor = medianOf(common);
  const excess = (bin: number) => common[(bin + points) % points] - floor;
  for (let bin = 0; bin < points; bin++) {
    const isPeak = excess(bin) >= Math.max(excess(bin - 1), excess(bin + 1), 2 / Math.sqrt(averaged));
    const besideOf = (powers: ArrayLike<number>) => [-2, 2].map((side) => powers[(bin + side + points) % points]);
    const isNarrow = Math.max(...besideOf(common)) - floor < excess(bin) / LINE_CONTRAST + 0.5 / Math.sqrt(averaged);
    if (!isPeak || !isNarrow || Math.abs(bin - points / 2) <= spared) continue;
    // Echoes that drift with height also overlap in a narrow band, but few of them peak there.
    const peaking = spectra.filter((powers) => powers[bin] > Math.max(...besideOf(powers)));
    if (peaking.length < LEAST_PEAKING * spectra.length) continue;
    let reach = LINE_REACH;
    while (reach < points / 16 && Math.min(excess(bin - reach - 1), excess(bin + reach + 1)) > 0.5) reach++;
    for (const powers of spectra) bridge(powers, [bin - reach, bin + reach]);
  }
}
