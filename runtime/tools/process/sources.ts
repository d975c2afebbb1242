// One input of `virga process` as finished radials, whether it holds I/Q or moments.
import { VirgaError } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { modeOf } from "../../../config/modes/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Notice } from "../../../drivers/receiver/source.ts";
import { containerOf, headOf } from "../../../drivers/recordings/formats.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import type { FieldReport } from "../../../drivers/recordings/sweeps/field-report.ts";
import { Chain } from "../../../dsp/chain.ts";
import { copyOf, type FieldName, type Radial } from "../../../dsp/data/radial.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { selectKernels } from "../../../dsp/kernels/select.ts";
import { productsFrom, StoredMoments } from "../../../dsp/products/stored-moments.ts";
import type { EchoMap } from "../../../dsp/screening/echo-map.ts";
import { Screening } from "../../../dsp/screening/screening.ts";
import { statsOf } from "./inputs.ts";

/** A radial's arrays are its own. `share` is how much of the input has been read. */
export type Item =
  | { kind: "config"; config: Config; kernels?: KernelName }
  | { kind: "fields"; report: FieldReport }
  | { kind: "notice"; notice: Notice }
  | { kind: "radials"; radials: Radial[]; share: number };

/** Reads inputs one after another, and carries what the processing has learnt from each into the next. */
export class Sources {
  readonly #settings: Settings;
  readonly #echoMap: EchoMap;
  readonly #warnOnce: (message: string) => void;
  #chain: Chain | undefined;
  #moments: StoredMoments | undefined;

  constructor(settings: Settings, echoMap: EchoMap, warnOnce: (message: string) => void) {
    this.#settings = settings;
    this.#echoMap = echoMap;
    this.#warnOnce = warnOnce;
  }

  async *read(path: string): AsyncGenerator<Item> {
    const holdsMoments = statsOf(path) && containerOf(headOf(path));
    yield* holdsMoments ? this.#ofMoments(path) : this.#ofSamples(path);
  }

  *#ofSamples(path: string): Generator<Item> {
    const recording = openRecording(path, this.#settings);
    const totalBytes = statsOf(recording.dataPath)?.size ?? 0;
    for (const item of recording) {
      if (item.kind === "notice") {
        yield item;
      } else if (item.kind === "config") {
        const { kernels, warning } = selectKernels(item.config.processing.kernels);
        if (warning) this.#warnOnce(warning);
        yield { ...item, kernels: kernels.name };
        this.#chain = new Chain(item.config, kernels, this.#chain);
        this.#chain.learnInto(this.#echoMap);
        this.#chain.onNotice = this.#warnOnce;
      } else if (this.#chain) {
        const radials = Array.from(this.#chain.process(item.dwell), copyOf);
        yield { kind: "radials", radials, share: recording.positionBytes / totalBytes };
      }
    }
  }

  async *#ofMoments(path: string): AsyncGenerator<Item> {
    const { SweepReader } = await import("../../../drivers/recordings/sweeps/reader.ts");
    const { importOf } = await import("../../../drivers/recordings/sweeps/settings.ts");
    const reader = await SweepReader.open(path, this.#warnOnce);
    try {
      const { config, unstated, isLossKnown } = importOf(reader, this.#settings, this.#warnOnce);
      if (modeOf(config).gathers !== "sweeps")
        throw new VirgaError("config", `mode is ${config.mode}, which needs I/Q, and ${path} holds moments.`);
      // A product that the file has is kept only where it cannot be made anew.
      const usedOf = (names: FieldName[]) =>
        names.filter((name) => !config.products.enabled || !productsFrom(names).includes(name));
      const report = reader.fieldsOf(config, usedOf);
      yield { kind: "config", config };
      yield { kind: "fields", report };
      const screening = new Screening(config);
      screening.map = this.#echoMap;
      this.#moments = new StoredMoments(config, screening, isLossKnown, this.#moments);
      for (const sweep of reader.read(config)) {
        const share = (sweep[0].scan.sweep + 1) / reader.sweeps;
        for (const radial of sweep) radial.unstated = unstated;
        for (const radial of this.#moments.process(sweep)) yield { kind: "radials", radials: [radial], share };
      }
    } finally {
      reader.close();
    }
  }
}
