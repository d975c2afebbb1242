import { rounded } from "../../messages/radial-record.ts";
import type { Percentiles } from "../../messages/topics.ts";

/** A little over ten minutes of the default preset. */
const WINDOW = 20_000;

/** Percentiles of the latest values. */
export class RecentValues {
  readonly #values = new Float32Array(WINDOW);
  readonly #sorted = new Float32Array(WINDOW);
  #count = 0;

  add(value: number): void {
    this.#values[this.#count++ % WINDOW] = value;
  }

  percentiles(): Percentiles | null {
    if (this.#count === 0) return null;
    this.#sorted.set(this.#values);
    const sorted = this.#sorted.subarray(0, Math.min(this.#count, WINDOW)).sort();
    const at = (share: number) => rounded(sorted[Math.ceil(share * sorted.length) - 1], 4);
    return { p50: at(0.5), p99: at(0.99), p999: at(0.999), max: at(1) };
  }
}
