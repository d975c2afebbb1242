import { VirgaError } from "../../../config/error.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { Accumulation } from "../../messages/products.ts";
import type { Alarms } from "../alarms/alarms.ts";
import { PhaseWatch } from "../alarms/phase-watch.ts";
import type { LiveLoop } from "../loop/live-loop.ts";
import type { FromProducts, ProductsData, ToProducts } from "../products/protocol.ts";
import { storageFolder } from "../storage/folders.ts";
import { Storage } from "../storage/storage.ts";
import { compactCopyOf } from "../threads/hand-over.ts";
import { HelperThread } from "../threads/helper-thread.ts";

/** Radials that may wait for the products thread: about half a minute of the default preset. */
const WAITING_RADIALS = 1000;
const PRODUCTS_FINISH_MS = 10_000;
const TOTALS_MS = 10_000;

interface OutputHost {
  loop: Pick<LiveLoop, "counters" | "dwellRingBytes" | "recordInto">;
  alarms: Alarms;
  publish(name: string, payload: string): void;
  notice(message: string): void;
}

export function* storageFaults(config: Config, stateFolder: string | undefined): Generator<Fault> {
  const problem = (name: string) => `has nowhere to write: set ${name}.folder, or run with --state-dir`;
  if (config.archive.formats.length > 0 && !storageFolder(config, "archive", stateFolder))
    yield fault("archive.formats", problem("archive"));
  if (config.recorder.enabled && !storageFolder(config, "recorder", stateFolder))
    yield fault("recorder.enabled", problem("recorder"));
}

/** What is done with radials and dwells beside the loop: the products on one thread, and the archive and the recorder on another. */
export class Outputs {
  readonly #host: OutputHost;
  readonly #stateFolder: string | undefined;
  readonly #products: HelperThread<ToProducts, FromProducts>;
  readonly #storage: Storage;
  readonly #phaseWatch: PhaseWatch;
  #recordUntilSeconds = 0;
  #onTotals: ((accumulation: Accumulation | null) => void) | undefined;
  #config: Config;

  constructor(config: Config, stateFolder: string | undefined, host: OutputHost) {
    this.#config = config;
    this.#stateFolder = stateFolder;
    this.#host = host;
    this.#phaseWatch = new PhaseWatch(host.alarms);
    const data = (): ProductsData => ({ config: this.#config, stateFolder });
    const url = new URL("../products/products-thread.js", import.meta.url);
    this.#products = new HelperThread(url, data, WAITING_RADIALS, (message) => this.#hear(message));
    this.#storage = new Storage(
      () => this.#config,
      stateFolder,
      host.loop.counters,
      host.alarms,
      (message) => host.notice(message),
    );
  }

  get isRecording(): boolean {
    return this.#storage.isRecording;
  }

  /** Starts each thread that is needed and not running, and ends a recording whose time is up. */
  look(): void {
    if (this.#config.products.enabled) this.#products.revive();
    if (!this.#config.recorder.enabled && clock.nowSeconds() >= this.#recordUntilSeconds) this.stopRecorder();
    else if (!this.isRecording) this.#recordInto(new SharedArrayBuffer(2 * this.#host.loop.dwellRingBytes));
    this.#storage.look();
  }

  /** Until that time of the monotonic clock. */
  record(untilSeconds: number): void {
    if (!storageFolder(this.#config, "recorder", this.#stateFolder))
      throw new VirgaError("usage", "The recorder has nowhere to write. Set recorder.folder, or run with --state-dir.");
    this.#recordUntilSeconds = Math.max(this.#recordUntilSeconds, untilSeconds);
    this.look();
  }

  /** The rain so far, or null if there is none to tell. One caller at a time is served, and others get undefined. */
  async totals(periodMinutes?: number): Promise<Accumulation | null | undefined> {
    if (!this.#config.products.enabled) return null;
    if (this.#onTotals || !this.#products.send({ kind: "totals", periodMinutes })) return undefined;
    const accumulation = await new Promise<Accumulation | null | undefined>((resolve) => {
      this.#onTotals = resolve;
      setTimeout(resolve, TOTALS_MS, undefined).unref();
    });
    this.#onTotals = undefined;
    return accumulation;
  }

  stopRecorder(): void {
    if (this.isRecording) this.#recordInto(undefined);
  }

  reconfigure(config: Config): void {
    this.#config = config;
    if (this.#products.isRunning) this.#products.send({ kind: "config", config }, true);
    if (config.archive.formats.length === 0) this.#host.alarms.clear("archive");
    this.#phaseWatch.clear();
    this.look();
  }

  add(radial: Radial): void {
    const { products, archive } = this.#config;
    this.#phaseWatch.add(radial);
    if (
      (products.enabled || archive.formats.length > 0) &&
      !this.#products.send({ kind: "radial", radial: compactCopyOf(radial) })
    )
      this.#host.loop.counters.add("unusedRadials");
  }

  async finish(): Promise<void> {
    this.stopRecorder();
    // The last sweep comes as the products finish.
    await this.#products.finish(PRODUCTS_FINISH_MS);
    await this.#storage.finish();
  }

  #recordInto(ring: SharedArrayBuffer | undefined): void {
    this.#host.loop.recordInto(ring);
    this.#storage.record(ring);
  }

  #hear(message: FromProducts): void {
    const { alarms, notice, publish } = this.#host;
    if (message.kind === "totals") this.#onTotals?.(message.accumulation);
    if (message.kind === "notice") notice(message.message);
    if (message.kind === "product" && (this.#config.mqtt.products?.includes(message.name) ?? true))
      publish(message.name, message.payload);
    if (message.kind === "sweep") this.#storage.archive(message);
    if (message.kind !== "storage" && message.kind !== "beam") return;
    const alarm = message.kind === "beam" ? "beam" : "products";
    if (message.failure === null) alarms.clear(alarm);
    else alarms.raise(alarm, message.failure);
  }
}
