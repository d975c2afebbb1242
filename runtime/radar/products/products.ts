import { modeOf } from "../../../config/modes/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { AccumulationState } from "../../../dsp/products/accumulation.ts";
import type { Accumulation } from "../../messages/products.ts";
import { PeriodProducts } from "./period-products.ts";
import type { ProductOutput } from "./protocol.ts";
import { SweepProducts } from "./sweep-products.ts";

/** The products of whichever mode is in force. `run` and `process` share it. */
export class Products {
  readonly #output: ProductOutput;
  /** It outlives a change of mode, so that its periods of rain end on time. */
  readonly #sweeps: SweepProducts;
  #periods: PeriodProducts | undefined;

  constructor(config: Config, output: ProductOutput, stored?: AccumulationState) {
    this.#output = output;
    this.#sweeps = new SweepProducts(config, output, stored);
    this.#periods = modeOf(config).gathers === "periods" ? new PeriodProducts(config, output) : undefined;
  }

  get accumulation(): AccumulationState {
    return this.#sweeps.accumulation;
  }

  totals(periodMinutes?: number): Accumulation | null {
    return this.#sweeps.totals(periodMinutes);
  }

  reconfigure(config: Config): void {
    this.#sweeps.reconfigure(config);
    this.#periods?.reconfigure(config);
    if (modeOf(config).gathers === "periods") {
      this.#periods ??= new PeriodProducts(config, this.#output);
    } else {
      this.#periods?.finish();
      this.#periods = undefined;
    }
  }

  /** Keeps the radial, so its arrays must be its own. */
  add(radial: Radial): void {
    (this.#periods ?? this.#sweeps).add(radial);
  }

  /** Hands on the periods that are over by that time. */
  closePeriods(unixSeconds: number): void {
    this.#sweeps.closePeriods(unixSeconds);
    this.#periods?.closePeriods(unixSeconds);
  }

  /** A recording ends its periods of rain too; a radar will take them up again. */
  finish(endsRain: boolean): void {
    this.#sweeps.finish(endsRain);
    this.#periods?.finish();
  }
}
