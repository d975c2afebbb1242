import { normAt, startOf, TO_NEXT } from "../kernels/tiles.ts";
import { floats, ints } from "../scratch.ts";
import { windowOf } from "../spectra/windows.ts";
import { pulseTimesSeconds, type Timing } from "../waveforms/timing.ts";
import type { Workspace } from "../workspace.ts";
import { eigenvectors, polynomials, powerProfile, underWindow } from "./basis.ts";
import { chooseInContext, type Site } from "./context.ts";
import { chooseAlone, fitsOf } from "./fits.ts";
import { CLUTTER_WIDTHS, type Hypotheses, hypothesesOf, WEATHER_WIDTHS } from "./hypotheses.ts";
import { type NotchResponse, notchResponseOf } from "./notch-response.ts";
import { restoreWeather } from "./restoration.ts";
import { TREES_REACH_MPS, treeProfiles } from "./trees.ts";

const MOST_VECTORS = 48;
/** Longer dwells are filtered in parts, since the tables grow as the square of the pulses. */
const MOST_PULSES = 128;
/** Beyond those that hold the clutter, these show what lies beside it. */
const SPARE_VECTORS = 10;
const LEAST_PART_PULSES = 32;
/** Of a dwell's pulses, the most that the filter may use up. */
const MOST_ORDER_SHARE = 0.625;
/** Clutter that is known beforehand is taken down to this share of the wanted echo. */
const KNOWN_RESIDUE = 0.02;

const own = {
  coefficients: [floats(), floats()],
  guideCoefficients: floats(),
  orders: ints(),
  holdsTrees: ints(),
  filteredCopy: floats(),
};

const flattened = (vectors: Float64Array[]): Float32Array =>
  Float32Array.from(vectors.flatMap((vector) => [...vector]));

/** Vectors that hold the widest clutter allowed for, down to 110 dB, and the spare ones. */
const vectorsFor = (widthRadPerSecond: number, spanSeconds: number): number =>
  Math.ceil(SPARE_VECTORS + 2.2 * Math.max(...CLUTTER_WIDTHS) * widthRadPerSecond * spanSeconds);

/** The most pulses that one filter should span. */
export function longestPart({ prtSeconds }: Timing, widthRadPerSecond: number): number {
  let pulses = MOST_PULSES;
  const spanSeconds = () => pulses * prtSeconds[prtSeconds.length - 1];
  while (pulses > LEAST_PART_PULSES && vectorsFor(widthRadPerSecond, spanSeconds()) > MOST_VECTORS) pulses /= 2;
  return pulses;
}

/**
 * Takes clutter out by projection at the dwell's own pulse times, with no window. `auto` uses the eigenvectors of the
 * clutter's covariance, and detects it. `regression` uses polynomials (Torres and Zrnić 1999), and filters every gate.
 */
export class ProjectionFilter {
  readonly #timing: Timing;
  readonly #vectors: Float64Array[];
  readonly #basis: Float32Array;
  readonly #mostOrder: number;
  readonly #profile: number[];
  readonly #hypotheses: Hypotheses | undefined;
  readonly #site: Site | undefined;
  readonly #fixedOrder: number | undefined;
  readonly #mostCorrelation: number;
  /** For each order from 0, the share of the clutter's power that it leaves. */
  readonly #residues = [1];
  #windowedBasis: Float32Array | undefined;
  #response: NotchResponse | undefined;

  /** `degree` is that of a regression whose order is not to follow the clutter. With `site`, `auto` goes by the gates around too. */
  constructor(
    kind: "auto" | "regression",
    timing: Timing,
    widthRadPerSecond: number,
    degree: number | null,
    site?: Site,
  ) {
    const times = pulseTimesSeconds(timing);
    const spanSeconds = times[times.length - 1];
    const radPerM = site?.trees ? (4 * Math.PI) / site.trees.wavelengthM : 0;
    // A polynomial of degree n follows a phase that turns by up to 2n over the dwell. Few trees reach so far, so fewer are spare.
    const forTrees = radPerM && Math.ceil(SPARE_VECTORS / 2 + (radPerM * TREES_REACH_MPS * spanSeconds) / 2);
    const wanted = Math.max(vectorsFor(widthRadPerSecond, spanSeconds), forTrees, (degree ?? 0) + 1);
    const count = Math.min(wanted, MOST_VECTORS, times.length);
    const vectors = kind === "auto" ? eigenvectors(times, widthRadPerSecond, count) : polynomials(times, count);
    const profileOf = (widths: number, offset = 0) =>
      powerProfile(vectors, times, widths * widthRadPerSecond, offset * widthRadPerSecond);
    this.#timing = timing;
    this.#vectors = vectors;
    this.#basis = flattened(vectors);
    this.#mostOrder = Math.min(count, Math.floor(MOST_ORDER_SHARE * times.length));
    this.#profile = profileOf(1);
    for (const [order, power] of this.#profile.entries()) {
      this.#residues.push(Math.max(this.#residues[order] - power / times.length, 0));
    }
    const turningMps = site?.trees?.turningMps ?? 0;
    const trees = radPerM
      ? treeProfiles((mps) => powerProfile(vectors, times, radPerM * Math.hypot(mps, turningMps)))
      : [];
    this.#hypotheses = kind === "auto" ? hypothesesOf(profileOf, trees, this.#mostOrder) : undefined;
    this.#site = site;
    this.#fixedOrder = degree === null ? undefined : Math.min(degree + 1, this.#mostOrder);
    this.#mostCorrelation = Math.exp(-0.5 * (WEATHER_WIDTHS[0] * widthRadPerSecond * timing.prtSeconds[0]) ** 2);
  }

