import { readdirSync, rmSync, statSync } from "node:fs";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { z } from "zod";
import { causeOf } from "../../../config/error.ts";
import { makeFolderSync, replaceFile } from "../../../config/replace-file.ts";

const FORMAT_VERSION = 1;
/** What may wait in memory: all of it where there is no disk, or none that works. */
const MEMORY_BYTES = 16 << 20;
/** A file takes whole blocks, which also bounds the number of files. */
const BLOCK_BYTES = 4096;
/** The largest message that could wait in memory, with every character escaped. */
const MOST_FILE_BYTES = 2 * MEMORY_BYTES;
const FILE_NAME = /^\d{12}\.json$/;

/** A broker hangs up on a topic with a wildcard or a control character, and the message would be sent again for ever. */
const topic = z.string().regex(/^[\w/-]{1,200}$/);
const storedSchema = z.object({ version: z.literal(FORMAT_VERSION), topic, payload: z.string() });

interface Kept {
  /** Under the site's own. */
  topic: string;
  payload: string;
}

interface Entry {
  name: string;
  bytes: number;
  /** Until it is on the disk. */
  message?: Kept;
  isGone?: boolean;
}

const blocksOf = (bytes: number): number => BLOCK_BYTES * Math.ceil(bytes / BLOCK_BYTES);

/** Messages that wait for the broker, in order and within a bound. Those that it takes at once never reach the disk. */
export class Spool {
  /** Pushed out by newer ones, unreadable, or refused by the broker. */
  dropped = 0;
  bytes = 0;
  mostBytes: number;
  /** Why the disk cannot be used, while it cannot. */
  failure: string | null = null;
  readonly #folder: string | undefined;
  #entries: Entry[] = [];
  #memoryBytes = 0;
  #serial = 0;
  #saving: Promise<void> = Promise.resolve();

  constructor(folder: string | undefined, mostBytes: number) {
    this.#folder = folder;
    this.mostBytes = mostBytes;
    if (folder === undefined) return;
    try {
      makeFolderSync(folder);
      for (const name of readdirSync(folder).sort()) {
        if (name.endsWith(".partial")) rmSync(join(folder, name));
        if (!FILE_NAME.test(name)) continue;
        this.#entries.push({ name, bytes: blocksOf(statSync(join(folder, name)).size) });
        this.bytes += this.#entries[this.#entries.length - 1].bytes;
        this.#serial = Number.parseInt(name, 10) + 1;
      }
    } catch (error) {
      this.failure = `Cannot read ${folder}: ${causeOf(error)}.`;
    }
  }

  get length(): number {
    return this.#entries.length;
  }

  push(message: Kept): void {
    const bytes = blocksOf(Buffer.byteLength(message.payload));
    this.#entries.push({ name: `${String(this.#serial++).padStart(12, "0")}.json`, bytes, message });
    this.bytes += bytes;
    this.#memoryBytes += bytes;
    while (this.#entries.length > 1 && (this.bytes > this.mostBytes || this.#memoryBytes > MEMORY_BYTES)) {
      const oldest = this.bytes > this.mostBytes ? this.#entries[0] : this.#entries.find((entry) => entry.message);
      this.#remove(oldest ?? this.#entries[0]);
      this.dropped++;
    }
  }

  /** The oldest message, which stays until `done` is called. */
  async peek(): Promise<(Kept & { done(): void }) | undefined> {
    for (let entry = this.#entries[0]; entry; entry = this.#entries[0]) {
      const message = entry.message ?? (await this.#read(entry));
      if (message) return { ...message, done: () => this.#remove(entry) };
      if (!entry.isGone) this.dropped++;
      this.#remove(entry);
    }
    return undefined;
  }

  /** Moves what waits in memory to the disk. It does not throw. */
  save(): Promise<void> {
    const folder = this.#folder;
    if (folder === undefined || this.#memoryBytes === 0) return this.#saving;
    this.#saving = this.#saving
      .then(async () => {
        for (const entry of this.#entries.filter(({ message }) => message)) {
          if (entry.isGone) continue;
          await replaceFile(join(folder, entry.name), JSON.stringify({ version: FORMAT_VERSION, ...entry.message }));
          if (entry.isGone) await rm(join(folder, entry.name), { force: true });
          else this.#forget(entry);
          this.failure = null;
        }
      })
      .catch((error) => {
        this.failure = causeOf(error).replace(/\/\d{12}\.json/, "");
      });
    return this.#saving;
  }

  async #read({ name, bytes }: Entry): Promise<Kept | undefined> {
    if (bytes > MOST_FILE_BYTES) return undefined;
    try {
      return storedSchema.parse(JSON.parse(await readFile(join(this.#folder ?? "", name), "utf8")));
    } catch {
      return undefined;
    }
  }

  #forget(entry: Entry): void {
    this.#memoryBytes -= entry.bytes;
    entry.message = undefined;
  }

  #remove(entry: Entry): void {
    if (entry.isGone) return;
    entry.isGone = true;
    this.#entries.splice(this.#entries.indexOf(entry), 1);
    this.bytes -= entry.bytes;
    if (entry.message) this.#forget(entry);
    else
      this.#saving = this.#saving.then(() => rm(join(this.#folder ?? "", entry.name), { force: true })).catch(() => {});
  }
}
