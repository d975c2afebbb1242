/** Two crystals differ by less than this. */
const MOST_DRIFT = 2e-4;

/**
 * Relates a device's clock to the host's. News of a moment only ever arrives late, so the least offset seen is the
 * best. It is let go slowly, to follow the drift.
 */
export class ClockFit {
  #offsetSeconds = Number.POSITIVE_INFINITY;
  #seenSeconds = 0;

  /** Returns how much later this news is than the best. */
  observe(deviceSeconds: number, hostSeconds: number): number {
    const loosened = this.#offsetSeconds + MOST_DRIFT * Math.abs(hostSeconds - this.#seenSeconds);
    this.#offsetSeconds = Math.min(loosened, hostSeconds - deviceSeconds);
    this.#seenSeconds = hostSeconds;
    return hostSeconds - deviceSeconds - this.#offsetSeconds;
  }

  hostSeconds(deviceSeconds: number): number {
    return deviceSeconds + this.#offsetSeconds;
  }
}
