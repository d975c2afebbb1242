import { setImmediate } from "node:timers/promises";
import type { Clock } from "../../../drivers/clock.ts";
import type { QuotaFolder } from "../../files/quota-folder.ts";
import type { ToDsp } from "../loop/protocol.ts";
import { Channel } from "../threads/channel.ts";
import { Ring } from "../threads/ring.ts";
import { IqFiles, type RecorderListener } from "./iq-files.ts";
import type { Recording } from "./protocol.ts";

const LOOK_MS = 100;
const LEAST_TURN_SECONDS = 0.02;
/** A recorder that is behind works this many times as long as it has waited, which leaves the archive a quarter of the thread. */
const TURN_PER_WAIT = 3;

/** Empties one recording's ring after another into files, in turns that leave the thread to others. */
export class Recorder {
  readonly #files: IqFiles;
  readonly #clock: Clock;
  #current: Recording | undefined;
  #emptying: Promise<void> = Promise.resolve();

  constructor(folder: QuotaFolder, clock: Clock, listener: RecorderListener) {
    this.#files = new IqFiles(folder, clock, listener);
    this.#clock = clock;
  }

  /** Ends the recording under way, and resolves when it is on the disk. The next does not wait for that. */
  switchTo(recording: Recording | undefined): Promise<void> {
    const ended = this.#emptying.then(() => this.#files.flushed);
    this.#current = recording;
    if (recording) this.#emptying = this.#emptying.then(() => this.#empty(recording));
    return ended;
  }

  async #empty(recording: Recording): Promise<void> {
    const [dwells, files, clock] = [new Channel<ToDsp>(new Ring(recording.ring)), this.#files, this.#clock];
    let { config } = recording;
    files.restart(config.recorder.quota_mb);
    while (this.#current === recording || dwells.ring.fill > 0) {
      await files.backlog;
      const pausedSeconds = clock.nowSeconds();
      await dwells.ring.arrival(LOOK_MS);
      await setImmediate();
      const startSeconds = clock.nowSeconds();
      const endSeconds = startSeconds + Math.max(TURN_PER_WAIT * (startSeconds - pausedSeconds), LEAST_TURN_SECONDS);
      while (!files.backlog && clock.nowSeconds() < endSeconds) {
        const item = dwells.peek();
        if (!item) break;
        if (item.kind === "dwell") files.add(item.dwell, config);
        if (item.kind === "config") {
          files.close();
          config = item.config;
        }
        dwells.ring.release();
      }
    }
    files.close();
  }
}
