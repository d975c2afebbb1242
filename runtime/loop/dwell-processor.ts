import { revisionOf } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { durationSeconds } from "../../dsp/data/dwell.ts";
import type { Kernels } from "../../dsp/kernels/kernels.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import type { Counters } from "./counters.ts";
import type { FinishedRadial, QueuedDwell } from "./protocol.ts";

/** The pipeline under one config, held to its deadline: a radial is due one dwell after its samples arrive. */
export class DwellProcessor {
  readonly #pipeline: Pipeline;
  readonly #revision: string;
  readonly #counters: Counters;
  readonly #nowSeconds: () => number;

  constructor(config: Config, kernels: Kernels, counters: Counters, nowSeconds: () => number) {
    this.#pipeline = new Pipeline(config, kernels);
    this.#revision = revisionOf(config);
    this.#counters = counters;
    this.#nowSeconds = nowSeconds;
  }

  process({ dwell, sequence, arrivalSeconds }: QueuedDwell): FinishedRadial {
    const radial = this.#pipeline.process(dwell);
    const latencyShare = (this.#nowSeconds() - arrivalSeconds) / durationSeconds(dwell);
    this.#counters.add("radials");
    if (latencyShare > 1) this.#counters.add("deadlineMisses");
    return { radial, sequence, configRevision: this.#revision, latencyShare };
  }
}