  /**
   * Filters the series of the gates that are `allowed`, and returns each gate's order; undefined if all are 0. `known`
   * is clutter that was measured elsewhere, over the echo that is wanted. It is taken out even where it does not show,
   * and replaced by what is left of it.
   */
  remove(work: Workspace, allowed: Int32Array, known?: Float32Array): Int32Array | undefined {
    const { pulses, gates } = work.dwell;
    const coefficients = this.#project(work);
    const orders = this.#chooseOrders(work, allowed, coefficients);
    const residues = this.#residues;
    let filtered = 0;
    for (let gate = 0; gate < gates; gate++) {
      if (known && allowed[gate]) {
        while (orders[gate] < this.#mostOrder && known[gate] * residues[orders[gate]] > KNOWN_RESIDUE) orders[gate]++;
        known[gate] *= residues[orders[gate]];
      }
      work.notched[gate] = orders[gate] / pulses;
      filtered += orders[gate];
    }
    if (filtered === 0) return undefined;
    for (const [channel, parts] of coefficients.entries()) {
      work.kernels.subtract(work.series(channel), pulses, gates, this.#basis, this.#vectors.length, parts, orders);
    }
    return orders;
  }

  /** A filtered copy of H, which leaves the workspace's series and `notched` as they are. */
  filteredCopy(work: Workspace, allowed: Int32Array): Float32Array {
    const { pulses, gates } = work.dwell;
    const coefficients = this.#project(work);
    const orders = this.#chooseOrders(work, allowed, coefficients);
    const copy = own.filteredCopy.series(work);
    copy.set(work.series(0));
    work.kernels.subtract(copy, pulses, gates, this.#basis, this.#vectors.length, coefficients[0], orders);
    return copy;
  }

  /** Takes what `guide` has along each gate's vectors out of `series`. Both are under a Hann window. */
  removeAlong(work: Workspace, series: Float32Array, guide: Float32Array, orders: Int32Array): void {
    const { pulses, gates } = work.dwell;
    this.#windowedBasis ??= flattened(underWindow(this.#vectors, windowOf("hann", pulses)));
    const count = orders.reduce((most, order) => Math.max(most, order), 1);
    const basis = this.#windowedBasis.subarray(0, count * pulses);
    const coefficients = own.guideCoefficients.series(work, count);
    work.kernels.project(guide, pulses, gates, basis, count, coefficients);
    work.kernels.subtract(series, pulses, gates, basis, count, coefficients, orders);
  }

  /** Corrects covariances that were taken from the filtered series. */
  restore(work: Workspace, orders: Int32Array): void {
    restoreWeather(work, orders, own.holdsTrees.plane(work), this.prepare(), this.#mostCorrelation);
  }

  /** Builds the tables now, rather than at the first clutter. */
  prepare(): NotchResponse {
    this.#response ??= notchResponseOf(this.#vectors.slice(0, this.#mostOrder), this.#timing);
    return this.#response;
  }

  #project(work: Workspace): Float32Array[] {
    const { pulses, gates, channels } = work.dwell;
    const count = this.#vectors.length;
    return Array.from({ length: channels }, (_, channel) => {
      const out = own.coefficients[channel].series(work, count);
      work.kernels.project(work.series(channel), pulses, gates, this.#basis, count, out);
      return out;
    });
  }

  #chooseOrders(work: Workspace, allowed: Int32Array, coefficients: Float32Array[]): Int32Array {
    const { gates } = work.dwell;
    const count = this.#vectors.length;
    const orders = own.orders.plane(work).fill(0);
    const holdsTrees = own.holdsTrees.plane(work).fill(0);
    if (this.#hypotheses) {
      const fits = fitsOf(work, coefficients, count, this.#hypotheses);
      if (this.#site) chooseInContext(work, allowed, fits, this.#site, orders, holdsTrees);
      else chooseAlone(gates, allowed, fits, orders);
      return orders;
    }
    for (let gate = 0; gate < gates; gate++) {
      if (allowed[gate])
        orders[gate] = this.#fixedOrder ?? this.#orderOver(work.noiseH, coefficients, startOf(count, gate));
    }
    return orders;
  }

  /** Takes all that is in the first two coefficients for clutter, and follows it down to the noise. */
  #orderOver(noise: number, coefficients: Float32Array[], start: number): number {
    let strongest = 0;
    for (const parts of coefficients)
      strongest = Math.max(strongest, normAt(parts, start) + normAt(parts, start + TO_NEXT));
    const power = strongest / (this.#profile[0] + this.#profile[1]);
    if (strongest < 8 * noise) return 0;
    let order = 1;
    while (order < this.#mostOrder && power * this.#profile[order] > Math.max(noise / 2, 1e-9 * strongest)) order++;
    return order;
  }
}
