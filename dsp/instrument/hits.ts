// Pulses from other radars and bursts of Wi-Fi do not keep our time, so each hits a gate in one pulse and not the next.
// An echo can be predicted from the pulses around it and a hit cannot, so a hit shows even under ground, as a click does
// in a sound recording (Vaseghi and Rayner 1990).
import { codingOf } from "../ambiguity/trips.ts";
import type { Dwell, Samples } from "../data/dwell.ts";
import { planeLength } from "../kernels/kernels.ts";
import { realStartOf, TILE_GATES } from "../kernels/tiles.ts";
import { floats, gateFlags, ints } from "../scratch.ts";
import { Interpolator } from "./interpolation.ts";
import type { Mending } from "./mending.ts";

/** A series with fewer pulses cannot show what is usual in it. */
const LEAST_PULSES = 8;
/** −ln of the chance that a sample of white noise is taken for a hit. */
const SPIKE_LOG_ODDS = 19;
/** A narrow echo swells slowly. A spike must also be this far over the quieter pulses around it. */
const SUDDEN = 4;
/** A spike's skirts are the gates beside it, for as long as they are this far over their usual error. */
const SKIRT = 3;
/** A burst is this far over the usual error, on average over so many pulse lengths of range on either side. */
const BURST = 3.5;
const BURST_REACH = 8;
/** Each gate's part in that is capped, so that one spike does not condemn its neighbours. */
const MOST_IN_BURST = 8;
/** A burst covers the whole pulse if it is found in this share of the gates whose power is within this ratio of the floor. */
const WHOLE_SHARE = 0.8;
const QUIET_OVER_FLOOR = 3;
/** A pulse is searched if a tile's Σ excess² is over this. Noise gives 32, and the weakest burst about 300. */
const LEAST_ENERGY = 150;
/** A gate that clipped is mended, and is sound again, if its other pulses stay under this share of the clip level. Otherwise its echo clipped. */
const MOST_OF_CLIP_LEVEL = 0.5;

const own = {
  excess: floats(),
  energies: floats(),
  hits: gateFlags(),
  counts: gateFlags(),
  quietHits: ints(),
  runSums: floats(),
};
const interpolator = new Interpolator();

/** Makes the samples that were hit anew, in both channels, and returns their share. */
export function mendHits(mending: Mending, received: Samples): number {
  const { work, timing, dwell, coheringFactors } = mending;
  const { samples, pulses, channels, gates } = dwell;
  // In a stagger every second pulse may hold an overlay, or nothing at all, so the two sets are kept apart.
  const stride = timing.alternates ? 2 : 1;
  if (pulses < stride * LEAST_PULSES) return 0;
  const search = new Search(mending, stride);
  const series = Array.from({ length: channels }, (_, channel) => {
    const values = work.spareSeries(channel, dwell);
    work.kernels.unpack(samples, pulses, channels, gates, channel, coheringFactors, values);
    search.through(values);
    return values;
  });
  const { hits, counts } = search;
  if (!hits) {
    work.keepSeries(dwell);
    return 0;
  }
  // New samples are made for the first trip alone, so under a phase code they would cost an overlaid one more than a faint hit does.
  if (codingOf(dwell) === "none") search.completeBursts(hits);
  const out = mending.rewrite((from, to) => from === to || to.set(from));
  let mended = 0;
  for (let gate = 0; gate < gates; gate++) {
    if (counts[gate] === 0) continue;
    const isHit = hits.subarray(gate * pulses, (gate + 1) * pulses);
    const isClipped = mending.peaks[gate] >= dwell.clipLevel;
    const peak = isClipped ? peakBetween(isHit, received, dwell, gate) : mending.peaks[gate];
    if (isClipped && !(peak < MOST_OF_CLIP_LEVEL * dwell.clipLevel)) continue;
    let count = 0;
    for (let first = 0; first < stride; first++) {
      count += interpolator.fill({ dwell, series, coheringFactors, gate, isHit, first, stride }, out);
    }
    mended += count;
    if (count === counts[gate]) mending.peaks[gate] = peak;
  }
  return mended / (pulses * gates);
}

/** The largest |I| or |Q| of a gate's pulses that were not hit. */
function peakBetween(isHit: Uint16Array, samples: Samples, { pulses, channels, gates }: Dwell, gate: number): number {
  let peak = 0;
  for (let row = 0, at = 2 * gate; row < pulses * channels; row++, at += 2 * gates) {
    if (!isHit[Math.floor(row / channels)]) peak = Math.max(peak, Math.abs(samples[at]), Math.abs(samples[at + 1]));
  }
  return peak;
}

/** Gathers the hits of one dwell's channels. */
class Search {
  /** By gate and then pulse. Undefined while there is none. */
  hits: Uint16Array | undefined;
  /** For each gate. */
  readonly counts: Uint16Array;
  readonly #mending: Mending;
  readonly #stride: number;
  readonly #spike: number;
  readonly #excess: Float32Array;

