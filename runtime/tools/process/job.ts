// Runs the inputs of one output through the products, and into its writer.
import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { FieldReport } from "../../../drivers/recordings/sweeps/field-report.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { turnDeg } from "../../../dsp/physics/angles.ts";
import { messageOf, phaseFindingOf } from "../../../dsp/products/phase-findings.ts";
import { asStored } from "../../../dsp/products/stored-moments.ts";
import type { EchoMap } from "../../../dsp/screening/echo-map.ts";
import { foldCountsOf } from "../../../dsp/wind/tracers.ts";
import type { InstrumentHealth } from "../../messages/topics.ts";
import { InstrumentTally } from "../../radar/health/instrument.ts";
import { Products } from "../../radar/products/products.ts";
import type { Writer } from "./outputs.ts";
import { type Item, Sources } from "./sources.ts";

const WARNINGS_SHOWN = 20;
/** About 1 km. Files of one radar differ by less, even where each has its own fix. */
const SAME_PLACE_DEG = 0.01;

/** What became of one input. `--json` prints it. */
export interface Summary {
  radials: number;
  sweeps: number;
  kernels: KernelName | undefined;
  lost_pulses: number;
  lost_bytes: number;
  warnings: string[];
  more_warnings: number;
  instrument: InstrumentHealth | null;
  /** Of a file of moments. */
  fields?: FieldReport;
}

export interface Reporter {
  warning(input: string, message: string): void;
  fields(input: string, report: FieldReport): void;
  /** It is called often, and gives a signal its chance to be heard. */
  progress(input: string, share: number, radials: number): Promise<void>;
}

/** An input's own fault, which leaves the output whole. */
export class InputFailure extends Error {}

function isSameRadar({ site: a }: Config, { site: b }: Config): boolean {
  const apartDeg = (key: "latitude_deg" | "longitude_deg") =>
    Math.abs(turnDeg(a[key] ?? Number.NaN, b[key] ?? Number.NaN));
  const degrees = Math.max(apartDeg("latitude_deg"), apartDeg("longitude_deg"));
  return Number.isNaN(degrees) ? a.id === b.id : degrees <= SAME_PLACE_DEG;
}

/** Sweeps and volumes are numbered on from one input to the next, and rain is summed across them. */
export class JobRunner {
  readonly folds = { known: 0, unknown: 0 };
  summary = blankSummary();
  readonly #writer: Writer;
  readonly #reporter: Reporter;
  readonly #sources: Sources;
  readonly #warnedFaults = new Set<string>();
  #products: Products | undefined;
  #firstConfig: Config | undefined;
  #input = "";
  /** The numbers of the next input's first sweep and volume, and when the last input started. */
  #next = { sweep: 0, volume: 0 };
  #startSeconds = Number.NEGATIVE_INFINITY;

  constructor(writer: Writer, settings: Settings, echoMap: EchoMap, reporter: Reporter) {
    this.#writer = writer;
    this.#reporter = reporter;
    this.#sources = new Sources(settings, echoMap, this.#warnOnce);
    writer.onWarning = this.#warnOnce;
  }

  /** Starts a new `summary`. A fault of the input is thrown as the cause of an `InputFailure`. */
  async add(input: string): Promise<void> {
    // The sweep before is ended first, so that what it warns of is laid to its own input.
    this.#products?.finish(false);
    [this.#input, this.summary] = [input, blankSummary()];
    const faults = new InstrumentTally();
    const first = { ...this.#next };
    for await (const item of this.#itemsOf(input)) {
      if (item.kind === "config") {
        this.#products?.reconfigure(item.config);
        this.#products ??= this.#productsFor(item.config);
        this.summary.kernels = item.kernels;
      } else if (item.kind === "fields") {
        this.summary.fields = item.report;
        this.#reporter.fields(input, item.report);
      } else if (item.kind === "notice") {
        this.summary.lost_pulses += item.notice.lostPulses ?? 0;
        this.summary.lost_bytes += item.notice.lostBytes ?? 0;
        this.warn(item.notice.message);
      } else {
        for (const radial of item.radials) {
          faults.add(radial);
          this.#take(radial, first);
        }
        await this.#writer.drain?.();
        await this.#reporter.progress(input, item.share, this.summary.radials);
      }
    }
    this.summary.instrument = faults.report();
  }

  async commit(): Promise<void> {
    this.#products?.finish(true);
    await this.#writer.commit();
  }

  readonly warn = (message: string): void => {
    if (this.summary.warnings.length === WARNINGS_SHOWN) return void this.summary.more_warnings++;
    this.summary.warnings.push(message);
    this.#reporter.warning(this.#input, message);
  };

  readonly #warnOnce = (message: string): void => {
    if (!this.summary.warnings.includes(message)) this.warn(message);
  };

  async *#itemsOf(input: string): AsyncGenerator<Item> {
    let isChecked = false;
    try {
      for await (const item of this.#sources.read(input)) {
        if (item.kind === "config" && !isChecked) this.#checkRadar(item.config);
        isChecked ||= item.kind === "config";
        yield item;
      }
    } catch (cause) {
      throw new InputFailure(causeOf(cause), { cause });
    }
  }

  #checkRadar(config: Config): void {
    if (this.#next.sweep === 0 || !this.#firstConfig) this.#firstConfig = config;
    if (isSameRadar(this.#firstConfig, config)) return;
    throw new VirgaError(
      "usage",
      `${this.#input} is of another radar than the files before it, so it cannot share their output. Give --out a folder.`,
    );
  }

  #take(radial: Radial, first: { sweep: number; volume: number }): void {
    const { summary } = this;
    if (summary.radials++ === 0) {
      if (radial.timeUnixSeconds < this.#startSeconds)
        this.warn(
          "It is older than the file before it, which spoils the totals of rain. Name the files in order of time.",
        );
      this.#startSeconds = radial.timeUnixSeconds;
    }
    summary.sweeps = radial.scan.sweep + 1;
    radial.scan = { ...radial.scan, sweep: first.sweep + radial.scan.sweep, volume: first.volume + radial.scan.volume };
    this.#next = { sweep: radial.scan.sweep + 1, volume: radial.scan.volume + 1 };
    this.#products?.add(radial);
  }

  #productsFor(config: Config): Products {
    return new Products(config, {
      sweep: (radials, inForce) => {
        const { known, unknown } = foldCountsOf(radials);
        this.folds.known += known;
        this.folds.unknown += unknown;
        for (const radial of radials) this.#writer.add(asStored(radial), inForce);
        const finding = phaseFindingOf(radials);
        if (!finding || this.#warnedFaults.has(finding.kind)) return;
        this.#warnedFaults.add(finding.kind);
        this.warn(messageOf(finding));
      },
      product: (product) => this.#writer.addProduct?.(product),
      notice: this.warn,
      beamFault: (message) => message === null || this.#warnOnce(message),
    });
  }
}

const blankSummary = (): Summary => ({
  radials: 0,
  sweeps: 0,
  kernels: undefined,
  lost_pulses: 0,
  lost_bytes: 0,
  warnings: [],
  more_warnings: 0,
  instrument: null,
});
