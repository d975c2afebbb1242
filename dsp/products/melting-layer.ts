// Finds the melting layer as a sweep's rays arrive, and holds it through the sweeps that cannot see it. Limits with no other
// source are from the study `melting` of test/accuracy.
import type { Radial } from "../data/radial.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { BINS, binOfHeight, HeightProfile, heightOfBin, Means, type Ray } from "./height-profile.ts";
import { dipOfRhohv, fillShape, ringOfZ, type Sign, stepOfSpeed } from "./melting-signs.ts";

/** A front moves the layer by kilometres within a day, so an older one is no better than a guess. */
export const LAYER_HOLD_SECONDS = 6 * 3600;
/** Lower rays show changes over the ground as if they were changes with height. */
const LEAST_ELEVATION_DEG = 0.9;
/** Under this, only a ring is believed. */
const LEAST_STEEP_DEG = 2.5;
/** From this elevation, the wind adds little to the fall speed. */
const LEAST_VERTICAL_DEG = 85;
/** Giangrande et al. (2008) take a band to peak under 47 dBZ. Fading adds up to 4 dB, so a ray with more than this has met a convective core. */
const MOST_BAND_DBZ = 51;
/** So has one that stands this far over the mean band of its sweep, if it has that much (Steiner et al. 1995). */
export const MOST_OVER_BAND_DB = 10;
const LEAST_CORE_DBZ = 40;
const LEAST_SURE_RAYS = 2.5;
/** A ring shows in a third of the circle, and in most of the views that could show it. */
const LEAST_RING_VIEWS = 12;
const LEAST_SHOWING_SHARE = 0.7;
/** A dip of RHOHV aloft has few other causes, so its ring may be broken by cells. */
const LEAST_DIP_VIEWS = 7;
const LEAST_DIP_SHARE = 0.25;
/** An RHI's views are lines of their own through the air, so fewer will do. */
const LEAST_RHI_VIEWS = 6;
/** An arc this long is acted on while the ring is awaited, if the echo over it is weaker than that under it, as snow is. */
const LEAST_ARC_VIEWS = 4;
const LEAST_SNOW_DROP_DB = 1.5;
/** The layer reaches this many deviations each side of its middle. */
const EDGE_DEVIATIONS = 2;
/** That of a layer 450 m deep, which is usual (Fabry and Zawadzki 1995). Taking out the beam's width leaves no less. */
const USUAL_DEVIATION_M = 110;
/** A bright band outweighs the rest of the beam, which widens it more than the beam's own deviation (study `melting`). */
const BRIGHT_WIDENING = 1.3;
/** A sweep whose beam is twice as deep does not replace a layer that is newer than this. */
const FRESH_SECONDS = 900;
/** Longer than any turn of the antenna. */
const LONG_SWEEP_SECONDS = 300;
/** After its first rays, a sweep's profile changes slowly, and is searched at one ray in this many. */
const SEARCH_RAYS = 8;

/** The deviation of a Gaussian beam's two-way pattern, for each metre of range. */
export const beamSpreadOf = (beamwidthDeg: number): number => (beamwidthDeg * RAD_PER_DEG) / (4 * Math.sqrt(Math.LN2));

/** Heights are above the antenna. */
export interface Layer {
  bottomM: number;
  topM: number;
  /** The heights between which the sweep that found it saw it, and the deviation in height of its beam there. */
  seenFromM: number;
  seenToM: number;
  beamDeviationM: number;
  /** For each bin of that sweep, Z less that of the rain. */
  excessDb: Float32Array;
  /** The mean Z of that rain, and of the band at its peak. */
  rainDbz: number;
  peakDbz: number;
  seconds: number;
  /** False while too little of the sweep has shown it. */
  isSure: boolean;
}

export class MeltingLayer {
  /** That of the sweep under way. */
  readonly profile = new HeightProfile();
  readonly #shapeDb = new Means();
  readonly #beamSpread: number;
  #sweep = Number.NaN;
  #startSeconds = 0;
  #rays = 0;
  #found: Layer | undefined;
  #held: Layer | undefined;

  constructor(beamwidthDeg: number) {
    this.#beamSpread = beamSpreadOf(beamwidthDeg);
  }

  /** The layer that the sweep under way has shown beyond doubt. */
  get shown(): Layer | undefined {
    return this.#found?.isSure ? this.#found : undefined;
  }

