import type { CounterName, Counters } from "../threads/shared-numbers.ts";
import type { AlarmName, Alarms } from "./alarms.ts";

const QUIET_SECONDS = 5;

const WATCHED: [alarm: AlarmName, counters: CounterName[], message: string][] = [
  ["overload", ["shedRadials", "shedDwells"], "Processing is over its budget, so work is being shed."],
  ["deadline", ["deadlineMisses"], "Radials are finished more than a dwell after their samples."],
  ["data-loss", ["lostDwells", "lostPulses"], "Pulses or dwells are being lost."],
  ["crc-errors", ["crcErrors"], "Data is damaged on its way from the receiver."],
  [
    "backlog",
    ["unusedRadials", "unarchivedSweeps", "unrecordedDwells"],
    "Products, the archive or the recorder are missing data.",
  ],
  ["overflow", ["overflows"], "The receiver's buffer overflowed before it was read."],
];

/** Raises an alarm when a count of losses grows, and clears it once the count has stood still. */
export class LossWatch {
  readonly #counters: Counters;
  readonly #alarms: Alarms;
  readonly #ownMessages: Partial<Record<AlarmName, string>>;
  readonly #seen = WATCHED.map(() => ({ count: 0, seconds: 0 }));

  /** `ownMessages` are the receiver's own wording for an alarm, in place of the general one. */
  constructor(counters: Counters, alarms: Alarms, ownMessages: Partial<Record<AlarmName, string>> = {}) {
    this.#ownMessages = ownMessages;
    this.#counters = counters;
    this.#alarms = alarms;
  }

  /** Going into standby breaks off a dwell, which is no cause for alarm. */
  look(nowSeconds: number, isStandby = false): void {
    WATCHED.forEach(([alarm, names, message], index) => {
      const count = names.reduce((sum, name) => sum + this.#counters.get(name), 0);
      if (count > this.#seen[index].count) {
        this.#seen[index] = { count, seconds: nowSeconds };
        if (!isStandby || alarm !== "data-loss") this.#alarms.raise(alarm, this.#ownMessages[alarm] ?? message);
      } else if (nowSeconds - this.#seen[index].seconds >= QUIET_SECONDS) {
        this.#alarms.clear(alarm);
      }
    });
  }
}
