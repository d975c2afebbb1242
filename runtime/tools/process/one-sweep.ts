import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { RadialWriter } from "../../../drivers/recordings/radial-writer.ts";
import type { Radial } from "../../../dsp/data/radial.ts";

/** Passes on one sweep and its products, and the products that belong to no sweep. Sweeps count from 0. */
export class OneSweep implements RadialWriter {
  onWarning?: (message: string) => void;
  readonly #writer: RadialWriter;
  readonly #number: number;
  #sweeps = 0;
  #isFound = false;

  constructor(writer: RadialWriter, number: number) {
    this.#writer = writer;
    this.#number = number;
    writer.onWarning = (message) => this.onWarning?.(message);
  }

  add(radial: Radial, config: Config): void {
    this.#sweeps = radial.scan.sweep + 1;
    if (radial.scan.sweep !== this.#number) return;
    this.#isFound = true;
    this.#writer.add(radial, config);
  }

  addProduct(product: { type: string; time: string; sweep?: number }): void {
    if ((product.sweep ?? this.#number) === this.#number) this.#writer.addProduct?.(product);
  }

  async commit(): Promise<void> {
    if (this.#isFound) return this.#writer.commit();
    throw new VirgaError(
      "usage",
      `There is no sweep ${this.#number}. The recording has ${this.#sweeps}, counted from 0.`,
    );
  }

  discard(): void {
    this.#writer.discard();
  }
}
