// SZ-2 (Torres, Zrnić and Dubel 2003, section 3.3). A long-PRT radial says how strong each trip is. The two strongest get
// their velocities from the coded dwell, and everything else is the long-PRT radial's.

import { GateFlag, type Radial } from "../data/radial.ts";
import { nyquistMps, unambiguousRangeM } from "../physics/propagation.ts";
import { fromDb, LN_PER_DB } from "../physics/units.ts";
import { complexes, floats, ints } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { Neighbours } from "./neighbours.ts";
import { tailShare } from "./second-trip.ts";
import { bestSqi, notchShareOf, unbiasedRad } from "./sz2-notch.ts";
import { Sz2Radial } from "./sz2-radial.ts";
import { firstBinAround, MOST_TRIPS, Trips } from "./trips.ts";
import { phaseOf } from "./unfold.ts";

const NONE = -1;
/** A trip must stand this far over the trips that are left as noise beside it, and the noise itself. */
const STRONG_OVER_REST = fromDb(-3);
const WEAK_OVER_REST = fromDb(3);
/** Clutter under this share of the weakest trip is left in. */
const HARMLESS_CLUTTER = 0.1;
const FAR_CLUTTER_DB = -15;
/** Each round of mending goes this many times as far as its residue, since the notch has taken half of that. */
const MENDING_GAIN = 1.7;
const MENDING_ROUNDS = 3;
/** Clutter swells and fades between the two sweeps, so this many times the long PRT's is allowed for. */
const CLUTTER_MARGIN = 3;
/** Clutter that is further than this over the strong trip shows in the coded dwell, which is the better guide. */
const MOST_HIDDEN_CLUTTER = 10;
/** The most that the strong trip's tails, or clutter that is left, may be of the weak trip. */
const MOST_LEAK = 0.25;
/** The weak trip's least SQI, as a share of the most that the notch allows: in a gate, and on average around it. */
const LEAST_WEAK_SQI = 0.55;
const LEAST_MEAN_WEAK_SQI = 0.72;
/** A filter that takes this much more of the power than it would of white noise has found clutter. */
const CLUTTER_SHARE = 0.2;

const own = {
  longPowers: floats(),
  strongTrips: ints(),
  weakTrips: ints(),
  powerRatios: floats(),
  clutterRatios: floats(),
  gatesToFilter: ints(),
  everyGate: ints(),
  unfilteredH: floats(),
  filteredPowers: floats(),
  /** H as it is cohered for the trip that is being measured. */
  cohered: floats(),
  strongLag2: complexes(),
  falls: floats(),
  fallsAround: new Neighbours(),
  mendingOrders: ints(),
  mendingFirstBins: ints(),
  mendingBinCounts: ints(),
  notchFirstBins: ints(),
  notchBinCounts: ints(),
  weakPowers: floats(),
  weakLag1: complexes(),
  weakSqis: floats(),
  weakSqisAround: new Neighbours(),
};

export interface Sz2Clutter {
  /**
   * Filters the first trip's series in the gates that are wanted, and sets `notched`. `known` is the clutter over the
   * weakest trip, and becomes what is left of it.
   */
  remove(wanted: Int32Array, known?: Float32Array): Int32Array | undefined;
  removeAlong(windowed: Float32Array, guide: Float32Array, orders: Int32Array): void;
  restore(orders: Int32Array): void;
}

/** One coded dwell. Powers are in units of the noise. */
export class Sz2 {
  readonly #work: Workspace;
  readonly #long: Radial;
  /** For each trip, from a gate of the dwell to that gate in the long-PRT radial. */
  readonly #shifts: number[];
  readonly #strong: Int32Array;
  readonly #weak: Int32Array;
  /** The strong trip's power over the weak one's. */
  readonly #ratios: Float32Array;
  /** The first trip's clutter over the weakest trip that is wanted. */
  readonly #clutter: Float32Array;
  readonly #mpsPerRad: number;

