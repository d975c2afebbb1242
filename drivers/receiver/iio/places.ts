import type { Frame, FrameSink, PulseTable } from "../receiver.ts";

/** Gives the pulses of a transmitter that keeps its own time their places in tables. A pulse that fails to come keeps its place. */
export class Places {
  readonly tables: PulseTable[] = [];
  #index = 0;
  #notBeforeSeconds = 0;
  #last: { count: number; hostSeconds: number } | undefined;

  /** After a rest, pulses from before `notBeforeSeconds` are not the table's. */
  add(table: PulseTable, notBeforeSeconds: number): void {
    if (this.tables.push(table) > 1) return;
    [this.#index, this.#last, this.#notBeforeSeconds] = [0, undefined, notBeforeSeconds];
  }

  take(frame: Frame, sink: FrameSink): void {
    if (frame.hostSeconds < this.#notBeforeSeconds) return;
    if (this.#last && frame.count !== this.#last.count + 1) this.expire(frame.hostSeconds, 0.5, sink);
    if (this.tables.length === 0) return;
    this.#last = { count: frame.count, hostSeconds: frame.hostSeconds };
    sink.frame(this.tables[0], this.#index, frame);
    this.#advance(sink);
  }

  /** Passes the places of pulses that were due more than `gracePrts` before that time. */
  expire(hostSeconds: number, gracePrts: number, sink: FrameSink): void {
    while (this.#last && this.tables.length > 0) {
      const prtSeconds = this.tables[0].prtSeconds[this.#index];
      if (hostSeconds - this.#last.hostSeconds < (1 + gracePrts) * prtSeconds) return;
      this.#last.hostSeconds += prtSeconds;
      this.#advance(sink);
    }
  }

  #advance(sink: FrameSink): void {
    if (++this.#index < this.tables[0].frames) return;
    this.#index = 0;
    sink.end(this.tables.splice(0, 1)[0]);
  }
}
