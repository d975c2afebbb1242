import { join } from "node:path";
import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { copyOf, type Radial } from "../../dsp/data/radial.ts";
import type { Alarms } from "../health/alarms.ts";
import type { Counters } from "../loop/shared-numbers.ts";
import type { FromHelper, FromProducts, ProductsData, Sweep, ToProducts } from "../products/protocol.ts";
import type { RecorderData, StorageData } from "../storage/protocol.ts";
import { HelperThread } from "./helper-thread.ts";

/** Radials that may wait for the products thread: about half a minute of the default preset. */
const WAITING_RADIALS = 1000;
const WAITING_SWEEPS = 3;

export interface OutputHost {
  counters: Counters;
  alarms: Alarms;
  recorderRing: SharedArrayBuffer | undefined;
  publish(name: string, payload: string): void;
  notice(message: string): void;
}

/** Where the archive or the recorder writes. */
export function storageFolder(config: Config, name: "archive" | "recorder", stateFolder: string | undefined): string {
  const folder = config[name].folder ?? (stateFolder && join(stateFolder, name === "archive" ? "archive" : "iq"));
  if (folder) return folder;
  throw new VirgaError("usage", `The ${name} has nowhere to write. Set ${name}.folder, or give --state-dir.`);
}

/** What is done with radials and dwells beside the loop: the products, the archive and the recorder, each on its own thread. */
export class Outputs {
  readonly #host: OutputHost;
  readonly #products: HelperThread<ToProducts, FromProducts> | undefined;
  readonly #archive: HelperThread<Sweep, FromHelper> | undefined;
  readonly #recorder: HelperThread<never, FromHelper> | undefined;
  #config: Config;

  constructor(config: Config, stateFolder: string | undefined, host: OutputHost) {
    this.#config = config;
    this.#host = host;
    const urlOf = (path: string) => new URL(`../${path}-thread.js`, import.meta.url);
    if (config.archive.formats.length > 0) {
      const data: StorageData = {
        config,
        folder: storageFolder(config, "archive", stateFolder),
        counters: host.counters.memory,
      };
      this.#archive = new HelperThread(
        urlOf("storage/archive"),
        () => data,
        WAITING_SWEEPS,
        (message) => this.#hear("archive", message),
      );
    }
    if (host.recorderRing) {
      const data: RecorderData = {
        config,
        folder: storageFolder(config, "recorder", stateFolder),
        counters: host.counters.memory,
        ring: host.recorderRing,
      };
      this.#recorder = new HelperThread(
        urlOf("storage/recorder"),
        () => data,
        0,
        (message) => this.#hear("recorder", message),
      );
    }
    if (config.products.enabled || this.#archive) {
      const data = (): ProductsData => ({ config: this.#config, stateFolder });
      this.#products = new HelperThread(urlOf("products/products"), data, WAITING_RADIALS, (message) =>
        this.#hear("products", message),
      );
    }
  }

  /** Starts each thread that is not running. */
  revive(): void {
    for (const thread of [this.#products, this.#archive, this.#recorder]) thread?.revive();
  }

  reconfigure(config: Config): void {
    this.#config = config;
    this.#products?.send({ kind: "config", config }, true);
  }

  add(radial: Radial): void {
    if (this.#products?.send({ kind: "radial", radial: copyOf(radial) }) === false)
      this.#host.counters.add("unusedRadials");
  }

  async finish(): Promise<void> {
    await Promise.all([this.#products?.finish().then(() => this.#archive?.finish()), this.#recorder?.finish()]);
  }

  #hear(name: "products" | "archive" | "recorder", message: FromProducts): void {
    const { alarms, counters, notice, publish } = this.#host;
    if (message.kind === "notice") notice(message.message);
    if (message.kind === "product") publish(message.name, message.payload);
    if (message.kind === "sweep" && this.#archive?.send(message) === false) counters.add("unarchivedSweeps");
    if (message.kind !== "storage" && message.kind !== "beam") return;
    const alarm = message.kind === "beam" ? "beam" : name;
    if (message.failure === null) alarms.clear(alarm);
    else alarms.raise(alarm, message.failure);
  }
}
