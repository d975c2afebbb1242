import { WholeFile } from "../../drivers/files/whole-file.ts";
import type { RadialWriter } from "../../drivers/recordings/radial-writer.ts";
import type { Radial } from "../../dsp/data/radial.ts";
import { restoredRadial, scaledRadial } from "../messages/radial-record.ts";

export class JsonLinesWriter implements RadialWriter {
  readonly #file: WholeFile;

  constructor(path: string) {
    this.#file = new WholeFile(path);
  }

  add(radial: Radial): void {
    this.#file.write(`${JSON.stringify(restoredRadial(scaledRadial(radial)))}\n`);
  }

  addProduct(product: object): void {
    this.#file.write(`${JSON.stringify(product)}\n`);
  }

  async commit(): Promise<void> {
    await this.#file.commit();
  }

  discard(): void {
    this.#file.discard();
  }
}
