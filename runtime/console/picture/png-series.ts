import type { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { PngWriter } from "./png.ts";

/** Draws every sweep, each in a file of its own: `a.png` becomes `a-000.png`, `a-001.png` and so on. */
export class PngSeries implements RadialWriter {
  onWarning?: (message: string) => void;
  /** Those that have been drawn. */
  readonly paths: string[] = [];
  readonly #path: string;
  readonly #field: string | undefined;
  /** The last is the sweep under way. */
  readonly #waiting: { sweep: number; path: string; writer: PngWriter }[] = [];
  #lack: VirgaError | undefined;

  constructor(path: string, field: string | undefined) {
    this.#path = path;
    this.#field = field;
  }

  add(radial: Radial, config: Config): void {
    const { sweep } = radial.scan;
    if (this.#waiting.at(-1)?.sweep !== sweep) {
      const path = this.#path.replace(/\.png$/i, (extension) => `-${String(sweep).padStart(3, "0")}${extension}`);
      this.#waiting.push({ sweep, path, writer: new PngWriter(path, this.#field, sweep) });
    }
    this.#waiting[this.#waiting.length - 1].writer.add(radial, config);
  }

  /** Draws the sweeps that have ended, so that they are not all held at once. */
  async drain(kept = 1): Promise<void> {
    while (this.#waiting.length > kept) {
      const [{ sweep, path, writer }] = this.#waiting;
      const { lack } = writer;
      if (lack) {
        this.#lack = lack;
        this.onWarning?.(`Sweep ${sweep} has no ${this.#field}, so it is not drawn.`);
        writer.discard();
      } else {
        await writer.commit();
        this.paths.push(path);
      }
      this.#waiting.shift();
    }
  }

  async commit(): Promise<void> {
    await this.drain(0);
    if (this.paths.length === 0 && this.#lack) throw this.#lack;
  }

  discard(): void {
    for (const { writer } of this.#waiting.splice(0)) writer.discard();
  }
}
