// What is done to averaged spectra before their peaks are sought.
import { type Bell, heightOf } from "./gaussian-fit.ts";

/** A share of the noise. */
const HARMLESS = 0.05;
/** A bin that kept less than this of its power is bridged instead. */
const LEAST_PASSED = 0.4;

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

/** The bins in which the skirts of removed clutter could still bias a faint echo, with those that were `bridged`. */
export function underGround(bridged: Bins, removed: Bell, points: number): Bins {
  const foot = Math.round(removed.width * Math.sqrt(2 * Math.log(heightOf(removed) / HARMLESS))) || 0;
  return foot > bridged[1] - points / 2 && foot > 0 && foot < points / 4
    ? [points / 2 - foot, points / 2 + foot]
    : bridged;
}
