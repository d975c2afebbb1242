import { LIMITS } from "../../../config/limits.ts";
import type { Config } from "../../../config/schema/index.ts";
import { beamsOf } from "../../../config/waveform.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { type AccumulationState, Accumulator } from "../../../dsp/products/accumulation.ts";
import { LAYER_HOLD_SECONDS } from "../../../dsp/products/melting-layer.ts";
import { freezingHeightOf } from "../../../dsp/products/temperature.ts";
import { Dealiaser } from "../../../dsp/wind/dealias.ts";
import { canDealias, putSideBySide } from "../../../dsp/wind/sweep-order.ts";
import { vadProfile, type WindLevel } from "../../../dsp/wind/vad.ts";
import { Vvp } from "../../../dsp/wind/vvp.ts";
import type { Accumulation } from "../../messages/products.ts";
import type { ProductOutput } from "./protocol.ts";
import { accumulationOf, meltingLayerOf, rainAtPointsOf, summaryOf, windFieldOf, windProfileOf } from "./records.ts";

const [LEAST_PROFILE_DEG, MOST_PROFILE_DEG] = [2, 85];
const LEAST_VAD_RADIALS = 12;

/** Gathers radials into sweeps, and makes the products that need a sweep, a volume or a period. */
export class SweepProducts {
  readonly #output: ProductOutput;
  readonly #dealiaser = new Dealiaser();
  #config: Config;
  #accumulator: Accumulator;
  /** It is made with the volume's first sweep, which may have shown the melting layer. */
  #vvp: Vvp | undefined;
  #layer: { seconds: number; topM: number } | undefined;
  #radials: Radial[] = [];
  #gates = 0;
  #hasRain = false;
  /** How many parts of the sweep under way have gone before, if it is over the limit. */
  #part = 0;
  #hasToldOfParts = false;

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
    this.#hasToldOfParts = false;
    this.#accumulator = new Accumulator(config.products.accumulation, isSameGrid ? state : undefined);
  }

  /** Keeps the radial, so its arrays must be its own. */
  add(radial: Radial): void {
    const [first] = this.#radials;
    if (first && first.scan.sweep !== radial.scan.sweep)
      this.#endSweep(first.scan.volume !== radial.scan.volume, false);
    else if (this.#gates + radial.gates > LIMITS.sweepGates || this.#radials.length === LIMITS.sweepRays)
      this.#endPart(radial.scan.sweep);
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
    // The last sweep may have been ended already.
    if (endsPeriods) this.#cutPeriodsShort();
  }

  #cutPeriodsShort(): void {
    for (const period of this.accumulation.periods.splice(0)) {
      this.#output.product(accumulationOf(this.#config, this.accumulation, period, false));
    }
  }

  /** Hands on as much of a sweep as can be held, and says so once for each config. */
  #endPart(sweep: number): void {
    if (!this.#hasToldOfParts) {
      this.#output.notice?.(
        `Sweep ${sweep} is over the limit of ${LIMITS.sweepGates} gates or ${LIMITS.sweepRays} rays. It and any like it ` +
          `are taken in parts of ${this.#radials.length} rays, each with its own products. Use fewer rays or gates.`,
      );
    }
    this.#hasToldOfParts = true;
    const part = this.#part + 1;
    this.#endSweep(false, false, part);
    this.#part = part;
  }

  #endSweep(endsVolume: boolean, endsPeriods: boolean, part = this.#part > 0 ? this.#part + 1 : null): void {
    const radials = this.#radials;
    const [config, last] = [this.#config, radials.at(-1)];
    [this.#radials, this.#gates, this.#part] = [[], 0, 0];
    if (!last) return;
    if (config.products.enabled) this.#hasRain = this.#accumulator.endSweep(radials) || this.#hasRain;
    putSideBySide(radials, beamsOf(config));
    if (last.meltingLayer) this.#layer = { seconds: last.timeUnixSeconds, topM: last.meltingLayer.topM };
    if (this.#layer && Math.abs(last.timeUnixSeconds - this.#layer.seconds) > LAYER_HOLD_SECONDS)
      this.#layer = undefined;
    const levels = config.products.enabled ? this.#findWind(radials, last) : [];
    const summary = config.products.enabled ? summaryOf(radials, part) : undefined;
    // This may take the radials' arrays away.
    this.#output.sweep(radials, config, []);
    if (!summary) return;

    const { product } = this.#output;
    product(summary);
    if (last.meltingLayer) product(meltingLayerOf(last, last.meltingLayer));
    if (this.#hasRain && config.products.rain.points.length > 0)
      product(rainAtPointsOf(config, this.accumulation, last.timeUnixSeconds));
    this.#hasRain = false;
    if (endsPeriods) this.#cutPeriodsShort();
    const cells = endsVolume ? this.#vvp?.cells() : undefined;
    if (endsVolume) this.#vvp = undefined;
    if (cells && cells.winds.length + cells.withheld.length > 0) product(windFieldOf(last, cells));
    if (levels.length > 0) product(windProfileOf(radials, levels));
  }

  /** Gives each radial its dealiased velocity, and returns the sweep's profile if it goes far enough round. */
  #findWind(radials: Radial[], { scan }: Radial): WindLevel[] {
    if (!canDealias(radials)) return [];
    const sectors = new Set(radials.map(({ azimuthDeg }) => Math.floor(azimuthDeg / 30))).size;
    const isRound =
      scan.mode !== "rhi" &&
      scan.fixedAngleDeg > LEAST_PROFILE_DEG &&
      scan.fixedAngleDeg <= MOST_PROFILE_DEG &&
      radials.length >= LEAST_VAD_RADIALS &&
      sectors >= 6;
    const freezingHeightM = freezingHeightOf(this.#config, this.#layer);
    this.#dealiaser.unfold(radials);
    this.#vvp ??= new Vvp(this.#config.products.wind);
    if (scan.mode !== "rhi") for (const radial of radials) this.#vvp.add(radial, freezingHeightM);
    return isRound ? vadProfile(this.#config.products.wind, freezingHeightM, radials) : [];
  }
}
