import type { Config } from "../../../config/schema/index.ts";
import { beamsOf } from "../../../config/waveform.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { beamHeightM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { type AccumulationState, Accumulator } from "../../../dsp/products/accumulation.ts";
import { LAYER_HOLD_SECONDS } from "../../../dsp/products/melting-layer.ts";
import { freezingHeightOf } from "../../../dsp/products/temperature.ts";
import { dealias } from "../../../dsp/wind/dealias.ts";
import { vadProfile, type WindLevel } from "../../../dsp/wind/vad.ts";
import { Vvp } from "../../../dsp/wind/vvp.ts";
import type { Accumulation } from "../../messages/products.ts";
import type { ProductOutput } from "./protocol.ts";
import { accumulationOf, meltingLayerOf, rainAtPointsOf, summaryOf, windFieldOf, windProfileOf } from "./records.ts";

/** A sweep with more gates than this, such as a beam that never moves, is taken in parts. */
const MOST_SWEEP_GATES = 1 << 20;
const MOST_SWEEP_RADIALS = 7200;
const [LEAST_PROFILE_DEG, MOST_PROFILE_DEG] = [2, 85];
const LEAST_VAD_RADIALS = 12;
/** A profile guides dealiasing for this long, and this far above and below its levels. */
const PROFILE_SECONDS = 1800;
const PROFILE_REACH_M = 1000;

/** Gathers radials into sweeps, and makes the products that need a sweep, a volume or a period. */
export class SweepProducts {
  readonly #output: ProductOutput;
  #config: Config;
  #accumulator: Accumulator;
  /** It is made with the volume's first sweep, which may have shown the melting layer. */
  #vvp: Vvp | undefined;
  #layer: { seconds: number; topM: number } | undefined;
  #radials: Radial[] = [];
  #gates = 0;
  #hasRain = false;
  #wind: { seconds: number; levels: WindLevel[] } | undefined;

  constructor(config: Config, output: ProductOutput, stored?: AccumulationState) {
    this.#config = config;
    this.#output = output;
    this.#accumulator = new Accumulator(config.products.accumulation, stored);
    this.reconfigure(config);
  }

  get accumulation(): AccumulationState {
    return this.#accumulator.state;
  }

