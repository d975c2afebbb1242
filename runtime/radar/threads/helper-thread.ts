import { once } from "node:events";
import type { Worker } from "node:worker_threads";
import { causeOf } from "../../../config/error.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { BackOff } from "../../system/back-off.ts";
import { startThread } from "../../system/threads.ts";
import type { Finish, FromHelper } from "./helper-protocol.ts";

const FINISH_MS = 10_000;

/** A thread for work that the radar does not wait for. Its queue is bounded, and it is started again if it dies. */
export class HelperThread<To, From extends { kind: string }> {
  readonly #start: () => Worker;
  readonly #mostWaiting: number;
  readonly #backOff = new BackOff();
  #thread: Worker | undefined;
  #waiting = 0;
  #isFinishing = false;

  constructor(url: URL, data: () => unknown, mostWaiting: number, hear: (message: From | FromHelper) => void) {
    this.#mostWaiting = mostWaiting;
    this.#start = () =>
      startThread(url, data())
        .on("message", (message: From | FromHelper) => (message.kind === "done" ? this.#waiting-- : hear(message)))
        .on("error", (error) =>
          hear({ kind: "storage", failure: `Its thread stopped (${causeOf(error)}), and is started again.` }),
        )
        .on("exit", () => {
          [this.#thread, this.#waiting] = [undefined, 0];
          this.#backOff.fail(systemClock.nowSeconds());
        });
  }

  get isRunning(): boolean {
    return this.#thread !== undefined;
  }

  /** Starts the thread if it is not running, and is due. */
  revive(): void {
    if (!this.#thread && !this.#isFinishing && this.#backOff.isDue(systemClock.nowSeconds()))
      this.#thread = this.#start();
  }

  /** Returns false if the message was dropped. One that `mustArrive` passes the bound. */
  send(message: To, mustArrive = false): boolean {
    this.revive();
    if (!this.#thread || (this.#waiting >= this.#mostWaiting && !mustArrive)) return false;
    this.#waiting++;
    this.#thread.postMessage(message);
    return true;
  }

  /** Lets the thread finish its work, but not for ever. */
  async finish(): Promise<void> {
    this.#isFinishing = true;
    const thread = this.#thread;
    if (!thread) return;
    thread.postMessage({ kind: "finish" } satisfies Finish);
    await once(thread, "exit", { signal: AbortSignal.timeout(FINISH_MS) }).catch(() => void thread.terminate());
  }
}
