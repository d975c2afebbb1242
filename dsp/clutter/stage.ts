import type { Config } from "../../config/schema/index.ts";
import { gatesInReach, Stagger } from "../ambiguity/stagger.ts";
import type { Sz2Clutter } from "../ambiguity/sz2.ts";
import { Cache } from "../data/cache.ts";
import { partOf } from "../data/dwell.ts";
import { GateFlag } from "../data/radial.ts";
import { Covariance } from "../kernels/kernels.ts";
import { complexes, floats } from "../scratch.ts";
import { pairWeights } from "../waveforms/timing.ts";
import { Hidden, Workspace } from "../workspace.ts";
import { gatesToFilter } from "./bypass.ts";
import { longestPart, ProjectionFilter } from "./projection.ts";
import { hideGroundResidue } from "./residue.ts";
import { Sachi } from "./sachi.ts";
import { SpectralFilter } from "./spectral.ts";
import { clutterWidthMps, turningPartMps } from "./width.ts";

const MOST_PLANS = 24;
/** Fewer pulses cannot tell clutter from weather, and a spectrum needs more. */
export const LEAST_FILTERED_PULSES = 8;
const LEAST_SPECTRAL_PULSES = 12;
const LEAST_SACHI_PULSES = 24;
const MOST_SPECTRAL_PULSES = 1024;

const own = {
  meanCovariances: floats(),
  hiddenShares: floats(),
  meanOverlays: floats(),
  filteredPower: floats(),
  filteredProduct: complexes(),
};

type Settings = Config["processing"]["clutter"];
type Method = "auto" | "regression" | "gmap" | "clean-ap" | "sachi";

/** Chooses the filter that suits each dwell, keeps its tables, and leaves the weather's covariances in the workspace. */
export class ClutterStage {
  readonly #settings: Settings;
  readonly #beamwidthDeg: number;
  readonly #radarConstantDb: number | null;
  readonly #note: (message: string) => void;
  readonly #projections = new Cache<ProjectionFilter>(MOST_PLANS);
  readonly #spectrals = new Cache<SpectralFilter>(MOST_PLANS);
  readonly #sachis = new Cache<Sachi>(MOST_PLANS);
  #partWork: Workspace | undefined;
  /** Whether the last dwell's series were filtered too, and not only its covariances. */
  hasFilteredSeries = false;

  constructor(
    settings: Settings,
    beamwidthDeg: number,
    radarConstantDb: number | null,
    note: (message: string) => void,
  ) {
    this.#settings = settings;
    this.#beamwidthDeg = beamwidthDeg;
    this.#radarConstantDb = radarConstantDb;
    this.#note = note;
  }

