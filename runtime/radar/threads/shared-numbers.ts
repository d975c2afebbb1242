/** Named whole numbers in shared memory, which any thread may change and which outlive a thread that dies. */
class SharedNumbers<Name extends string> {
  readonly memory: SharedArrayBuffer;
  readonly #names: readonly Name[];
  readonly #numbers: BigInt64Array;

  constructor(names: readonly Name[], memory = new SharedArrayBuffer(8 * names.length)) {
    this.memory = memory;
    this.#names = names;
    this.#numbers = new BigInt64Array(memory);
  }

  get(name: Name): number {
    return Number(Atomics.load(this.#numbers, this.#names.indexOf(name)));
  }

  set(name: Name, value: number): void {
    Atomics.store(this.#numbers, this.#names.indexOf(name), BigInt(Math.round(value)));
  }

  add(name: Name, count = 1): void {
    Atomics.add(this.#numbers, this.#names.indexOf(name), BigInt(count));
  }

  /** Ends another thread's `sleep` on this name. */
  wake(name: Name): void {
    Atomics.notify(this.#numbers, this.#names.indexOf(name));
  }

  async sleep(name: Name, timeoutSeconds: number): Promise<void> {
    const index = this.#names.indexOf(name);
    await Atomics.waitAsync(this.#numbers, index, this.#numbers[index], 1000 * timeoutSeconds).value;
  }
}

const COUNTERS = [
  "dwells",
  "radials",
  "deadlineMisses",
  "shedRadials",
  "shedDwells",
  "blankedDwells",
  "lostDwells",
  "lostPulses",
  "unsentRadials",
  "crcErrors",
  "overflows",
  "deviceFaults",
  "dspRestarts",
  "unusedRadials",
  "unarchivedSweeps",
  "unrecordedDwells",
  "refusedRequests",
] as const;

export type CounterName = (typeof COUNTERS)[number];
export type Counters = SharedNumbers<CounterName>;

export const countersIn = (memory?: SharedArrayBuffer): Counters => new SharedNumbers(COUNTERS, memory);

/** Times are in milliseconds of the monotonic clock. */
const SIGNALS = [
  "stop",
  "dataReady",
  /** The lease to transmit runs out at this time, and each withdrawal is counted. */
  "permittedUntilMs",
  "withdrawals",
  "acquisitionSeenMs",
  /** Zero while the DSP thread holds no dwell. */
  "dspBusySinceMs",
] as const;

export type Signals = SharedNumbers<(typeof SIGNALS)[number]>;

export const signalsIn = (memory?: SharedArrayBuffer): Signals => new SharedNumbers(SIGNALS, memory);
