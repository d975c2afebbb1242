const SHORTEST_SECONDS = 0.25;
const LONGEST_SECONDS = 15;
/** A device that works for this long has its earlier faults forgotten. */
const PROVEN_SECONDS = 10;

/** Waits between attempts, which double while the faults go on. */
export class BackOff {
  #waitSeconds = SHORTEST_SECONDS / 2;
  #retrySeconds = Number.NEGATIVE_INFINITY;

  /** Returns the time of the next attempt. */
  fail(nowSeconds: number): number {
    const wasProven = nowSeconds - this.#retrySeconds > PROVEN_SECONDS;
    this.#waitSeconds = wasProven ? SHORTEST_SECONDS : Math.min(2 * this.#waitSeconds, LONGEST_SECONDS);
    this.#retrySeconds = nowSeconds + this.#waitSeconds;
    return this.#retrySeconds;
  }

  isDue(nowSeconds: number): boolean {
    return nowSeconds >= this.#retrySeconds;
  }
}
