const NAMES = ["dwells", "radials", "deadlineMisses", "lostDwells", "lostPulses", "unsentRadials"] as const;

export type CounterName = (typeof NAMES)[number];

/** Counts in shared memory, which any thread may add to and which outlive a thread that dies. */
export class Counters {
  readonly memory: SharedArrayBuffer;
  readonly #counts: BigInt64Array;

  constructor(memory = new SharedArrayBuffer(8 * NAMES.length)) {
    this.memory = memory;
    this.#counts = new BigInt64Array(memory);
  }

  add(name: CounterName, count = 1): void {
    Atomics.add(this.#counts, NAMES.indexOf(name), BigInt(count));
  }

  get(name: CounterName): number {
    return Number(Atomics.load(this.#counts, NAMES.indexOf(name)));
  }
}
