import { setTimeout as sleep } from "node:timers/promises";

/** Time that never steps, and is the same in every thread. */
export interface Clock {
  nowSeconds(): number;
  sleep(seconds: number): Promise<void>;
}

export const systemClock: Clock = {
  nowSeconds: () => Number(process.hrtime.bigint()) / 1e9,
  sleep: (seconds) => sleep(Math.max(1000 * seconds, 0)),
};