  /** A stagger's covariances are measured here with or without a filter, since the two are interwoven. */
  run(work: Workspace, stagger: Stagger | undefined): void {
    const method = this.#methodFor(work);
    const widthRadPerSecond = method ? this.#widthRadPerSecond(work) : 0;
    const isProjection = method === "auto" || method === "regression";
    const projects = isProjection || (method === "sachi" && stagger?.hasOverlays);
    const longest = projects ? longestPart(work.timing, widthRadPerSecond) : MOST_SPECTRAL_PULSES;
    this.hasFilteredSeries = isProjection && work.dwell.pulses <= longest;
    if (method && work.dwell.pulses <= longest) {
      this.#filter(work, stagger, method, widthRadPerSecond);
    } else {
      stagger?.measure();
      if (method) this.#filterInParts(work, stagger, method, widthRadPerSecond, longest);
    }
    if (method === "auto" && this.#settings.context) hideGroundResidue(work);
  }

  /** A phase code needs the filtered pulses themselves, which only a projection gives. */
  forSz2(work: Workspace): Sz2Clutter | undefined {
    if (this.#settings.filter === "none") return undefined;
    const widthRadPerSecond = this.#widthRadPerSecond(work);
    const filter = this.#projection(work, "auto", widthRadPerSecond);
    const isShort = work.dwell.pulses <= longestPart(work.timing, widthRadPerSecond);
    if (isShort) filter.prepare();
    return {
      remove: (wanted, known) => filter.remove(work, wanted, known),
      removeAlong: (series, guide, orders) => filter.removeAlong(work, series, guide, orders),
      restore: (orders) => isShort && filter.restore(work, orders),
    };
  }

  #methodFor({ timing, dwell, noiseH }: Workspace): Method | undefined {
    const { filter } = this.#settings;
    if (filter === "none") return undefined;
    if (dwell.pulses < LEAST_FILTERED_PULSES)
      return void this.#note(`Dwells of under ${LEAST_FILTERED_PULSES} pulses are not filtered for clutter.`);
    if (filter === "auto") return filter;
    if (noiseH > 0) {
      if (filter === "regression") return filter;
      if (timing.isSteady && dwell.pulses >= LEAST_SPECTRAL_PULSES) return filter === "sachi" ? "gmap" : filter;
      if (timing.alternates && timing.ratio?.long === 3 && dwell.pulses >= LEAST_SACHI_PULSES) return "sachi";
    }
    const needs =
      filter === "regression"
        ? ""
        : `, and ${LEAST_SPECTRAL_PULSES} steady pulses or ${LEAST_SACHI_PULSES} at a 2/3 stagger`;
    this.#note(`The ${filter} filter needs a noise level${needs}. Where those are lacking, auto runs instead.`);
    return "auto";
  }

  #widthRadPerSecond({ dwell, wavelengthM }: Workspace): number {
    const widthMps = this.#settings.width_mps ?? clutterWidthMps(dwell, wavelengthM, this.#beamwidthDeg);
    return (4 * Math.PI * widthMps) / wavelengthM;
  }

