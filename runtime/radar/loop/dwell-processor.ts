import { modeOf } from "../../../config/modes/index.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Config } from "../../../config/schema/index.ts";
import { beamsOf } from "../../../config/waveform.ts";
import type { Chain } from "../../../dsp/chain.ts";
import { type Dwell, durationSeconds } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { processingOf } from "../../../dsp/modes/index.ts";
import { productFieldsOf } from "../../../dsp/products/radial-products.ts";
import type { Lap } from "../../../dsp/stages.ts";
import type { Counters } from "../threads/shared-numbers.ts";
import { Governor, SHED_ORDER, type ShedWork } from "./governor.ts";
import type { FinishedRadial, QueuedDwell } from "./protocol.ts";
import { narrowed, Widener } from "./shedding.ts";

/** A recording can wait for the processor, so nothing of it is shed. */
function shedStepsOf(config: Config): ShedWork[] {
  const { radialProducts, canShedGates } = processingOf(config);
  const hasOneBeam = beamsOf(config) === 1;
  const saves = {
    products: radialProducts !== undefined && config.products.enabled,
    polarimetry: hasOneBeam && modeOf(config).isPolarimetric && config.radar.polarization === "dual",
    "far-gates": hasOneBeam && canShedGates,
    dwells: true,
  };
  return receiverOf(config).isLive ? SHED_ORDER.filter((step) => saves[step]) : [];
}

/** The pipeline under one config, held to its budget and its deadline: a radial is due one dwell after its samples. */
export class DwellProcessor {
  readonly #chain: Pick<Chain, "process">;
  readonly #beams: number;
  readonly #revision: string;
  readonly #counters: Counters;
  readonly #nowSeconds: () => number;
  readonly #steps: ShedWork[];
  readonly #governor: Governor;
  readonly #widener = new Widener();

  constructor(config: Config, chain: Pick<Chain, "process">, counters: Counters, nowSeconds: () => number) {
    this.#chain = chain;
    this.#beams = beamsOf(config);
    this.#revision = revisionOf(config);
    this.#counters = counters;
    this.#nowSeconds = nowSeconds;
    this.#steps = shedStepsOf(config);
    this.#governor = new Governor(config.loop.budget_share, this.#steps);
  }

  /** Builds the plans for dwells of this shape at every step of shedding, so that no live dwell waits for one. */
  rehearse(dwell: Dwell): void {
    for (let level = 0; level < this.#steps.length; level++)
      Array.from(this.#radialsOf(dwell, this.#steps.slice(0, level)));
  }

  /** One radial for each beam, or none if the dwell is shed whole. Each is valid until the next is asked for. */
  *process({ dwell, sequence: dwells, arrivalSeconds }: QueuedDwell): Generator<FinishedRadial> {
    const dwellSeconds = durationSeconds(dwell);
    if (!this.#governor.admits(dwellSeconds)) return void this.#counters.add("shedDwells");
    const { shed } = this.#governor;
    const startSeconds = this.#nowSeconds();
    let [sequence, endSeconds] = [this.#beams * dwells, startSeconds];
    let [stageSeconds, lapSeconds]: [FinishedRadial["stageSeconds"], number] = [{}, startSeconds];
    const lap: Lap = (stage) => {
      const now = this.#nowSeconds();
      stageSeconds[stage] = (stageSeconds[stage] ?? 0) + now - lapSeconds;
      lapSeconds = now;
    };
    for (const radial of this.#radialsOf(dwell, shed, lap)) {
      endSeconds = this.#nowSeconds();
      const latencyShare = (endSeconds - arrivalSeconds) / dwellSeconds;
      const loadShare = (endSeconds - startSeconds) / dwellSeconds;
      this.#counters.add("radials");
      if (shed.length > 0) this.#counters.add("shedRadials");
      if (latencyShare > 1) this.#counters.add("deadlineMisses");
      yield {
        radial,
        sequence: sequence++,
        configRevision: this.#revision,
        shed,
        latencyShare,
        loadShare,
        dwellSeconds: dwellSeconds / this.#beams,
        stageSeconds,
      };
      stageSeconds = {};
    }
    this.#governor.spent(endSeconds - startSeconds, dwellSeconds);
  }

  *#radialsOf(dwell: Dwell, shed: ShedWork[], lap?: Lap): Generator<Radial> {
    const narrow = narrowed(dwell, shed);
    const lacking = shed.includes("products") ? productFieldsOf(dwell.channels === 2 * this.#beams) : [];
    for (const radial of this.#chain.process(narrow, lacking.length === 0, lap))
      yield narrow === dwell && lacking.length === 0 ? radial : this.#widener.widened(radial, narrow, dwell, lacking);
  }
}
