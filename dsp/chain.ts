import type { Config } from "../config/schema/index.ts";
import type { Dwell } from "./data/dwell.ts";
import type { Radial } from "./data/radial.ts";
import type { Kernels } from "./kernels/kernels.ts";
import { processingOf } from "./modes/index.ts";
import type { BeamPipeline } from "./modes/processing.ts";
import { censor, Demultiplexer } from "./multiplex/coupling.ts";
import { type GateSeries, seriesAt } from "./probe.ts";
import type { RadialProducts } from "./products/radial-products.ts";
import type { EchoMap } from "./screening/echo-map.ts";
import { Screening } from "./screening/screening.ts";
import type { Lap } from "./stages.ts";

/** From dwells to finished radials, in whichever mode the config asks for. `run`, `process` and `config check` share it. */
export class Chain {
  /** Called once with each thing that the user should know of how dwells are processed. */
  onNotice: (message: string) => void = () => {};
  /** One for each beam, since a pipeline remembers the radial before. */
  readonly #pipelines: BeamPipeline[];
  readonly #demultiplexer: Demultiplexer | undefined;
  readonly #products: RadialProducts | undefined;
  readonly #screening: Screening;
  readonly #noted = new Set<string>();
  #latest: { beam: number; dwell: Dwell } | undefined;

  /** `previous` is the chain of the config before this one. */
  constructor(config: Config, kernels: Kernels, previous?: Chain) {
    this.#demultiplexer =
      config.multiplex.separation_deg === null ? undefined : new Demultiplexer(config.multiplex, config.antenna);
    const processing = processingOf(config);
    this.#screening = new Screening(config);
    this.#products = processing.radialProducts?.(config, this.#screening);
    const productsBefore = previous ? previous.#products : undefined;
    if (productsBefore) this.#products?.follow(productsBefore);
    this.#pipelines = (this.#demultiplexer ? [0, 1] : [0]).map((beam) =>
      processing.pipeline(config, kernels, previous ? previous.#pipelines[beam] : undefined),
    );
    for (const pipeline of this.#pipelines) {
      pipeline.onNotice = (message) => {
        if (!this.#noted.has(message)) this.onNotice(message);
        this.#noted.add(message);
      };
    }
  }

  /** One radial for each beam. Each one's arrays are valid until the next is asked for. */
  *process(dwell: Dwell, withProducts = true, lap: Lap = () => {}): Generator<Radial> {
    const parts = this.#demultiplexer?.part(dwell) ?? [{ dwell, spoilt: undefined }];
    for (const [beam, part] of parts.entries()) {
      const radial = this.#pipelines[beam].process(part.dwell, lap);
      this.#latest = { beam, dwell: part.dwell };
      if (part.spoilt) censor(radial, part.spoilt);
      lap("moments");
      const whole = withProducts && this.#products ? this.#products.add(radial) : radial;
      lap("products");
      yield whole;
    }
  }

  /** From here on, false echoes are looked up in this map, and learnt into it. */
  learnInto(map: EchoMap): void {
    this.#screening.map = map;
  }

  /** The pulses behind one gate of the radial that was just made. */
  seriesAt(rangeM: number): GateSeries | undefined {
    if (!this.#latest) return undefined;
    const pipeline = this.#pipelines[this.#latest.beam];
    return pipeline.seriesAt ? pipeline.seriesAt(rangeM) : seriesAt(this.#latest.dwell, rangeM);
  }

  /** Drops what has been learnt from earlier dwells, and keeps the tables. */
  forget(): void {
    for (const pipeline of this.#pipelines) pipeline.forget?.();
    this.#products?.forget();
    this.#noted.clear();
  }
}
