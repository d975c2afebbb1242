import { closeSync, fsync, openSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { fileError, VirgaError } from "../../config/error.ts";
import { renameDurably } from "../../config/replace-file.ts";
import { draftNameOf } from "./drafts.ts";

/** A file that appears whole or not at all: it is written beside its place, flushed, and then renamed. */
export class WholeFile {
  readonly path: string;
  /** Where it is until `commit`, for libraries that open files themselves. */
  readonly draftPath: string;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.path = path;
    this.draftPath = join(dirname(path), draftNameOf(basename(path)));
    this.#descriptor = this.guarded(() => {
      if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
        throw new VirgaError("file", `Cannot write ${path}: it is not an ordinary file.`);
      }
      return openSync(this.draftPath, "wx");
    });
  }

  write(data: string | NodeJS.ArrayBufferView): void {
    this.guarded(() => writeFileSync(this.#descriptor ?? -1, data));
  }

  /** A slow card takes many seconds over this, in which the thread is free. */
  async commit(): Promise<void> {
    try {
      await promisify(fsync)(this.#descriptor ?? -1);
      await renameDurably(this.draftPath, this.path);
    } catch (error) {
      throw fileError("write", this.path, error);
    }
    this.discard();
  }

  /** Leaves any earlier file at the path as it was. Harmless after `commit`. */
  discard(): void {
    if (this.#descriptor === undefined) return;
    closeSync(this.#descriptor);
    this.#descriptor = undefined;
    rmSync(this.draftPath, { force: true });
  }

  /** Runs `action`, and reports its failure as a failure to write this file. */
  guarded<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }
}