  /** The best that is known at that time. */
  at(seconds: number): Layer | undefined {
    const [shown, held] = [this.shown, this.#held];
    const ageSeconds = held ? Math.abs(seconds - held.seconds) : Number.POSITIVE_INFINITY;
    if (!held || ageSeconds > LAYER_HOLD_SECONDS) return this.#found;
    if (!shown) return held;
    const isBlurred = shown.beamDeviationM > 2 * Math.max(held.beamDeviationM, USUAL_DEVIATION_M / 2);
    return isBlurred && ageSeconds < FRESH_SECONDS ? held : shown;
  }

  /** Takes over the layer that was found under another config. */
  follow(previous: MeltingLayer): void {
    this.#held = previous.shown ?? previous.#held;
  }

  /** Call it first for each radial. What a sweep shows as it ends is held, and what it showed on the way is not. */
  begin({ scan, timeUnixSeconds }: Radial): void {
    if (scan.sweep === this.#sweep) return;
    this.#hold();
    this.#sweep = scan.sweep;
    this.#startSeconds = timeUnixSeconds;
    this.#found = undefined;
    this.#rays = 0;
    this.profile.clear();
  }

  add(ray: Ray): void {
    const { radial } = ray;
    const elevationDeg = Math.min(radial.elevationDeg, 180 - radial.elevationDeg);
    const isRhi = radial.scan.mode === "rhi";
    if (isRhi && elevationDeg < LEAST_STEEP_DEG) return;
    const isVertical = elevationDeg >= LEAST_VERTICAL_DEG;
    // Overhead, heavier rays are the same band at a later time.
    const usualDbz =
      isVertical || !this.#found ? MOST_BAND_DBZ : Math.max(this.#found.peakDbz, LEAST_CORE_DBZ - MOST_OVER_BAND_DB);
    this.profile.add(ray, Math.min(usualDbz + MOST_OVER_BAND_DB, MOST_BAND_DBZ), isVertical);
    if (elevationDeg < LEAST_ELEVATION_DEG || this.profile.dbz.raysOver(0, BINS) === 0) return;
    if (++this.#rays > 2 * SEARCH_RAYS && this.#rays % SEARCH_RAYS !== 0) return;

    // A beam that stays put may never end its sweep, so what it shows for long enough is held too.
    if (Math.abs(radial.timeUnixSeconds - this.#startSeconds) > LONG_SWEEP_SECONDS) this.#hold();
    this.#found = this.#search(radial, elevationDeg, isVertical && !isRhi);
  }

  #hold(): void {
    if (this.shown) this.#held = this.at(this.shown.seconds);
  }

  #search(radial: Radial, elevationDeg: number, isVertical: boolean): Layer | undefined {
    const { profile } = this;
    const shapeDb = this.#shapeDb;
    fillShape(profile, shapeDb);
    const isDual = radial.fields.RHOHV !== undefined;
    const seen = isDual ? dipOfRhohv(profile, shapeDb) : isVertical ? undefined : ringOfZ(profile, shapeDb);
    const sign = isVertical && !seen?.isPlain ? stepOfSpeed(profile, shapeDb, radial.nyquistMps) : seen;
    if (!sign) return undefined;
    const isSteep = elevationDeg >= LEAST_STEEP_DEG;
    if (sign.isPlain && isSteep) return this.#layerOf(sign, radial, sign.rays >= LEAST_SURE_RAYS);

    // Near the ground, a low sweep is full of insects and clutter, which lower RHOHV too.
    if (sign.isGrounded && !isSteep) return undefined;
    const isDipAloft = isDual && !sign.isGrounded;
    if (sign.showingViews < (isDipAloft ? LEAST_DIP_SHARE : LEAST_SHOWING_SHARE) * sign.views) return undefined;
    const ringViews = isDipAloft && isSteep ? LEAST_DIP_VIEWS : LEAST_RING_VIEWS;
    const isRing = sign.showingViews >= (radial.scan.mode === "rhi" ? LEAST_RHI_VIEWS : ringViews);
    const isArc =
      sign.showingViews >= Math.max(LEAST_ARC_VIEWS, LEAST_SHOWING_SHARE * sign.views) &&
      (isDual || (isSteep && sign.rainDb - sign.snowDb >= LEAST_SNOW_DROP_DB));
    return isRing || isArc ? this.#layerOf(sign, radial, isRing) : undefined;
  }

  #layerOf({ centreM, deviationM, peakM, rainDb, snowDb }: Sign, radial: Radial, isSure: boolean): Layer {
    const { rangeM, dbz } = this.profile;
    const centre = binOfHeight(centreM);
    const beamDeviationM =
      this.#beamSpread * Math.sqrt(Math.max(rangeM.over(centre - 2, centre + 2) ** 2 - centreM ** 2, 0)) || 0;
    const ownVariance = deviationM ** 2 - (BRIGHT_WIDENING * beamDeviationM) ** 2;
    // A beam that is deeper than the layer says little of its depth.
    const mostM = USUAL_DEVIATION_M * (1 + (USUAL_DEVIATION_M / beamDeviationM) ** 2);
    const ownM = Math.sqrt(Math.max(ownVariance, Math.min(deviationM, USUAL_DEVIATION_M) ** 2));
    const halfM = EDGE_DEVIATIONS * Math.min(ownM, mostM);
    // A wide beam lifts the dip into the weak snow and lowers the peak into the rain. A narrow one shows the dip under the peak.
    const upperM = (centreM + peakM) / 2;
    const lowerM = Math.min(centreM, upperM);
    const seenFromM = lowerM - EDGE_DEVIATIONS * deviationM;
    const seenToM = upperM + EDGE_DEVIATIONS * deviationM;
    const excessDb = new Float32Array(BINS).map((_, bin) => {
      if (heightOfBin(bin) < seenFromM) return 0;
      return (heightOfBin(bin) > seenToM ? snowDb : this.#shapeDb.at(bin)) - rainDb || 0;
    });
    const peak = binOfHeight(peakM);
    const peakDbz = dbz.over(peak - 1, peak + 1);
    return {
      bottomM: Math.max(lowerM - halfM, 0),
      topM: upperM + halfM,
      seenFromM,
      seenToM,
      beamDeviationM,
      excessDb,
      rainDbz: peakDbz - excessDb[peak],
      peakDbz,
      seconds: radial.timeUnixSeconds,
      isSure,
    };
  }
}
