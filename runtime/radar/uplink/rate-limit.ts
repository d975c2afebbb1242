/** A rate, with a burst of some seconds' worth. It may be overdrawn, and then has to be paid back. */
export class RateLimit {
  perSecond: number;
  readonly #burstSeconds: number;
  readonly #nowSeconds: () => number;
  #balance: number;
  #seconds: number;

  constructor(perSecond: number, burstSeconds: number, nowSeconds: () => number) {
    this.perSecond = perSecond;
    this.#burstSeconds = burstSeconds;
    this.#nowSeconds = nowSeconds;
    this.#balance = perSecond * burstSeconds;
    this.#seconds = nowSeconds();
  }

  /** Until something may be spent again. */
  get waitSeconds(): number {
    const now = this.#nowSeconds();
    this.#balance = Math.min(
      this.#balance + (now - this.#seconds) * this.perSecond,
      this.perSecond * this.#burstSeconds,
    );
    this.#seconds = now;
    return Math.max(-this.#balance / this.perSecond, 0);
  }

  spend(amount: number): void {
    this.#balance -= amount;
  }

  /** Spends only if nothing is owed. */
  take(amount = 1): boolean {
    if (this.waitSeconds > 0) return false;
    this.spend(amount);
    return true;
  }
}
