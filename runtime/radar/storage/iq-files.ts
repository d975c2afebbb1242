import { ifPossible } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Clock } from "../../../drivers/clock.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import { IwrfWriter } from "../../../drivers/recordings/iwrf/writer.ts";
import { type Dwell, durationSeconds } from "../../../dsp/data/dwell.ts";
import type { QuotaFolder } from "../../files/quota-folder.ts";
import { BackOff } from "../../system/back-off.ts";

/** With each file at most this share of the quota, most of the quota holds finished files. */
const FILE_SHARE = 0.25;
/** Files that may wait for the disk while another is written. With it, they fit the quota. */
const MOST_FLUSHING = 2;
const PULSE_HEADER_BYTES = 256;

export interface RecorderListener {
  /** Null when a file is on the disk, or what went wrong. */
  outcome(failure: string | null): void;
  lose(dwells: number): void;
}

interface Draft {
  file: WholeFile;
  writer: IwrfWriter;
  bytes: number;
  mostBytes: number;
  dwells: number;
}

/** Writes dwells into IWRF files, each of which opens with its metadata and appears whole. It throws nothing. */
export class IqFiles {
  /** Resolves when every file that has been closed is on the disk, or lost. */
  flushed: Promise<void> = Promise.resolve();
  readonly #folder: QuotaFolder;
  readonly #clock: Clock;
  readonly #listener: RecorderListener;
  readonly #flushing = new Map<Draft, Promise<void>>();
  #backOff = new BackOff();
  #open: Draft | undefined;
  #failures = 0;

  constructor(folder: QuotaFolder, clock: Clock, listener: RecorderListener) {
    this.#folder = folder;
    this.#clock = clock;
    this.#listener = listener;
  }

  /** What to wait for before the next dwell, if the disk is too far behind. */
  get backlog(): Promise<void> | undefined {
    return this.#flushing.size > MOST_FLUSHING ? this.#flushing.values().next().value : undefined;
  }

  /** For a new recording. The folder may have been mended or emptied since the last. */
  restart(quotaMb: number): void {
    this.#folder.quotaMb = quotaMb;
    this.#folder.forget();
    this.#backOff = new BackOff();
  }

  /** A file is of one config: `close` it before another. */
  add(dwell: Dwell, config: Config): void {
    if (!this.#open && !this.#backOff.isDue(this.#clock.nowSeconds())) {
      this.#listener.lose(1);
      return;
    }
    const bytes = dwell.samples.byteLength + PULSE_HEADER_BYTES * dwell.pulses;
    try {
      this.#open ??= this.#begin(dwell, bytes, config);
      this.#open.writer.add(dwell);
      this.#open.dwells++;
      this.#open.bytes += bytes;
      if (this.#open.mostBytes - this.#open.bytes <= 1) this.close();
    } catch (error) {
      this.#fail(error, this.#open?.file, 1 + (this.#open?.dwells ?? 0));
      this.#open = undefined;
    }
  }

  /** Returns at once. Files are flushed one at a time, so that a slow card holds only one of Node's four I/O threads. */
  close(): void {
    const [draft, failures] = [this.#open, this.#failures];
    if (!draft) return;
    this.#open = undefined;
    this.flushed = this.flushed.then(async () => {
      try {
        await draft.file.commit();
        draft.dwells = 0;
        this.#folder.enter(draft.file.path);
        // A fault that has come since is the later news.
        if (this.#failures === failures) this.#listener.outcome(null);
      } catch (error) {
        this.#fail(error, draft.file, draft.dwells);
      }
      this.#flushing.delete(draft);
    });
    this.#flushing.set(draft, this.flushed);
  }

  #begin(dwell: Dwell, dwellBytes: number, config: Config): Draft {
    const { file_s: seconds, quota_mb: quotaMb } = config.recorder;
    const mostBytes = Math.min((dwellBytes * seconds) / durationSeconds(dwell), 1e6 * FILE_SHARE * quotaMb);
    const coming = [...this.#flushing.keys()].map(({ file, bytes }) => ({ path: file.path, bytes }));
    const file = new WholeFile(this.#folder.claim(dwell.startUnixSeconds, "", "iwrf", mostBytes + dwellBytes, coming));
    return { file, writer: new IwrfWriter(config, (packet) => file.write(packet)), bytes: 0, mostBytes, dwells: 0 };
  }

  #fail(error: unknown, file: WholeFile | undefined, lostDwells: number): void {
    ifPossible(() => file?.discard());
    this.#failures++;
    this.#folder.forget();
    this.#backOff.fail(this.#clock.nowSeconds());
    this.#listener.lose(lostDwells);
    this.#listener.outcome(this.#folder.describe(error));
  }
}
