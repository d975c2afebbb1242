// The noise of one radial, from its gates that hold nothing else, after Ivić, Curtis and Torres (2013).
import type { Workspace } from "../workspace.ts";

/** Gates are judged in groups of about this many samples. */
const GROUP_SAMPLES = 512;
const LEAST_GROUP_GATES = 4;
/** This many samples give the noise to 0.1 dB. */
const LEAST_SAMPLES = 1800;
const DEVIATIONS = 3;
const POOLED_DEVIATIONS = 4;
/** With one channel, a level this far over the calibration must pass the stricter test: 1 dB. */
const SUSPECT_RISE = 1.26;

/**
 * The noise of each channel in sample units squared; undefined if too few gates are empty. A group is a candidate if it
 * is uncorrelated from pulse to pulse and from H to V. For noise, that test says nothing of the power, so it biases
 * nothing. The answer is the mean of the lowest cluster of candidates between `least` and `most` in H. `calibrated`
 * is 0 if unknown.
 */
export function estimateNoise(
  work: Workspace,
  gates: number,
  least: number,
  most: number,
  calibrated: number,
): number[] | undefined {
  const { powerH, powerV, lag1Re, lag1Im, crossRe, crossIm } = work.planes;
  const { pulses, channels } = work.dwell;
  const { prtSeconds } = work.timing;
  const size = Math.max(Math.ceil(GROUP_SAMPLES / pulses), LEAST_GROUP_GATES);
  const needed = Math.max(Math.ceil(LEAST_SAMPLES / (size * pulses)), 2);
  const pairs = (pulses - 1) / prtSeconds.length;
  // For noise, each of these is 1 on average.
  const mostCoherence = 1 + DEVIATIONS / Math.sqrt(size);
  const groups: { h: number; v: number; coherence: number }[] = [];
  for (let first = 0; first + size <= gates; first += size) {
    let h = 0;
    let v = 0;
    for (let gate = first; gate < first + size; gate++) h += powerH[gate];
    if (!(h > size * least && h < size * most)) continue;
    let lag = 0;
    let cross = 0;
    for (let gate = first; gate < first + size; gate++) {
      v += powerV[gate];
      lag += lag1Re[gate] * lag1Re[gate] + lag1Im[gate] * lag1Im[gate];
      cross += crossRe[gate] * crossRe[gate] + crossIm[gate] * crossIm[gate];
    }
    const coherence = Math.max((size * pairs * lag) / (h * h), channels === 2 ? (size * pulses * cross) / (h * v) : 0);
    if (coherence < mostCoherence) groups.push({ h: h / size, v: v / size, coherence });
  }
  groups.sort((a, b) => a.h - b.h);

  const spread = DEVIATIONS / Math.sqrt(size * pulses);
  const lowest = groups.findIndex(({ h }, at) => groups[at + needed - 1]?.h < h * (1 + 2 * spread));
  if (lowest < 0) return undefined;
  let cluster = groups.slice(lowest, lowest + needed);
  const mean = (key: "h" | "v" | "coherence") => cluster.reduce((sum, group) => sum + group[key], 0) / cluster.length;
  for (let round = 0; round < 4; round++) {
    const centre = mean("h");
    cluster = groups.filter(({ h }) => Math.abs(h / centre - 1) < spread);
  }
  // Faint weather everywhere gets a few groups past the test by chance, but then they are few, or only just past it.
  const alike = groupsAlike(powerH, gates, size, mean("h"), spread);
  if (cluster.length < Math.max(needed, alike.length / 2) || mean("coherence") > (1 + 2 * mostCoherence) / 3)
    return undefined;
  // With no V to compare, wide weather is all but white in any one group.
  if (channels === 1 && mean("h") > SUSPECT_RISE * calibrated && !isWhite(work, alike, size, pairs)) return undefined;
  return channels === 2 ? [mean("h"), mean("v")] : [mean("h")];
}

/** The first gates of the groups of about this power, whether or not they are candidates. */
function groupsAlike(powers: Float32Array, gates: number, size: number, power: number, spread: number): number[] {
  const firsts: number[] = [];
  for (let first = 0; first + size <= gates; first += size) {
    let sum = 0;
    for (let gate = first; gate < first + size; gate++) sum += powers[gate];
    if (Math.abs(sum / (size * power) - 1) < spread) firsts.push(first);
  }
  return firsts;
}

/** Tests the lag product over all these groups at once: gate by gate, and summed in phase within each group. */
function isWhite({ planes }: Workspace, firsts: number[], size: number, pairs: number): boolean {
  // For noise, each term of these is exponential with a mean of 1.
  let [byGate, byGroup] = [0, 0];
  for (const first of firsts) {
    let [re, im, power] = [0, 0, 0];
    for (let gate = first; gate < first + size; gate++) {
      re += planes.lag1Re[gate];
      im += planes.lag1Im[gate];
      power += planes.powerH[gate];
      byGate += (pairs * (planes.lag1Re[gate] ** 2 + planes.lag1Im[gate] ** 2)) / planes.powerH[gate] ** 2;
    }
    byGroup += (size * pairs * (re * re + im * im)) / power ** 2;
  }
  const isChance = (sum: number, terms: number) => sum < terms + POOLED_DEVIATIONS * Math.sqrt(terms);
  return isChance(byGate, size * firsts.length) && isChance(byGroup, firsts.length);
}
