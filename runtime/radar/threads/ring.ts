// Cursors, as indices into an Int32Array. Each has one writer.
const WRITTEN = 0;
const READ = 1;
const CURSOR_BYTES = 64;
/** Each record starts with its length, and is padded so that the next is aligned for any typed array. */
const PREFIX_BYTES = 8;
const WRAP_MARK = -1;
/** An empty ring goes back to its start from this far in, so that room for the largest recording costs no memory unused. */
const BUSY_BYTES = 32 << 20;

export const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** A fixed queue of byte records in shared memory, from one thread to one other. No side ever holds a lock. */
export class Ring {
  readonly memory: SharedArrayBuffer;
  readonly #cursors: Int32Array;
  readonly #words: Int32Array;
  readonly #capacity: number;

  /** A ring that always has room for `records` records of `recordBytes`. */
  static holding(records: number, recordBytes: number): Ring {
    return new Ring(new SharedArrayBuffer(CURSOR_BYTES + (records + 1) * (aligned(recordBytes) + 2 * PREFIX_BYTES)));
  }

  constructor(memory: SharedArrayBuffer) {
    this.memory = memory;
    this.#cursors = new Int32Array(memory, 0, 2);
    this.#words = new Int32Array(memory, CURSOR_BYTES);
    this.#capacity = this.#words.byteLength;
  }

  /** From 0 to 1. */
  get fill(): number {
    const used = Atomics.load(this.#cursors, WRITTEN) - Atomics.load(this.#cursors, READ);
    return (used < 0 ? used + this.#capacity : used) / this.#capacity;
  }

  /** Whether a record of this size fits wherever the cursors stand in an empty ring. */
  canEverHold(bytes: number): boolean {
    return 2 * (aligned(bytes) + 2 * PREFIX_BYTES) <= this.#capacity;
  }

  /** Lets `fill` write a record in place. Returns false, at once, if there is no room. */
  write(bytes: number, fill: (record: Buffer) => void): boolean {
    const needed = PREFIX_BYTES + aligned(bytes);
    const read = Atomics.load(this.#cursors, READ);
    let at = Atomics.load(this.#cursors, WRITTEN);
    // The cursors meet only when the ring is empty, and there is always room at the end for a wrap mark.
    const isFarIn = at === read && at > BUSY_BYTES + needed;
    if (isFarIn || (at >= read && at + needed >= this.#capacity)) {
      if (needed >= read) return false;
      this.#words[at / 4] = WRAP_MARK;
      at = 0;
    } else if (at < read && at + needed >= read) {
      return false;
    }
    this.#words[at / 4] = bytes;
    fill(Buffer.from(this.memory, CURSOR_BYTES + at + PREFIX_BYTES, bytes));
    Atomics.store(this.#cursors, WRITTEN, at + needed);
    Atomics.notify(this.#cursors, WRITTEN);
    return true;
  }

  /** The oldest record, which stays in place until `release`. */
  peek(): Buffer | undefined {
    const at = this.#oldest();
    return at === undefined
      ? undefined
      : Buffer.from(this.memory, CURSOR_BYTES + at + PREFIX_BYTES, this.#words[at / 4]);
  }

  release(): void {
    const at = this.#oldest();
    if (at !== undefined) Atomics.store(this.#cursors, READ, at + PREFIX_BYTES + aligned(this.#words[at / 4]));
  }

  /** Blocks the thread until there is a record, or the time is up. */
  block(timeoutMs: number): void {
    Atomics.wait(this.#cursors, WRITTEN, Atomics.load(this.#cursors, READ), timeoutMs);
  }

  /** As `block`, for a thread that has other work. */
  async arrival(timeoutMs: number): Promise<void> {
    await Atomics.waitAsync(this.#cursors, WRITTEN, Atomics.load(this.#cursors, READ), timeoutMs).value;
  }

  #oldest(): number | undefined {
    const at = Atomics.load(this.#cursors, READ);
    if (at === Atomics.load(this.#cursors, WRITTEN)) return undefined;
    return this.#words[at / 4] === WRAP_MARK ? 0 : at;
  }
}