  constructor(work: Workspace, long: Radial) {
    const { firstGateM, gateSpacingM } = work.dwell;
    const tripM = unambiguousRangeM(work.timing.prtSeconds[0]);
    this.#work = work;
    this.#long = long;
    this.#shifts = Array.from({ length: MOST_TRIPS }, (_, trip) =>
      Math.round((firstGateM + trip * tripM - long.firstGateM) / gateSpacingM),
    );
    this.#strong = own.strongTrips.plane(work);
    this.#weak = own.weakTrips.plane(work);
    this.#ratios = own.powerRatios.plane(work);
    this.#clutter = own.clutterRatios.plane(work);
    this.#mpsPerRad = nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]) / Math.PI;
  }

  /** `isLongUnfiltered` says that the long PRT's powers still hold the clutter. */
  decode(
    mostRatioDb: number,
    clutter: Sz2Clutter | undefined,
    isLongUnfiltered: boolean,
  ): Pick<Radial, "fields" | "flags"> {
    const work = this.#work;
    const { gates } = work.dwell;
    const { lag1Re, lag1Im, powerH } = work.planes;
    const out = new Sz2Radial(work, this.#long);
    const wanted = this.#rankTrips();
    if (clutter && isLongUnfiltered) this.#hideClutter(out, clutter);
    const orders = !isLongUnfiltered && wanted.includes(1) ? clutter?.remove(wanted, this.#clutter) : undefined;
    const trips = new Trips(work);
    const cohered = trips.cohere(work.series(0), this.#strong, own.cohered.series(work));
    const first = work.lagProduct(cohered, cohered, 1, { re: lag1Re, im: lag1Im });
    const second = work.lagProduct(cohered, cohered, 2, own.strongLag2.plane(work));
    // The code whitens other trips at both lags, so R1/R2 gives the width where R0/R1 would not. ρ(2T)/ρ(T) = ρ(T)³.
    const falls = own.falls.plane(work);
    const { pulses } = work.dwell;
    for (let gate = 0; gate < gates; gate++) {
      const strong = this.#strong[gate];
      const pairs = ((pulses - strong - 1) * (pulses - 2)) / ((pulses - strong - 2) * (pulses - 1));
      const fall = Math.sqrt(
        (second.re[gate] ** 2 + second.im[gate] ** 2) / (first.re[gate] ** 2 + first.im[gate] ** 2),
      );
      falls[gate] = strong === NONE ? Number.NaN : pairs * fall;
    }
    let mended: Float32Array | undefined;
    if (orders && clutter) {
      work.power(cohered, powerH);
      mended = this.#mendLaterTrips(trips, clutter, orders);
      for (let gate = 0; gate < gates; gate++) if (this.#strong[gate] !== 0) orders[gate] = 0;
      clutter.restore(orders);
    }

    const [firstBins, counts] = this.#recoverStrong(out, falls, fromDb(mostRatioDb));
    const left = mended
      ? trips.notchedAgain(mended, 1, this.#strong, firstBins, counts)
      : trips.notched(0, this.#strong, firstBins, counts);
    this.#recoverWeak(out, trips.cohere(left, this.#weak, cohered));
    return { fields: out.fields, flags: out.flags };
  }

  /** Drops the weak trips that the strong one would swamp, and returns the notches that bare the others. */
  #recoverStrong(out: Sz2Radial, falls: Float32Array, mostRatio: number): Int32Array[] {
    const work = this.#work;
    const { pulses, gates, clipLevel } = work.dwell;
    const { lag1Re, lag1Im, peak } = work.planes;
    const mpsPerRad = this.#mpsPerRad;
    const [firstBins, counts] = [own.notchFirstBins.plane(work), own.notchBinCounts.plane(work)];
    // The tails grow so fast with the width that one gate's own estimate of it says little.
    const meanFalls = own.fallsAround.average(work, falls).means;
    for (let gate = 0; gate < gates; gate++) {
      const strong = this.#strong[gate];
      if (strong === NONE) continue;
      const rad = phaseOf(lag1Im[gate], lag1Re[gate]);
      const isClipped = peak[gate] >= clipLevel;
      const widthMps = mpsPerRad * Math.sqrt((-2 / 3) * Math.min(Math.log(falls[gate]), 0));
      out.recover(
        gate + this.#shifts[strong],
        -mpsPerRad * rad,
        work.notched[gate] > 0 || isClipped ? undefined : widthMps,
      );

      const weak = this.#weak[gate];
      if (weak === NONE) continue;
      const notchShare = notchShareOf(Math.abs(weak - strong), this.#refittedShare(gate));
      const ratio = this.#ratios[gate];
      const tails = (ratio * tailShare(Math.log(meanFalls[gate]) / 3, notchShare)) / (1 - notchShare);
      const isSwamped = tails > MOST_LEAK || (work.notched[gate] > 0 && this.#clutter[gate] > MOST_LEAK);
      if (isClipped || ratio > mostRatio || isSwamped) this.#weak[gate] = NONE;
      counts[gate] = Math.round(notchShare * pulses);
      // The notch is drawn towards zero velocity until it covers what is left of the clutter too.
      const reachRad = Math.PI * (notchShare - work.notched[gate]);
      const isDrawn = strong === 0 && work.notched[gate] > 0 && Math.abs(rad) > reachRad;
      firstBins[gate] = firstBinAround(isDrawn ? Math.sign(rad) * reachRad : rad, counts[gate], pulses);
    }
    return [firstBins, counts];
  }

  /** A weak trip that is wide, or is mostly something else, is not coherent in what the notch has left. */
  #recoverWeak(out: Sz2Radial, left: Float32Array): void {
    const work = this.#work;
    const { gates } = work.dwell;
    const { re, im } = work.lagProduct(left, left, 1, own.weakLag1.plane(work));
    const powers = work.power(left, own.weakPowers.plane(work));
    const sqis = own.weakSqis.plane(work);
    for (let gate = 0; gate < gates; gate++) {
      const weak = this.#weak[gate];
      const best = bestSqi(Math.abs(weak - this.#strong[gate]), this.#refittedShare(gate));
      sqis[gate] = weak === NONE ? Number.NaN : Math.sqrt(re[gate] ** 2 + im[gate] ** 2) / (best * powers[gate]);
    }
    const { means } = own.weakSqisAround.average(work, sqis);
    for (let gate = 0; gate < gates; gate++) {
      if (!(sqis[gate] > LEAST_WEAK_SQI && means[gate] > LEAST_MEAN_WEAK_SQI)) continue;
      const rad = phaseOf(im[gate], re[gate]);
      const velocityMps =
        -this.#mpsPerRad *
        (this.#weak[gate] === 0 ? unbiasedRad(rad, this.#strong[gate], this.#refittedShare(gate)) : rad);
      if (!Number.isNaN(velocityMps)) out.recover(gate + this.#shifts[this.#weak[gate]], velocityMps, undefined);
    }
  }

  /** The share of the spectrum in which the mending has fitted the clutter again. */
  #refittedShare(gate: number): number {
    return this.#strong[gate] > 0 ? this.#work.notched[gate] : 0;
  }

  /**
   * The clutter filter takes a part of a later trip too, and its lack looks like an echo at rest in the first. That part
   * is put back: the clutter's coefficients are fitted again to what lies outside the strong trip's half of the spectrum.
   * The fit is made under the window, which keeps the strong trip in that half. Returns H so mended and windowed.
   */
  #mendLaterTrips(trips: Trips, clutter: Sz2Clutter, orders: Int32Array): Float32Array | undefined {
    const work = this.#work;
    const { pulses, gates } = work.dwell;
    const { lag1Re, lag1Im } = work.planes;
    const mended = own.mendingOrders.plane(work);
    const [firstBins, counts] = [own.mendingFirstBins.plane(work), own.mendingBinCounts.plane(work)];
    for (let gate = 0; gate < gates; gate++) {
      mended[gate] = this.#strong[gate] > 0 && this.#weak[gate] !== NONE ? orders[gate] : 0;
      firstBins[gate] = firstBinAround(phaseOf(lag1Im[gate], lag1Re[gate]), pulses >> 1, pulses);
    }
    if (!mended.fill(0, gates).some(Boolean)) return undefined;
    const windowed = trips.windowed();
    counts.fill(pulses >> 1);
    for (let round = 0; round < MENDING_ROUNDS; round++) {
      const guide = trips.notchedAgain(windowed, MENDING_GAIN / pulses, this.#strong, firstBins, counts);
      clutter.removeAlong(windowed, guide, mended);
    }
    return windowed;
  }

  /** Where the coded dwell shows clutter, neither the first trip's powers nor the ranks of the trips can be trusted. */
  #hideClutter(out: Sz2Radial, clutter: Sz2Clutter): void {
    const work = this.#work;
    const h = work.series(0);
    const received = own.unfilteredH.series(work);
    received.set(h);
    if (!clutter.remove(own.everyGate.plane(work).fill(1))) return;
    const left = work.power(h, own.filteredPowers.plane(work));
    for (let gate = 0; gate < work.dwell.gates; gate++) {
      const at = gate + this.#shifts[0];
      if (!(left[gate] < (1 - work.notched[gate] - CLUTTER_SHARE) * work.planes.totalH[gate])) continue;
      this.#strong[gate] = this.#weak[gate] = NONE;
      if (at >= 0 && at < this.#long.gates) out.hideAsClutter(at);
    }
    h.set(received);
    work.notched.fill(0);
  }

  /** Chooses each gate's two trips, and returns 1 where the first trip's clutter must be filtered. */
  #rankTrips(): Int32Array {
    const { gates } = this.#work.dwell;
    const { SNRH = [], DBTH = [], CCORH = [] } = this.#long.fields;
    const { flags, gates: longGates } = this.#long;
    const wanted = own.gatesToFilter.plane(this.#work).fill(0);
    const powers = own.longPowers.take(this.#work, longGates);
    // An echo that clipped has no measured power, but it is the strongest.
    for (let at = 0; at < longGates; at++)
      powers[at] = flags[at] & GateFlag.saturated ? 1e9 : Math.exp(LN_PER_DB * SNRH[at]) || 0;
    const shifts = Int32Array.from(this.#shifts);
    for (let gate = 0; gate < gates; gate++) {
      let strong = NONE;
      let weak = NONE;
      let strongest = 0;
      let second = 0;
      let rest = 1;
      let clutter = 0;
      for (let trip = 0; trip < MOST_TRIPS; trip++) {
        const at = gate + shifts[trip];
        if (at < 0 || at >= longGates) continue;
        const power = powers[at];
        const ground = CCORH[at] < 0 ? power * (Math.exp(-LN_PER_DB * CCORH[at]) - 1) : 0;
        // Far clutter is rare, and cannot be filtered. What a filter took from there is more often weather at rest.
        if (trip > 0) rest += CCORH[at] < FAR_CLUTTER_DB ? ground : 0;
        else clutter = power === 0 && !Number.isNaN(DBTH[at]) ? Number.POSITIVE_INFINITY : ground;
        rest += Math.min(power, second);
        if (power > strongest) {
          weak = strong;
          second = strongest;
          strong = trip;
          strongest = power;
        } else if (power > second) {
          weak = trip;
          second = power;
        }
      }
      if (!(strongest > STRONG_OVER_REST * (second + rest))) strong = NONE;
      if (strong === NONE || !(second > WEAK_OVER_REST * rest)) weak = NONE;
      this.#strong[gate] = strong;
      this.#weak[gate] = weak;
      this.#ratios[gate] = strongest / second;
      const weakest = weak === NONE ? strongest : second;
      wanted[gate] = strong !== NONE && clutter > HARMLESS_CLUTTER * weakest ? 1 : 0;
      this.#clutter[gate] = Math.min(CLUTTER_MARGIN * clutter, MOST_HIDDEN_CLUTTER * strongest) / weakest;
    }
    return wanted;
  }
}
