import { existsSync, readdirSync, rmSync, statfsSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { causeOf, fileError, VirgaError } from "../../config/error.ts";
import { makeFolderSync } from "../../config/replace-file.ts";
import { liveDrafts } from "../../drivers/files/drafts.ts";
import { ownDrafts, ownNames, stemOf } from "./own-names.ts";

/** Left free for the log, the stored state and the system. */
const RESERVE_BYTES = 32e6;

/** A folder of the radar's own files, named by time, whose oldest are removed to keep within a quota. Other files are left alone. */
export class QuotaFolder {
  quotaMb: number;
  readonly #folder: string;
  readonly #site: string;
  readonly #extensions: string[];
  /** Oldest first. Undefined until the folder has been read. */
  #files: { name: string; bytes: number }[] | undefined;
  #bytes = 0;

  constructor(folder: string, site: string, extensions: string[], quotaMb: number) {
    this.#folder = folder;
    this.#site = site;
    this.quotaMb = quotaMb;
    this.#extensions = extensions;
  }

  /**
   * Makes room for about that many bytes, and returns a path that no file has. Throws if the disk has none. `coming` are
   * files that have been claimed and written, and not yet entered.
   */
  claim(
    unixSeconds: number,
    label: string,
    extension: string,
    bytes: number,
    coming: { path: string; bytes: number }[] = [],
  ): string {
    try {
      makeFolderSync(this.#folder);
      this.#files ??= this.#read();
      const uncounted = coming.filter(({ path }) => !this.#has(path));
      this.#trim(uncounted.reduce((sum, file) => sum + file.bytes, bytes));
      const { bavail, bsize } = statfsSync(this.#folder);
      if (bavail * bsize < bytes + RESERVE_BYTES) throw Object.assign(new Error(), { code: "ENOSPC" });
    } catch (error) {
      this.forget();
      throw fileError("write", this.#folder, error);
    }
    const stem = stemOf(this.#site, unixSeconds) + label;
    for (let repeat = 0; ; repeat++) {
      const path = join(this.#folder, `${stem}${repeat > 0 ? `-${repeat}` : ""}.${extension}`);
      if (!existsSync(path) && !coming.some((file) => file.path === path)) return path;
    }
  }

  /** Counts a file that has been written. */
  enter(path: string): void {
    const { size: bytes } = statSync(path);
    if (!this.#has(path)) {
      this.#files?.push({ name: basename(path), bytes });
      this.#bytes += bytes;
    }
    this.#trim(0);
    if (bytes > 1e6 * this.quotaMb)
      throw new VirgaError("file", `One file is larger than the quota of ${this.#folder}. Raise quota_mb.`);
  }

  /** Has the folder read again, since it may hold other files than were entered. */
  forget(): void {
    this.#files = undefined;
  }

  /** The same for every file, so that a lasting fault is one event. */
  describe(error: unknown): string {
    return causeOf(error).replace(new RegExp(`/${this.#site.replaceAll(".", "\\.")}_\\d{8}T[^:]*`), "");
  }

  #has(path: string): boolean {
    const wanted = basename(path);
    return this.#files?.some(({ name }) => name === wanted) ?? false;
  }

  #trim(spareBytes: number): void {
    this.#files ??= this.#read();
    for (
      let oldest = this.#files[0];
      oldest && this.#bytes + spareBytes > 1e6 * this.quotaMb;
      oldest = this.#files[0]
    ) {
      rmSync(join(this.#folder, oldest.name), { force: true });
      this.#bytes -= oldest.bytes;
      this.#files.shift();
    }
  }

  #read(): { name: string; bytes: number }[] {
    const entries = readdirSync(this.#folder, { withFileTypes: true });
    const names = entries.flatMap((entry) => (entry.isDirectory() ? [] : entry.name)).sort();
    // A power cut leaves drafts behind.
    const drafts = ownDrafts(names, this.#site, this.#extensions);
    const live = drafts.length > 0 ? liveDrafts() : undefined;
    for (const name of drafts) if (!live?.has(name)) rmSync(join(this.#folder, name), { force: true });
    const isOwn = ownNames(this.#site, this.#extensions);
    const files = names
      .filter((name) => isOwn.test(name))
      .map((name) => ({ name, bytes: statSync(join(this.#folder, name)).size }));
    this.#bytes = files.reduce((sum, { bytes }) => sum + bytes, 0);
    return files;
  }
}
