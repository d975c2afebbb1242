// SZ-2 (Torres, Zrnić and Dubel 2003, section 3.3). A long-PRT radial says how strong each trip is. The two strongest get
// their velocities from the coded dwell, and everything else is the long-PRT radial's.
import { fieldEntries, GateFlag, type Radial } from "../data/radial.ts";
import { nyquistMps, unambiguousRangeM } from "../physics/propagation.ts";
import { fromDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";
import { tailShare } from "./second-trip.ts";
import { firstBinAround, MOST_TRIPS, Trips } from "./trips.ts";

const NONE = -1;
const LN_PER_DB = Math.LN10 / 10;
/** A trip must stand this far over the trips that are left as noise beside it, and the noise itself. */
const STRONG_OVER_REST = fromDb(-3);
const WEAK_OVER_REST = fromDb(3);
/** Clutter under this share of the weakest trip is left in. */
const HARMLESS_CLUTTER = 0.1;
const FAR_CLUTTER_DB = -15;
/** Each round of mending goes this many times as far as its residue, since the notch has taken half of that. */
const MENDING_GAIN = 1.7;
const MENDING_ROUNDS = 3;
const UNMENDED_SHARE = 0.01;
/** A long PRT cannot tell widths apart past this share of its Nyquist velocity. */
const WIDEST_SHARE = 0.45;

export interface Sz2Clutter {
  /** Filters the first trip's series in the gates that are wanted, and sets `notched`. */
  remove(wanted: Int32Array): Int32Array | undefined;
  removeAlong(guide: Float32Array, orders: Int32Array): void;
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
  readonly #flags: Uint16Array;

  constructor(work: Workspace, long: Radial, flags: Uint16Array) {
    const { firstGateM, gateSpacingM } = work.dwell;
    const tripM = unambiguousRangeM(work.timing.prtSeconds[0]);
    this.#work = work;
    this.#long = long;
    this.#flags = flags;
    this.#shifts = Array.from({ length: MOST_TRIPS }, (_, trip) =>
      Math.round((firstGateM + trip * tripM - long.firstGateM) / gateSpacingM),
    );
    this.#strong = work.intPlane("strong");
    this.#weak = work.intPlane("weak");
    this.#ratios = work.plane("ratios");
  }

  decode(mostRatioDb: number, clutter: Sz2Clutter | undefined): Pick<Radial, "fields" | "flags"> {
    const work = this.#work;
    const { pulses, gates } = work.dwell;
    const { lag1Re, lag1Im, peak } = work.planes;
    const wanted = this.#rankTrips();
    const orders = wanted.includes(1) ? clutter?.remove(wanted) : undefined;
    const trips = new Trips(work);
    if (orders && clutter) this.#mendLaterTrips(trips, clutter, orders);
    const cohered = trips.cohered("cohered", work.series(0), this.#strong);
    const [first, second] = [
      work.lagProduct("lag 1", cohered, cohered, 1),
      work.lagProduct("lag 2", cohered, cohered, 2),
    ];
    lag1Re.set(first.re);
    lag1Im.set(first.im);
    if (orders && clutter) {
      work.planes.powerH.set(work.lagProduct("H", cohered, cohered, 0).re);
      for (let gate = 0; gate < gates; gate++) if (this.#strong[gate] !== 0) orders[gate] = 0;
      clutter.restore(orders);
    }

    const out = this.#copyLong();
    const mpsPerRad = nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]) / Math.PI;
    const [firstBins, counts] = [work.intPlane("first bins"), work.intPlane("counts")];
    const mostRatio = fromDb(mostRatioDb);
    for (let gate = 0; gate < gates; gate++) {
      const strong = this.#strong[gate];
      if (strong === NONE) continue;
      const at = gate + this.#shifts[strong];
      const rad = Math.atan2(lag1Im[gate], lag1Re[gate]);
      // The code whitens other trips at both lags, so R1/R2 gives the width where R0/R1 would not. ρ(2T)/ρ(T) = ρ(T)³.
      const fall = Math.sqrt(
        (second.re[gate] ** 2 + second.im[gate] ** 2) / (first.re[gate] ** 2 + first.im[gate] ** 2),
      );
      const pairs = ((pulses - strong - 1) * (pulses - 2)) / ((pulses - strong - 2) * (pulses - 1));
      const logCorrelation = Math.min(Math.log(fall * pairs), 0) / 3;
      const isClipped = peak[gate] >= work.dwell.clipLevel;
      this.#recover(
        out,
        at,
        -mpsPerRad * rad,
        work.notched[gate] > 0 || isClipped ? undefined : mpsPerRad * Math.sqrt(-2 * logCorrelation),
      );

      const weak = this.#weak[gate];
      if (weak === NONE) continue;
      const notchShare = Math.abs(weak - strong) === 2 ? 0.5 : 0.75;
      const leak =
        tailShare(Math.exp(logCorrelation), notchShare) / (1 - notchShare) +
        (strong > 0 ? UNMENDED_SHARE * work.notched[gate] : 0);
      if (isClipped || this.#ratios[gate] > mostRatio || this.#ratios[gate] * leak > 1) this.#weak[gate] = NONE;
      counts[gate] = Math.round(notchShare * pulses);
      // The notch is drawn towards zero velocity until it covers what is left of the clutter too.
      const reachRad = Math.PI * (notchShare - work.notched[gate]);
      const isDrawn = strong === 0 && work.notched[gate] > 0 && Math.abs(rad) > reachRad;
      firstBins[gate] = firstBinAround(isDrawn ? Math.sign(rad) * reachRad : rad, counts[gate], pulses);
    }

    const left = trips.cohered("cohered", trips.notched(0, this.#strong, firstBins, counts), this.#weak);
    const weakLag = work.lagProduct("lag 1", left, left, 1);
    for (let gate = 0; gate < gates; gate++) {
      if (this.#weak[gate] === NONE) continue;
      const rad = Math.atan2(weakLag.im[gate], weakLag.re[gate]);
      this.#recover(out, gate + this.#shifts[this.#weak[gate]], -mpsPerRad * rad, undefined);
    }
    return out;
  }

  /**
   * The clutter filter takes a part of a later trip too, and its lack looks like an echo at rest in the first. That part
   * is put back: the clutter's coefficients are fitted again to what lies outside the strong trip's half of the spectrum.
   */
  #mendLaterTrips(trips: Trips, clutter: Sz2Clutter, orders: Int32Array): void {
    const work = this.#work;
    const { pulses, gates } = work.dwell;
    const [mended, firstBins, counts] = ["mended", "first bins", "counts"].map((name) => work.intPlane(name));
    for (let gate = 0; gate < gates; gate++) mended[gate] = this.#strong[gate] > 0 ? orders[gate] : 0;
    if (!mended.fill(0, gates).some(Boolean)) return;
    const cohered = trips.cohered("cohered", work.series(0), this.#strong);
    const { re, im } = work.lagProduct("lag 1", cohered, cohered, 1);
    for (let gate = 0; gate < gates; gate++)
      firstBins[gate] = firstBinAround(Math.atan2(im[gate], re[gate]), pulses >> 1, pulses);
    for (let round = 0; round < MENDING_ROUNDS; round++) {
      clutter.removeAlong(
        trips.sharplyNotched(MENDING_GAIN, this.#strong, firstBins, counts.fill(pulses >> 1)),
        mended,
      );
    }
  }

  /** Chooses each gate's two trips, and returns 1 where the first trip's clutter must be filtered. */
  #rankTrips(): Int32Array {
    const { gates } = this.#work.dwell;
    const { SNRH = [], DBTH = [], CCORH = [] } = this.#long.fields;
    const { flags, gates: longGates } = this.#long;
    const wanted = this.#work.intPlane("wanted").fill(0);
    for (let gate = 0; gate < gates; gate++) {
      let strong = NONE;
      let weak = NONE;
      let strongest = 0;
      let second = 0;
      let rest = 1;
      let clutter = 0;
      for (let trip = 0; trip < MOST_TRIPS; trip++) {
        const at = gate + this.#shifts[trip];
        if (at < 0 || at >= longGates) continue;
        // An echo that clipped has no measured power, but it is the strongest.
        const power = flags[at] & GateFlag.saturated ? 1e9 : Math.exp(LN_PER_DB * SNRH[at]) || 0;
        const ground = CCORH[at] < 0 ? power * (Math.exp(-LN_PER_DB * CCORH[at]) - 1) : 0;
        // Far clutter is rare, and cannot be filtered. What a filter took from there is more often weather at rest.
        if (trip > 0) rest += CCORH[at] < FAR_CLUTTER_DB ? ground : 0;
        else clutter = power === 0 && !Number.isNaN(DBTH[at]) ? Number.POSITIVE_INFINITY : ground;
        rest += Math.min(power, second);
        if (power > strongest) [weak, second, strong, strongest] = [strong, strongest, trip, power];
        else if (power > second) [weak, second] = [trip, power];
      }
      if (!(strongest > STRONG_OVER_REST * (second + rest))) strong = NONE;
      if (strong === NONE || !(second > WEAK_OVER_REST * rest)) weak = NONE;
      this.#strong[gate] = strong;
      this.#weak[gate] = weak;
      this.#ratios[gate] = strongest / second;
      // Filtering harms a later trip that is strong, so there the clutter must be as strong as the first trip.
      const harmless = (strong === 0 ? HARMLESS_CLUTTER : 1) * (weak === NONE ? strongest : second);
      wanted[gate] = strong !== NONE && clutter > harmless ? 1 : 0;
    }
    return wanted;
  }

  /** The long-PRT radial, with every echo's velocity marked as overlaid until it is recovered. */
  #copyLong(): Pick<Radial, "fields" | "flags"> {
    const long = this.#long;
    const fields: Radial["fields"] = {};
    for (const [name, values] of fieldEntries(long.fields)) {
      fields[name] = this.#work.floats(`unfolded ${name}`, long.gates);
      if (name === "VRADH" || name === "WRADH") fields[name].fill(Number.NaN);
      else fields[name].set(values);
    }
    const { SNRH = [] } = long.fields;
    for (let gate = 0; gate < long.gates; gate++) {
      this.#flags[gate] =
        (long.flags[gate] & ~GateFlag.incoherent) | (Number.isNaN(SNRH[gate]) ? 0 : GateFlag.overlaid);
    }
    return { fields, flags: this.#flags };
  }

  /** With no width of its own, a trip takes the long PRT's if that is narrow enough to be measured. */
  #recover(
    { fields, flags }: Pick<Radial, "fields" | "flags">,
    at: number,
    velocityMps: number,
    ownWidthMps: number | undefined,
  ): void {
    const longWidthMps = this.#long.fields.WRADH?.[at] ?? Number.NaN;
    const widthMps = ownWidthMps ?? (longWidthMps < WIDEST_SHARE * this.#long.nyquistMps ? longWidthMps : Number.NaN);
    if (fields.VRADH) fields.VRADH[at] = velocityMps;
    if (fields.WRADH) fields.WRADH[at] = widthMps;
    flags[at] = (flags[at] & ~GateFlag.overlaid) | (Number.isNaN(widthMps) ? GateFlag.incoherent : 0);
  }
}