  constructor(mending: Mending, stride: number) {
    const { work, dwell } = mending;
    this.#mending = mending;
    this.#stride = stride;
    this.counts = own.counts.take(work, dwell.gates).fill(0);
    this.#excess = own.excess.take(work, dwell.pulses * planeLength(dwell.gates));
    // Over a level from n samples, noise passes t with a chance of (1 + t/n)^−n. The filter has used two of them.
    const count = dwell.pulses / stride - 2;
    this.#spike = count * Math.expm1(SPIKE_LOG_ODDS / count);
  }

  through(series: Float32Array): void {
    const { work, dwell } = this.#mending;
    const { pulses, gates } = dwell;
    const energies = own.energies.take(work, this.#excess.length / TILE_GATES);
    work.kernels.outliers(series, pulses, gates, this.#stride, this.#excess, energies);
    for (let pulse = 0; pulse < pulses; pulse++) {
      // Each run of loud tiles is searched as one.
      for (let gate = 0, from = 0, at = pulse; from < gates; gate += TILE_GATES, at += pulses) {
        if (gate < gates && energies[at] > LEAST_ENERGY) continue;
        if (gate > from) {
          this.#findSpikes(pulse, from, Math.min(gate, gates));
          this.#findBursts(pulse, Math.max(from - TILE_GATES, 0), Math.min(gate + TILE_GATES, gates));
        }
        from = gate + TILE_GATES;
      }
    }
  }

  /** A burst that is in nearly all the quiet gates of a pulse is in the loud ones too, where ground may hide it. */
  completeBursts(hits: Uint16Array): void {
    const mending = this.#mending;
    const { pulses, gates } = mending.dwell;
    const [{ power }] = mending.surveys;
    const floor = mending.floorOf(power);
    const quietHits = own.quietHits.take(mending.work, pulses).fill(0);
    let quiet = 0;
    for (let gate = 0; gate < gates; gate++) {
      if (!(power[gate] > 0 && power[gate] < QUIET_OVER_FLOOR * floor)) continue;
      quiet++;
      for (let pulse = 0; this.counts[gate] > 0 && pulse < pulses; pulse++)
        quietHits[pulse] += hits[gate * pulses + pulse];
    }
    for (let pulse = 0; pulse < pulses; pulse++) {
      if (!(quietHits[pulse] > Math.max(WHOLE_SHARE * quiet, 2 * BURST_REACH))) continue;
      for (let gate = 0; gate < gates; gate++) if (this.#excessAt(pulse, gate) > 0) this.#mark(pulse, gate);
    }
  }

  #excessAt(pulse: number, gate: number): number {
    return this.#excess[realStartOf(this.#mending.dwell.pulses, gate) + pulse * TILE_GATES];
  }

  #mark(pulse: number, gate: number): void {
    const { work, dwell } = this.#mending;
    this.hits ??= own.hits.take(work, dwell.pulses * dwell.gates).fill(0);
    this.counts[gate] += 1 - this.hits[gate * dwell.pulses + pulse];
    this.hits[gate * dwell.pulses + pulse] = 1;
  }

  #findSpikes(pulse: number, from: number, to: number): void {
    const { gates } = this.#mending.dwell;
    for (let gate = from; gate < to; gate++) {
      const excess = this.#excessAt(pulse, gate);
      if (excess <= this.#spike) continue;
      if (excess <= SUDDEN * Math.max(this.#beside(pulse, gate, -1), this.#beside(pulse, gate, 1))) continue;
      for (let near = gate - 1; near >= 0 && this.#excessAt(pulse, near) > SKIRT; near--) this.#mark(pulse, near);
      for (; gate < gates && this.#excessAt(pulse, gate) > SKIRT; gate++) this.#mark(pulse, gate);
    }
  }

  /** The quietest of the next three pulses on one side. Those at the ends are predicted from one side only, so a hit spoils them too. */
  #beside(pulse: number, gate: number, sign: number): number {
    const stride = this.#stride;
    const { pulses } = this.#mending.dwell;
    let least = Number.POSITIVE_INFINITY;
    for (let step = 1; step <= 3; step++) {
      const other = pulse + sign * step * stride;
      if (sign < 0 ? other < 2 * stride : other >= pulses - 2 * stride) return 0;
      least = Math.min(least, this.#excessAt(other, gate));
    }
    return least;
  }

  #findBursts(pulse: number, from: number, to: number): void {
    const { work, oversampling, dwell } = this.#mending;
    const { pulses, gates } = dwell;
    const reach = Math.round(BURST_REACH * oversampling);
    const length = 2 * reach + 1;
    if (length > gates) return;
    // The window stops at the radial's ends, and keeps its length.
    const startOf = (gate: number) => Math.max(Math.min(gate - reach, gates - length), 0);
    const excess = this.#excess;
    const sums = own.runSums.take(work, gates + 1);
    sums[startOf(from)] = 0;
    for (let gate = startOf(from), end = startOf(to - 1) + length, sum = 0; gate < end; gate++) {
      sum += Math.min(excess[realStartOf(pulses, gate) + pulse * TILE_GATES], MOST_IN_BURST);
      sums[gate + 1] = sum;
    }
    for (let gate = from; gate < to; gate++) {
      const start = startOf(gate);
      if (sums[start + length] - sums[start] > BURST * length && this.#excessAt(pulse, gate) > 0)
        this.#mark(pulse, gate);
    }
  }
}
