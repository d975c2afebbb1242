import { revisionOf } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { type Dwell, durationSeconds } from "../../dsp/data/dwell.ts";
import type { Radial } from "../../dsp/data/radial.ts";
import type { Pipeline } from "../../dsp/pipeline.ts";
import { productFieldsOf, RadialProducts } from "../../dsp/products/radial-products.ts";
import { Governor, SHED_ORDER, type ShedWork } from "./governor.ts";
import type { FinishedRadial, QueuedDwell } from "./protocol.ts";
import type { Counters } from "./shared-numbers.ts";
import { narrowed, Widener } from "./shedding.ts";

/** A recording can wait for the processor, so nothing of it is shed. */
function shedStepsOf({ radar, receiver, products }: Config): ShedWork[] {
  const isIdle = (step: ShedWork) =>
    (step === "products" && !products.enabled) || (step === "polarimetry" && radar.polarization !== "dual");
  return receiver.type === "replay" ? [] : SHED_ORDER.filter((step) => !isIdle(step));
}

/** The pipeline under one config, held to its budget and its deadline: a radial is due one dwell after its samples. */
export class DwellProcessor {
  readonly #pipeline: Pick<Pipeline, "process">;
  readonly #products: RadialProducts;
  readonly #revision: string;
  readonly #counters: Counters;
  readonly #nowSeconds: () => number;
  readonly #steps: ShedWork[];
  readonly #governor: Governor;
  readonly #widener = new Widener();

  constructor(config: Config, pipeline: Pick<Pipeline, "process">, counters: Counters, nowSeconds: () => number) {
    this.#pipeline = pipeline;
    this.#products = new RadialProducts(config);
    this.#revision = revisionOf(config);
    this.#counters = counters;
    this.#nowSeconds = nowSeconds;
    this.#steps = shedStepsOf(config);
    this.#governor = new Governor(config.loop.budget_share, this.#steps);
  }

  /** Builds the plans for dwells of this shape at every step of shedding, so that no live dwell waits for one. */
  rehearse(dwell: Dwell): void {
    for (let level = 0; level < this.#steps.length; level++) this.#radialOf(dwell, this.#steps.slice(0, level));
  }

  /** Undefined for a dwell that is shed whole. */
  process({ dwell, sequence, arrivalSeconds }: QueuedDwell): FinishedRadial | undefined {
    const dwellSeconds = durationSeconds(dwell);
    if (!this.#governor.admits(dwellSeconds)) return void this.#counters.add("shedDwells");
    const { shed } = this.#governor;
    const startSeconds = this.#nowSeconds();
    const radial = this.#radialOf(dwell, shed);
    const endSeconds = this.#nowSeconds();
    this.#governor.spent(endSeconds - startSeconds, dwellSeconds);

    const latencyShare = (endSeconds - arrivalSeconds) / dwellSeconds;
    const loadShare = (endSeconds - startSeconds) / dwellSeconds;
    this.#counters.add("radials");
    if (shed.length > 0) this.#counters.add("shedRadials");
    if (latencyShare > 1) this.#counters.add("deadlineMisses");
    return { radial, sequence, configRevision: this.#revision, shed, latencyShare, loadShare };
  }

  #radialOf(dwell: Dwell, shed: ShedWork[]): Radial {
    if (shed.length === 0) return this.#products.add(this.#pipeline.process(dwell));
    const narrow = narrowed(dwell, shed);
    const lacking = shed.includes("products") ? productFieldsOf(dwell.channels === 2) : [];
    return this.#widener.widened(this.#pipeline.process(narrow), narrow, dwell, lacking);
  }
}
