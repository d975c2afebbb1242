/** What is given up under overload, in order. */
export const SHED_ORDER = ["products", "polarimetry", "far-gates", "dwells"] as const;

export type ShedWork = (typeof SHED_ORDER)[number];

/** Dwells over budget that bring on the next step. One within budget takes half of one back, so a hiccup sheds nothing. */
const STRIKES = 3;
const SHORTEST_HOLD_SECONDS = 1;
const LONGEST_HOLD_SECONDS = 16;
const MOST_DEBT_SECONDS = 1;

/** Holds processing to its budget. It sheds a step at a time, and takes each step back once all has been calm. */
export class Governor {
  readonly #budgetShare: number;
  readonly #steps: readonly ShedWork[];
  #level = 0;
  #strikes = 0;
  #debtSeconds = 0;
  #holdSeconds = SHORTEST_HOLD_SECONDS;
  #calmSeconds = 0;
  /** Since a step was last taken back. */
  #trialSeconds = Number.POSITIVE_INFINITY;

  constructor(budgetShare: number, steps: readonly ShedWork[]) {
    this.#budgetShare = budgetShare;
    this.#steps = steps;
  }

  get shed(): ShedWork[] {
    return this.#steps.slice(0, this.#level);
  }

  /** Whether to process the next dwell. At the last step, dwells are left out until the overrun is paid off. */
  admits(dwellSeconds: number): boolean {
    if (this.#steps[this.#level - 1] !== "dwells" || this.#debtSeconds <= 0) return true;
    this.#debtSeconds -= this.#budgetShare * dwellSeconds;
    return false;
  }

  spent(costSeconds: number, dwellSeconds: number): void {
    const overrunSeconds = costSeconds - this.#budgetShare * dwellSeconds;
    const carriedSeconds = this.#steps[this.#level - 1] === "dwells" ? this.#debtSeconds : 0;
    this.#debtSeconds = Math.min(Math.max(carriedSeconds + overrunSeconds, 0), MOST_DEBT_SECONDS);
    this.#strikes = Math.min(Math.max(this.#strikes + (overrunSeconds > 0 ? 1 : -0.5), 0), STRIKES);
    this.#calmSeconds = this.#strikes > 1 ? 0 : this.#calmSeconds + dwellSeconds;
    this.#trialSeconds += dwellSeconds;

    if (this.#strikes === STRIKES && this.#level < this.#steps.length) {
      // A step that was taken back too soon is held for longer next time.
      const wasTooSoon = this.#trialSeconds < this.#holdSeconds + STRIKES * dwellSeconds;
      this.#holdSeconds = wasTooSoon ? Math.min(2 * this.#holdSeconds, LONGEST_HOLD_SECONDS) : SHORTEST_HOLD_SECONDS;
      this.#level++;
      this.#strikes = 0;
    } else if (this.#calmSeconds >= this.#holdSeconds && this.#level > 0) {
      this.#level--;
      this.#calmSeconds = 0;
      this.#trialSeconds = 0;
    }
  }
}
