import { join } from "node:path";
import { VirgaError } from "../../../config/error.ts";
import { type Fault, fault } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { copyOf, type Radial } from "../../../dsp/data/radial.ts";
import type { Accumulation } from "../../messages/products.ts";
import type { Alarms } from "../alarms/alarms.ts";
import type { LiveLoop } from "../loop/live-loop.ts";
import type { FromProducts, ProductsData, Sweep, ToProducts } from "../products/protocol.ts";
import type { RecorderData, StorageData } from "../storage/protocol.ts";
import type { FromHelper } from "../threads/helper-protocol.ts";
import { HelperThread } from "../threads/helper-thread.ts";

/** Radials that may wait for the products thread: about half a minute of the default preset. */
const WAITING_RADIALS = 1000;
const WAITING_SWEEPS = 3;
const TOTALS_MS = 10_000;

interface OutputHost {
  loop: Pick<LiveLoop, "counters" | "dwellRingBytes" | "recordInto">;
  alarms: Alarms;
  publish(name: string, payload: string): void;
  notice(message: string): void;
}

/** Where the archive or the recorder writes, if it has anywhere. */
export const storageFolder = (
  config: Config,
  name: "archive" | "recorder",
  stateFolder: string | undefined,
): string | undefined =>
  config[name].folder ?? (stateFolder && join(stateFolder, name === "archive" ? "archive" : "iq"));

export function* storageFaults(config: Config, stateFolder: string | undefined): Generator<Fault> {
  const problem = (name: string) => `has nowhere to write: set ${name}.folder, or run with --state-dir`;
  if (config.archive.formats.length > 0 && !storageFolder(config, "archive", stateFolder))
    yield fault("archive.formats", problem("archive"));
  if (config.recorder.enabled && !storageFolder(config, "recorder", stateFolder))
    yield fault("recorder.enabled", problem("recorder"));
}

const urlOf = (path: string) => new URL(`../${path}-thread.js`, import.meta.url);

/** What is done with radials and dwells beside the loop: the products, the archive and the recorder. Each gets a thread when it has work. */
export class Outputs {
  readonly #host: OutputHost;
  readonly #stateFolder: string | undefined;
  readonly #products: HelperThread<ToProducts, FromProducts>;
  readonly #archive: HelperThread<Sweep, FromHelper>;
  #recorder: HelperThread<never, FromHelper> | undefined;
  /** Recorders that are closing their last file. */
  #closing: Promise<unknown> = Promise.resolve();
  #recordUntilSeconds = 0;
  #onTotals: ((accumulation: Accumulation | null) => void) | undefined;
  #config: Config;

  constructor(config: Config, stateFolder: string | undefined, host: OutputHost) {
    this.#config = config;
    this.#stateFolder = stateFolder;
    this.#host = host;
    const data = (): ProductsData => ({ config: this.#config, stateFolder });
    this.#products = new HelperThread(urlOf("products/products"), data, WAITING_RADIALS, (message) =>
      this.#hear("products", message),
    );
    this.#archive = new HelperThread(
      urlOf("storage/archive"),
      () => this.#storageData("archive"),
      WAITING_SWEEPS,
      (message) => this.#hear("archive", message),
    );
  }

  get isRecording(): boolean {
    return this.#recorder !== undefined;
  }

  /** Starts each thread that is needed and not running, and ends a recording whose time is up. */
  look(): void {
    if (this.#config.products.enabled) this.#products.revive();
    if (!this.#config.recorder.enabled && clock.nowSeconds() >= this.#recordUntilSeconds) {
      this.stopRecorder();
      return;
    }
    if (!this.#recorder) {
      const data: RecorderData = {
        ...this.#storageData("recorder"),
        ring: new SharedArrayBuffer(2 * this.#host.loop.dwellRingBytes),
      };
      this.#recorder = new HelperThread(
        urlOf("storage/recorder"),
        () => data,
        0,
        (message) => this.#hear("recorder", message),
      );
      this.#host.loop.recordInto(data.ring);
    }
    this.#recorder.revive();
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
    if (!this.#recorder) return;
    this.#host.loop.recordInto(undefined);
    this.#closing = Promise.all([this.#closing, this.#recorder.finish()]).then(() => {});
    this.#recorder = undefined;
  }

  reconfigure(config: Config): void {
    this.#config = config;
    if (this.#products.isRunning) this.#products.send({ kind: "config", config }, true);
    if (config.archive.formats.length === 0) this.#host.alarms.clear("archive");
    this.look();
  }

  add(radial: Radial): void {
    const { products, archive } = this.#config;
    if (
      (products.enabled || archive.formats.length > 0) &&
      !this.#products.send({ kind: "radial", radial: copyOf(radial) })
    )
      this.#host.loop.counters.add("unusedRadials");
  }

  async finish(): Promise<void> {
    this.stopRecorder();
    await Promise.all([this.#products.finish().then(() => this.#archive.finish()), this.#closing]);
  }

  #storageData(name: "archive" | "recorder"): StorageData {
    const folder = storageFolder(this.#config, name, this.#stateFolder) ?? "";
    return { config: this.#config, folder, counters: this.#host.loop.counters.memory };
  }

  #hear(name: "products" | "archive" | "recorder", message: FromProducts): void {
    const { alarms, loop, notice, publish } = this.#host;
    if (message.kind === "totals") this.#onTotals?.(message.accumulation);
    if (message.kind === "notice") notice(message.message);
    if (message.kind === "product" && (this.#config.mqtt.products?.includes(message.name) ?? true))
      publish(message.name, message.payload);
    if (message.kind === "sweep" && !this.#archive.send(message)) loop.counters.add("unarchivedSweeps");
    if (message.kind !== "storage" && message.kind !== "beam") return;
    const alarm = message.kind === "beam" ? "beam" : name;
    if (message.failure === null) alarms.clear(alarm);
    else alarms.raise(alarm, message.failure);
  }
}
