import { existsSync, mkdirSync, readdirSync, rmSync, statfsSync, statSync } from "node:fs";
import { join } from "node:path";
import { causeOf, fileError, VirgaError } from "../../config/error.ts";

/** Left free for the log, the stored state and the system. */
const RESERVE_BYTES = 32e6;

export const ownNames = (site: string, extensions: string[]): RegExp =>
  new RegExp(`^${site.replaceAll(".", "\\.")}_\\d{8}T\\d{6}\\.\\d{3}Z[\\w-]*\\.(${extensions.join("|")})$`);

/** A folder of the radar's own files, named by time, whose oldest are removed to keep within a quota. Other files are left alone. */
export class QuotaFolder {
  quotaMb: number;
  readonly #folder: string;
  readonly #site: string;

  readonly #isOurs: RegExp;
  /** Oldest first. Undefined until the folder has been read. */
  #files: { name: string; bytes: number }[] | undefined;
  #bytes = 0;

  constructor(folder: string, site: string, extensions: string[], quotaMb: number) {
    this.#folder = folder;
    this.#site = site;
    this.quotaMb = quotaMb;
    this.#isOurs = ownNames(site, extensions);
  }

  /** Makes room for about that many bytes, and returns a path that no file has. Throws if the disk has none. */
  claim(unixSeconds: number, label: string, extension: string, bytes: number): string {
    try {
      mkdirSync(this.#folder, { recursive: true });
      this.#trim(bytes);
      const { bavail, bsize } = statfsSync(this.#folder);
      if (bavail * bsize < bytes + RESERVE_BYTES) throw Object.assign(new Error(), { code: "ENOSPC" });
    } catch (error) {
      this.#files = undefined;
      throw fileError("write", this.#folder, error);
    }
    const stem = `${this.#site}_${new Date(Math.round(1000 * unixSeconds)).toISOString().replace(/[-:]/g, "")}${label}`;
    for (let repeat = 0; ; repeat++) {
      const path = join(this.#folder, `${stem}${repeat > 0 ? `-${repeat}` : ""}.${extension}`);
      if (!existsSync(path)) return path;
    }
  }

  /** Counts a file that has been written. */
  enter(path: string): void {
    const { size: bytes } = statSync(path);
    this.#files?.push({ name: path.slice(path.lastIndexOf("/") + 1), bytes });
    this.#bytes += bytes;
    this.#trim(0);
    if (bytes > 1e6 * this.quotaMb)
      throw new VirgaError("file", `One file is larger than the quota of ${this.#folder}. Raise quota_mb.`);
  }

  /** The same for every file, so that a lasting fault is one event. */
  describe(error: unknown): string {
    return causeOf(error).replace(new RegExp(`/${this.#site.replaceAll(".", "\\.")}_\\d{8}T[^:]*`), "");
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
    const names = readdirSync(this.#folder).sort();
    // A power cut leaves drafts behind.
    for (const name of names) {
      if (this.#isOurs.test(/^\.(.*)\.\w{8}\.partial$/.exec(name)?.[1] ?? ""))
        rmSync(join(this.#folder, name), { force: true });
    }
    const files = names
      .filter((name) => this.#isOurs.test(name))
      .map((name) => ({ name, bytes: statSync(join(this.#folder, name)).size }));
    this.#bytes = files.reduce((sum, { bytes }) => sum + bytes, 0);
    return files;
  }
}
