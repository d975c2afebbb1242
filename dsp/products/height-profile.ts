// A sweep's mean profiles in height, as in quasi-vertical profiles (Ryzhkov et al. 2016), gathered as its rays arrive.
import type { Radial } from "../data/radial.ts";
import { Screen } from "../screening/kinds.ts";

export const BIN_M = 50;
/** Snow melts under 6 km everywhere, and the profile must show the snow over that. */
export const BINS = 140;
/** A ray counts less as it ages, so that a beam that never moves follows the layer. */
const MEMORY_SECONDS = 300;
/** Under this SNR, an error in the noise level would look like a dip of RHOHV. */
const LEAST_POLARIMETRIC_SNR_DB = 6;
/** A ray's profile is drawn across a gap of this many bins, besides those between two gates. */
const MOST_GAP_BINS = 3;
/** Rays that look through different air are kept apart in this many views: sectors of a PPI, or of an RHI. */
export const VIEWS = 36;
const RHI_VIEW_DEG = 2.5;

export const heightOfBin = (bin: number): number => (bin + 0.5) * BIN_M;

export const binOfHeight = (heightM: number): number => Math.floor(heightM / BIN_M);

/** The mean of one quantity in each bin. A bin's weight is the number of rays in it, less what they have aged. */
export class Means {
  readonly sums = new Float32Array(BINS);
  readonly weights = new Float32Array(BINS);

  /** NaN where there is nothing. */
  at(bin: number): number {
    return this.sums[bin] / this.weights[bin];
  }

  /** Over the bins from `first` to `last`, which may lie outside the profile. */
  over(first: number, last: number): number {
    let sum = 0;
    let weight = 0;
    for (let bin = Math.max(first, 0); bin <= last && bin < BINS; bin++) {
      sum += this.sums[bin];
      weight += this.weights[bin];
    }
    return sum / weight;
  }

  /** The most rays in any of those bins. */
  raysOver(first: number, last: number): number {
    let rays = 0;
    for (let bin = Math.max(first, 0); bin <= last && bin < BINS; bin++) rays = Math.max(rays, this.weights[bin]);
    return rays;
  }

  add(values: Float32Array): void {
    for (let bin = 0; bin < BINS; bin++) {
      if (Number.isNaN(values[bin])) continue;
      this.sums[bin] += values[bin];
      this.weights[bin]++;
    }
  }

  scale(factor: number): void {
    for (let bin = 0; bin < BINS; bin++) {
      this.sums[bin] *= factor;
      this.weights[bin] *= factor;
    }
  }
}

/** One ray, as the profile needs it. `heightsM` and `screened` are by gate. */
export interface Ray {
  radial: Radial;
  heightsM: Float32Array;
  screened: Uint8Array;
  /** Corrected for attenuation, where that can be done. */
  dbz: Float32Array;
}

