import type { Worker } from "node:worker_threads";
import { causeOf } from "../../../config/error.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { BackOff } from "../../system/back-off.ts";
import { startThread } from "../../system/threads.ts";
import type { Finish, FromHelper } from "./helper-protocol.ts";

/** A thread for work that the radar does not wait for. Its queue is bounded, and it is started again if it dies. */
export class HelperThread<To, From extends { kind: string }> {
  readonly #url: URL;
  readonly #data: () => unknown;
  readonly #mostWaiting: number;
  readonly #hear: (message: From | FromHelper) => void;
  readonly #backOff = new BackOff();
  #thread: Worker | undefined;
  #waiting = 0;
  #isFinishing = false;

  constructor(url: URL, data: () => unknown, mostWaiting: number, hear: (message: From | FromHelper) => void) {
    this.#url = url;
    this.#data = data;
    this.#mostWaiting = mostWaiting;
    this.#hear = hear;
  }

  get isRunning(): boolean {
    return this.#thread !== undefined;
  }

  /** Messages that it has not yet done. */
  get waiting(): number {
    return this.#waiting;
  }

  /** Starts the thread if it is not running, and is due. */
  revive(): void {
    if (this.#thread || this.#isFinishing || !this.#backOff.isDue(systemClock.nowSeconds())) return;
    let cause: string | undefined;
    const thread = startThread(this.#url, this.#data())
      .on("message", (message: From | FromHelper) => (message.kind === "done" ? this.#waiting-- : this.#hear(message)))
      .on("error", (error) => {
        cause = causeOf(error);
      })
      .on("exit", () => thread === this.#thread && this.#ended(cause));
    this.#thread = thread;
  }

  /** Returns false if the message was dropped. One that `mustArrive` passes the bound. `buffers` are moved, not copied. */
  send(message: To, mustArrive = false, buffers?: ArrayBuffer[]): boolean {
    this.revive();
    if (!this.#thread || (this.#waiting >= this.#mostWaiting && !mustArrive)) return false;
    this.#waiting++;
    this.#thread.postMessage(message, buffers);
    return true;
  }

  /** Gives the memory back if every message is done. The next starts the thread again. */
  endIfIdle(): void {
    if (this.#waiting > 0 || this.#isFinishing) return;
    void this.#thread?.terminate();
    this.#thread = undefined;
  }

  /** Lets the thread finish its work, but not for ever. */
  async finish(patienceMs: number): Promise<void> {
    this.#isFinishing = true;
    const thread = this.#thread;
    if (!thread) return;
    thread.postMessage({ kind: "finish" } satisfies Finish);
    await new Promise<void>((resolve) => {
      const limit = setTimeout(() => {
        this.#hear({ kind: "storage", failure: `Its thread did not finish in ${patienceMs / 1000} s, and was ended.` });
        void thread.terminate();
        resolve();
      }, patienceMs);
      thread.once("exit", () => {
        clearTimeout(limit);
        resolve();
      });
    });
  }

  #ended(cause: string | undefined): void {
    if (cause !== undefined || !this.#isFinishing)
      this.#hear({ kind: "storage", failure: `Its thread stopped (${cause ?? "it ended"}), and is started again.` });
    [this.#thread, this.#waiting] = [undefined, 0];
    this.#backOff.fail(systemClock.nowSeconds());
  }
}