  /** Ends the sweep under way. Periods go on, unless their grid has changed. */
  reconfigure(config: Config): void {
    this.#endSweep(false, false);
    const { state } = this.#accumulator;
    const { azimuth_step_deg, range_step_m } = config.products.accumulation;
    const isSameGrid = state.azimuthStepDeg === azimuth_step_deg && state.rangeStepM === range_step_m;
    if (!isSameGrid) this.#cutPeriodsShort();
    if (JSON.stringify(config.products.wind) !== JSON.stringify(this.#config.products.wind)) this.#vvp = undefined;
    this.#config = config;
    this.#accumulator = new Accumulator(config.products.accumulation, isSameGrid ? state : undefined);
  }

  /** Keeps the radial, so its arrays must be its own. */
  add(radial: Radial): void {
    const [first] = this.#radials;
    const isFull = this.#gates >= MOST_SWEEP_GATES || this.#radials.length === MOST_SWEEP_RADIALS;
    if (first && (first.scan.sweep !== radial.scan.sweep || isFull))
      this.#endSweep(first.scan.volume !== radial.scan.volume, false);
    this.#radials.push(radial);
    this.#gates += radial.gates;
    if (!this.#config.products.enabled) return;
    this.#hasRain = this.#accumulator.add(radial) || this.#hasRain;
    this.closePeriods(radial.timeUnixSeconds);
  }

  /** Hands on the periods that are over by that time. */
  closePeriods(unixSeconds: number): void {
    for (const period of this.#accumulator.takeFinished(unixSeconds)) {
      this.#output.product(accumulationOf(this.#config, this.accumulation, period, true));
    }
  }

  /** The rain so far in the latest period of that length, or in the shortest. */
  totals(periodMinutes?: number): Accumulation | null {
    const seconds = 60 * (periodMinutes ?? Math.min(...this.#config.products.accumulation.periods_min));
    const period = this.accumulation.periods.findLast((each) => each.endSeconds - each.startSeconds === seconds);
    return period ? accumulationOf(this.#config, this.accumulation, period, false) : null;
  }

  /** Ends the sweep and the volume. A recording ends its periods too; a radar will take them up again. */
  finish(endsPeriods: boolean): void {
    this.#endSweep(true, endsPeriods);
  }

  #cutPeriodsShort(): void {
    for (const period of this.accumulation.periods.splice(0)) {
      this.#output.product(accumulationOf(this.#config, this.accumulation, period, false));
    }
  }

  #endSweep(endsVolume: boolean, endsPeriods: boolean): void {
    const radials = this.#radials;
    const [config, last] = [this.#config, radials.at(-1)];
    [this.#radials, this.#gates] = [[], 0];
    if (!last) return;
    // Two beams take turns, and neighbours must lie side by side.
    const [{ azimuthDeg: startDeg }] = radials;
    if (beamsOf(config) > 1)
      radials.sort((a, b) => wrapDeg(a.azimuthDeg - startDeg) - wrapDeg(b.azimuthDeg - startDeg));
    if (last.meltingLayer) this.#layer = { seconds: last.timeUnixSeconds, topM: last.meltingLayer.topM };
    if (this.#layer && Math.abs(last.timeUnixSeconds - this.#layer.seconds) > LAYER_HOLD_SECONDS)
      this.#layer = undefined;
    const levels = config.products.enabled ? this.#findWind(radials, last) : [];
    this.#output.sweep(radials, config, []);
    if (!config.products.enabled) return;

    const { product } = this.#output;
    product(summaryOf(radials));
    if (last.meltingLayer) product(meltingLayerOf(last, last.meltingLayer));
    if (this.#hasRain && config.products.rain.points.length > 0)
      product(rainAtPointsOf(config, this.accumulation, last.timeUnixSeconds));
    this.#hasRain = false;
    if (endsPeriods) this.#cutPeriodsShort();
    const cells = (endsVolume && this.#vvp?.cells()) || [];
    if (endsVolume) this.#vvp = undefined;
    if (cells.length > 0) product(windFieldOf(last, cells));
    if (levels.length > 0 && last.scan.fixedAngleDeg > LEAST_PROFILE_DEG) product(windProfileOf(radials, levels));
  }

  /** Gives each radial its dealiased velocity, and returns the sweep's profile if it goes far enough round. */
  #findWind(radials: Radial[], { scan, timeUnixSeconds: seconds }: Radial): WindLevel[] {
    if (scan.mode !== "ppi" && scan.mode !== "sector" && scan.mode !== "rhi") return [];
    const sectors = new Set(radials.map(({ azimuthDeg }) => Math.floor(azimuthDeg / 30))).size;
    const isRound =
      scan.mode !== "rhi" &&
      scan.fixedAngleDeg <= MOST_PROFILE_DEG &&
      radials.length >= LEAST_VAD_RADIALS &&
      sectors >= 6;
    const freezingHeightM = freezingHeightOf(this.#config, this.#layer);
    const levels = isRound ? vadProfile(this.#config.products.wind, freezingHeightM, radials) : [];
    this.#vvp ??= new Vvp(this.#config.products.wind);
    const known = levels.filter(({ uMps }) => !Number.isNaN(uMps));
    if (known.length > 0) this.#wind = { seconds, levels: known };

    const guide = this.#wind && Math.abs(seconds - this.#wind.seconds) <= PROFILE_SECONDS ? this.#wind.levels : [];
    dealias(radials, expectedOf(guide)).forEach((velocities, at) => {
      radials[at].fields.VRADDH = velocities;
      if (scan.mode !== "rhi") this.#vvp?.add(radials[at], freezingHeightM);
    });
    return levels;
  }
}

/** The radial velocity that a profile implies. */
function expectedOf(levels: WindLevel[]): (radial: Radial, rangeM: number) => number {
  const nearest = Array.from(
    { length: levels.length > 0 ? Math.ceil((levels[levels.length - 1].heightM + PROFILE_REACH_M) / 100) : 0 },
    (_, layer) =>
      levels.reduce((best, level) =>
        Math.abs(level.heightM - 100 * layer) < Math.abs(best.heightM - 100 * layer) ? level : best,
      ),
  );
  return ({ azimuthDeg, elevationDeg }, rangeM) => {
    const heightM = beamHeightM(rangeM, elevationDeg);
    const level = nearest[Math.max(Math.round(heightM / 100), 0)];
    if (!level || Math.abs(level.heightM - heightM) > PROFILE_REACH_M) return Number.NaN;
    const alongMps = level.uMps * Math.sin(azimuthDeg * RAD_PER_DEG) + level.vMps * Math.cos(azimuthDeg * RAD_PER_DEG);
    return alongMps * Math.cos(elevationDeg * RAD_PER_DEG);
  };
}
