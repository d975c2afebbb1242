import type { Config } from "../../config/schema/index.ts";
import type { Radial } from "../../dsp/data/radial.ts";

/** A file of radials. Nothing is at its path until `commit`. */
export interface RadialWriter {
  /** Callers set it, to hear of what other tools will not be able to do with the file. */
  onWarning?: (message: string) => void;
  /** `config` is the one that the radial was made under. The radial may be kept, so its arrays must be its own. */
  add(radial: Radial, config: Config): void;
  /** Only a format with a place for products has it. */
  addProduct?(product: { type: string; time: string }): void;
  commit(): Promise<void>;
  /** Removes what was written, unless it has been committed. */
  discard(): void;
}
