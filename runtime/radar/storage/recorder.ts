import type { Config } from "../../../config/schema/index.ts";
import { WholeFile } from "../../../drivers/files/whole-file.ts";
import { IwrfWriter } from "../../../drivers/recordings/iwrf/writer.ts";
import { type Dwell, durationSeconds } from "../../../dsp/data/dwell.ts";
import type { QuotaFolder } from "../../files/quota-folder.ts";

/** With each file at most this share of the quota, most of the quota holds finished files. */
const FILE_SHARE = 0.25;
const PULSE_HEADER_BYTES = 256;

/** Writes dwells into IWRF files, each of which opens with its metadata and appears whole. */
export class Recorder {
  readonly #folder: QuotaFolder;
  #config: Config;
  #open: { file: WholeFile; writer: IwrfWriter; bytesLeft: number; dwells: number } | undefined;

  constructor(config: Config, folder: QuotaFolder) {
    this.#config = config;
    this.#folder = folder;
  }

  reconfigure(config: Config): void {
    this.close();
    this.#config = config;
  }

  /** Returns whether that finished a file. */
  add(dwell: Dwell): boolean {
    const bytes = dwell.samples.byteLength + PULSE_HEADER_BYTES * dwell.pulses;
    if (!this.#open) {
      const { file_s: seconds, quota_mb: quotaMb } = this.#config.recorder;
      const bytesLeft = Math.min((bytes * seconds) / durationSeconds(dwell), 1e6 * FILE_SHARE * quotaMb);
      const file = new WholeFile(this.#folder.claim(dwell.startUnixSeconds, "", "iwrf", bytesLeft + bytes));
      this.#open = { file, writer: new IwrfWriter(this.#config, (packet) => file.write(packet)), bytesLeft, dwells: 0 };
    }
    this.#open.writer.add(dwell);
    this.#open.dwells++;
    this.#open.bytesLeft -= bytes;
    if (this.#open.bytesLeft > 1) return false;
    this.close();
    return true;
  }

  close(): void {
    if (!this.#open) return;
    const { file } = this.#open;
    file.commit();
    this.#open = undefined;
    this.#folder.enter(file.path);
  }

  /** After a failure: gives the open file up, and returns how many dwells it held. */
  abandon(): number {
    const open = this.#open;
    this.#open = undefined;
    open?.file.discard();
    return open?.dwells ?? 0;
  }
}