export class HeightProfile {
  readonly dbz = new Means();
  /** From each bin to the next within one ray, so that cells which fill only some heights do not shape the profile. */
  readonly stepDb = new Means();
  readonly rhohv = new Means();
  readonly zdrDb = new Means();
  /** The velocity as a phasor, since it may fold. Only rays that point up give it. */
  readonly velocityRe = new Means();
  readonly velocityIm = new Means();
  readonly rangeM = new Means();
  /** What shows the band in each view: RHOHV with two channels, and Z with one. */
  readonly byView = Array.from({ length: VIEWS }, () => new Means());
  /** The lowest bin that any gate lay in, with an echo or without. */
  lowestBin = BINS;
  readonly #all = [this.dbz, this.stepDb, this.rhohv, this.zdrDb, this.velocityRe, this.velocityIm, this.rangeM].concat(
    this.byView,
  );
  readonly #binned = new Float32Array(BINS);
  readonly #counts = new Float32Array(BINS);
  #agedSeconds = Number.NaN;

  clear(): void {
    for (const means of this.#all) means.scale(0);
    this.lowestBin = BINS;
    this.#agedSeconds = Number.NaN;
  }

  /** A ray whose reflectivity passes `mostDbz` in any bin is left out. */
  add(ray: Ray, mostDbz: number, isVertical: boolean): void {
    const { radial, heightsM } = ray;
    const { SNRH, RHOHV, ZDR, VRADH } = radial.fields;
    this.#age(radial.timeUnixSeconds);
    this.lowestBin = Math.min(this.lowestBin, Math.max(binOfHeight(heightsM[0]), 0));
    const binned = this.#binned;
    if (!SNRH || this.#bin(ray, (gate) => ray.dbz[gate]) === 0 || binned.some((dbz) => dbz > mostDbz)) return;
    const view = radial.scan.mode === "rhi" ? radial.elevationDeg / RHI_VIEW_DEG : (radial.azimuthDeg * VIEWS) / 360;
    this.dbz.add(binned);
    const ofView = this.byView[Math.floor(Math.abs(view)) % VIEWS];
    if (!RHOHV) ofView.add(binned);
    for (let bin = 0; bin < BINS; bin++) binned[bin] = bin + 1 < BINS ? binned[bin + 1] - binned[bin] : Number.NaN;
    this.stepDb.add(binned);

    const gather = (means: Means, valueAt: (gate: number) => number) => {
      this.#bin(ray, valueAt);
      means.add(binned);
    };
    gather(this.rangeM, (gate) => radial.firstGateM + gate * radial.gateSpacingM);
    if (RHOHV && ZDR) {
      gather(this.rhohv, (gate) => (SNRH[gate] >= LEAST_POLARIMETRIC_SNR_DB ? RHOHV[gate] : Number.NaN));
      ofView.add(binned);
      gather(this.zdrDb, (gate) => (SNRH[gate] >= LEAST_POLARIMETRIC_SNR_DB ? ZDR[gate] : Number.NaN));
    }
    if (isVertical && VRADH) {
      gather(this.velocityRe, (gate) => Math.cos((Math.PI * VRADH[gate]) / radial.nyquistMps));
      gather(this.velocityIm, (gate) => Math.sin((Math.PI * VRADH[gate]) / radial.nyquistMps));
    }
  }

  /** Once a second at most, which spares the time. */
  #age(seconds: number): void {
    const passedSeconds = Math.abs(seconds - this.#agedSeconds);
    if (passedSeconds < 1) return;
    if (passedSeconds >= 1) for (const means of this.#all) means.scale(Math.exp(-passedSeconds / MEMORY_SECONDS));
    this.#agedSeconds = seconds;
  }

  /** Leaves in `#binned` the ray's mean of a value over its gates of weather, and returns how many bins have one. */
  #bin({ heightsM, screened }: Ray, valueAt: (gate: number) => number): number {
    const binned = this.#binned.fill(0);
    const counts = this.#counts.fill(0);
    for (let gate = 0; gate < heightsM.length; gate++) {
      const bin = binOfHeight(heightsM[gate]);
      if (bin >= BINS) break;
      if (screened[gate] !== Screen.weather || !(bin >= 0)) continue;
      const value = valueAt(gate);
      if (!Number.isFinite(value)) continue;
      binned[bin] += value;
      counts[bin]++;
    }
    const mostGap = MOST_GAP_BINS + ((heightsM[1] - heightsM[0]) / BIN_M || 0) + 1;
    let filled = 0;
    for (let bin = 0, last = Number.NEGATIVE_INFINITY; bin < BINS; bin++) {
      binned[bin] /= counts[bin];
      if (counts[bin] === 0) continue;
      if (bin - last <= mostGap)
        for (let gap = last + 1; gap < bin; gap++)
          binned[gap] = binned[last] + ((binned[bin] - binned[last]) * (gap - last)) / (bin - last);
      last = bin;
      filled++;
    }
    return filled;
  }
}