  #projection(
    { timing, wavelengthM }: Workspace,
    kind: "auto" | "regression",
    widthRadPerSecond: number,
  ): ProjectionFilter {
    const degree = kind === "regression" ? this.#settings.regression_order : null;
    return this.#projections.get(`${kind} ${timing.key} ${widthRadPerSecond}`, () => {
      const { context, width_mps: setWidthMps } = this.#settings;
      const widthMps = (widthRadPerSecond * wavelengthM) / (4 * Math.PI);
      // A width that is set is that of all the site's clutter.
      const trees = setWidthMps === null ? { wavelengthM, turningMps: turningPartMps(widthMps) } : undefined;
      const site = kind === "auto" && context ? { radarConstantDb: this.#radarConstantDb, widthMps, trees } : undefined;
      return new ProjectionFilter(kind, timing, widthRadPerSecond, degree, site);
    });
  }

  #filter(work: Workspace, stagger: Stagger | undefined, method: Method, widthRadPerSecond: number): void {
    const { dwell, timing } = work;
    const allowed = gatesToFilter(this.#settings.bypass, work, gatesInReach(work));
    const key = `${method} ${timing.key} ${widthRadPerSecond}`;
    const widthRadPerPulse = widthRadPerSecond * timing.prtSeconds[0];
    if (method === "auto" || method === "regression") {
      const filter = this.#projection(work, method, widthRadPerSecond);
      filter.prepare();
      const orders = allowed && filter.remove(work, allowed);
      if (stagger) stagger.measure();
      else if (orders) measureFiltered(work, orders);
      if (orders) filter.restore(work, orders);
      if (orders) stagger?.subtractLeak();
    } else if (method === "sachi" && stagger) {
      const startsShort = timing.spacingSeconds[0] === timing.prtSeconds[0];
      const sachi = this.#sachis.get(key, () => new Sachi(dwell.pulses, startsShort, widthRadPerPulse / 2));
      // SACHI gives no filtered pulses, and the far echoes must be had without the clutter that they arrive with.
      const projection = allowed && stagger.hasOverlays && this.#projection(work, "auto", widthRadPerSecond);
      stagger.measure(projection ? projection.filteredCopy(work, allowed) : undefined);
      if (allowed) sachi.run(work, allowed, stagger.overlaid);
    } else if (method !== "sachi") {
      const filter = this.#spectrals.get(key, () => new SpectralFilter(method, dwell.pulses, widthRadPerPulse));
      if (allowed) filter.run(work, allowed);
    }
  }

  /** A gate that is filtered in any part, or whose echoes arrive in one that is, takes the mean of the parts' covariances. */
  #filterInParts(
    work: Workspace,
    stagger: Stagger | undefined,
    method: Method,
    widthRadPerSecond: number,
    longest: number,
  ): void {
    const { pulses, gates } = work.dwell;
    const parts = Math.ceil(pulses / longest);
    const partPulses = 2 * Math.ceil(pulses / parts / 2);
    this.#partWork ??= new Workspace(work.kernels, work.wavelengthM);
    const part = Object.assign(this.#partWork, { noiseH: work.noiseH, noiseV: work.noiseV });
    const means = own.meanCovariances.take(work, work.covariances.length).fill(0);
    const hiddenShares = own.hiddenShares.plane(work).fill(0);
    const overlays = own.meanOverlays.plane(work).fill(0);
    for (let index = 0; index < parts; index++) {
      // Parts overlap a little where they do not divide the dwell. Each starts on the same PRT of a stagger.
      part.begin(partOf(work.dwell, 2 * Math.floor((index * (pulses - partPulses)) / (parts - 1) / 2), partPulses));
      const isLikeWhole = Boolean(part.timing.ratio) === Boolean(work.timing.ratio);
      if (!isLikeWhole) return void this.#note("Long dwells whose PRT changes in blocks are not filtered for clutter.");
      const partStagger = part.timing.ratio && new Stagger(part, part.timing.ratio);
      this.#filter(part, partStagger, method, widthRadPerSecond);
      for (let at = 0; at < means.length; at++) means[at] += part.covariances[at] / parts;
      for (let gate = 0; gate < gates; gate++) {
        work.notched[gate] += part.notched[gate] / parts;
        if (partStagger) overlays[gate] += partStagger.overlaid(gate) / parts;
        if (part.hidden?.[gate]) hiddenShares[gate] += 1 / parts;
      }
    }
    const plane = work.notched.length;
    for (let gate = 0; gate < gates; gate++) {
      if (work.notched[gate] === 0 && !(stagger && work.notched[stagger.heardAt(gate)] > 0)) continue;
      stagger?.setOverlaid(gate, overlays[gate]);
      for (const index of Object.values(Covariance)) {
        if (index !== Covariance.peak && index !== Covariance.totalH)
          work.covariances[index * plane + gate] = means[index * plane + gate];
      }
      if (hiddenShares[gate] >= 0.5) work.hide(gate, Hidden.all, GateFlag.clutter);
    }
  }
}

/** Takes the covariances of the filtered gates from their series. */
function measureFiltered(work: Workspace, orders: Int32Array): void {
  const { planes, timing, dwell } = work;
  const take = (filtered: Float32Array, plane: Float32Array) => {
    for (let gate = 0; gate < dwell.gates; gate++) if (orders[gate] !== 0) plane[gate] = filtered[gate];
  };
  const [power, product] = [own.filteredPower.plane(work), own.filteredProduct.plane(work)];
  const h = work.series(0);
  take(work.power(h, power), planes.powerH);
  work.lagProduct(h, h, 1, product, pairWeights(timing, timing.prtSeconds[0]));
  take(product.re, planes.lag1Re);
  take(product.im, planes.lag1Im);
  if (dwell.channels === 1) return;
  take(work.power(work.series(1), power), planes.powerV);
  work.lagProduct(h, work.series(1), 0, product);
  take(product.re, planes.crossRe);
  take(product.im, planes.crossIm);
}
