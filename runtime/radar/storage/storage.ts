import type { Config } from "../../../config/schema/index.ts";
import type { Alarms } from "../alarms/alarms.ts";
import type { Sweep } from "../products/protocol.ts";
import { buffersOf } from "../threads/hand-over.ts";
import type { FromHelper } from "../threads/helper-protocol.ts";
import { HelperThread } from "../threads/helper-thread.ts";
import type { Counters } from "../threads/shared-numbers.ts";
import { storageFolder } from "./folders.ts";
import type { FromStorage, Recording, StorageData, StorageUser, ToStorage } from "./protocol.ts";

const WAITING_SWEEPS = 3;
/** Large sweeps queue less deep, so that they take no more than a quarter of a small board's memory. One always may. */
const WAITING_BYTES = 2 ** 28;
/** A thread that is ended loses the file that it is flushing: 500 MB take this long on a class 2 card. The unit's TimeoutStopSec is longer. */
export const FINISH_MS = 250_000;

/** The main thread's end of the storage thread, which runs only while the archive or the recorder has use for it. */
export class Storage {
  readonly #thread: HelperThread<ToStorage, FromStorage>;
  readonly #config: () => Config;
  readonly #counters: Counters;
  readonly #alarms: Alarms;
  #recording: Recording | undefined;
  #waitingSweeps = 0;
  /** Whether the running thread was started for a recording, and so has kept its priority. */
  #hasPriority = false;
  readonly #notice: (message: string) => void;
  /** Every sweep's file has the same warnings. */
  readonly #warned = new Set<string>();

  constructor(
    config: () => Config,
    stateFolder: string | undefined,
    counters: Counters,
    alarms: Alarms,
    notice: (message: string) => void,
  ) {
    this.#notice = notice;
    this.#config = config;
    this.#counters = counters;
    this.#alarms = alarms;
    const data = (): StorageData => {
      const folderOf = (user: StorageUser) => storageFolder(config(), user, stateFolder) ?? "";
      const folders = { archive: folderOf("archive"), recorder: folderOf("recorder") };
      this.#hasPriority = this.isRecording;
      return { config: config(), folders, counters: counters.memory, recording: this.#recording };
    };
    const url = new URL("./storage-thread.js", import.meta.url);
    this.#thread = new HelperThread(url, data, Number.POSITIVE_INFINITY, (message) => this.#hear(message));
  }

  get isRecording(): boolean {
    return this.#recording !== undefined;
  }

  archive(sweep: Sweep): void {
    const buffers = buffersOf(sweep.radials);
    const fitting = Math.floor(WAITING_BYTES / buffers.reduce((sum, { byteLength }) => sum + byteLength, 0));
    const hasRoom = this.#waitingSweeps < Math.min(WAITING_SWEEPS, Math.max(fitting, 1));
    if (hasRoom && this.#thread.send(sweep, false, buffers)) this.#waitingSweeps++;
    else this.#counters.add("unarchivedSweeps");
  }

  /** Records what comes through that ring, or nothing. An earlier recording is finished first. */
  record(ring: SharedArrayBuffer | undefined): void {
    this.#recording = ring && { ring, config: this.#config() };
    // Linux does not give a thread its priority back.
    if (ring && !this.#hasPriority) this.#thread.endIfIdle();
    if (this.#thread.isRunning) this.#thread.send({ kind: "record", recording: this.#recording });
  }

  /** Starts the thread if a recording needs it, and ends it if nothing does. The archive alone starts it again at a low priority. */
  look(): void {
    if (this.#recording) this.#thread.revive();
    else if (this.#config().archive.formats.length === 0 || this.#hasPriority) this.#thread.endIfIdle();
  }

  finish(): Promise<void> {
    return this.#thread.finish(FINISH_MS);
  }

  #hear(message: FromStorage | FromHelper): void {
    if (message.kind === "warning") {
      if (!this.#warned.has(message.message)) this.#notice(`Archive: ${message.message}`);
      this.#warned.add(message.message);
    } else if (message.kind === "outcome") {
      if (message.user === "archive") this.#waitingSweeps--;
      if (message.failure === null) this.#alarms.clear(message.user);
      else this.#alarms.raise(message.user, message.failure);
    } else if (message.kind === "storage" && message.failure !== null) {
      // The thread has stopped. Each alarm is raised only if its own work went with it.
      if (this.#waitingSweeps > 0) this.#alarms.raise("archive", message.failure);
      if (this.#recording || this.#thread.waiting > this.#waitingSweeps)
        this.#alarms.raise("recorder", message.failure);
      this.#counters.add("unarchivedSweeps", this.#waitingSweeps);
      this.#waitingSweeps = 0;
    }
  }
}
