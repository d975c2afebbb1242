// HDF5 files are read in a thread apart. A damaged file can send the library into an endless loop, and any failure leaves
// it leaking and unsound. Ending the thread undoes both, and keeps them from the library that writes the output.
import { once } from "node:events";
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { ifPossible } from "../../../config/error.ts";
import type { Answer, Calls, Link, Question } from "./hdf5-thread.ts";
import { type SweepFile, Unreadable, type Warn } from "./sweep-file.ts";

/** How long one step may take: far more than a sound file needs, to allow for a slow board and a slow card. */
const patienceSecondsOf = (bytes: number): number => Math.ceil(15 + (2 * bytes) / 2 ** 20);
/** A thread is kept this long for the next file, and then gives its memory back. */
const IDLE_MS = 2000;

class Hdf5Thread {
  static readonly #idle = new Map<Hdf5Thread, NodeJS.Timeout>();
  patienceSeconds = 0;
  readonly #worker: Worker;
  readonly #link: Link;
  #isEnded = false;

  private constructor() {
    const { port1, port2 } = new MessageChannel();
    this.#link = { port: port1, answered: new Int32Array(new SharedArrayBuffer(4)) };
    this.#worker = new Worker(createRequire(import.meta.url).resolve("#hdf5-thread"), {
      workerData: { ...this.#link, port: port2 } satisfies Link,
      transferList: [port2],
      // The library prints its own failures, in words that are of no use to a user.
      stderr: true,
    });
  }

  static async take(): Promise<Hdf5Thread> {
    for (const [thread, timer] of Hdf5Thread.#idle) {
      clearTimeout(timer);
      Hdf5Thread.#idle.delete(thread);
      return thread;
    }
    const thread = new Hdf5Thread();
    await once(thread.#worker, "message");
    // A thread that dies is noticed by its silence.
    thread.#worker.on("error", () => {}).unref();
    return thread;
  }

  ask<Call extends keyof Calls>(call: Call, ...args: Parameters<Calls[Call]>): ReturnType<Calls[Call]> {
    const { port, answered } = this.#link;
    Atomics.store(answered, 0, 0);
    port.postMessage({ call, args } satisfies Question);
    // It waits a second at a time, so that a pause of the whole process counts for little.
    for (let seconds = 0; seconds < this.patienceSeconds && !Atomics.load(answered, 0); seconds++)
      Atomics.wait(answered, 0, 0, 1000);
    const answer: Answer = receiveMessageOnPort(port)?.message ?? {
      cause: `it is damaged, or its disk is stalled: reading it made no progress in ${this.patienceSeconds} s`,
    };
    if ("value" in answer) return answer.value as ReturnType<Calls[Call]>;
    this.#end();
    throw new Unreadable(answer.cause);
  }

  release(): void {
    if (!this.#isEnded) ifPossible(() => this.ask("close"));
    if (!this.#isEnded) Hdf5Thread.#idle.set(this, setTimeout(() => this.#end(), IDLE_MS).unref());
  }

  #end(): void {
    this.#isEnded = true;
    Hdf5Thread.#idle.delete(this);
    void this.#worker.terminate();
  }
}

export async function openHdf5Apart(path: string, warn: Warn): Promise<SweepFile & { close(): void }> {
  const patienceSeconds = patienceSecondsOf(statSync(path).size);
  const thread = await Hdf5Thread.take();
  thread.patienceSeconds = patienceSeconds;
  const { warnings, sweeps, ...file } = thread.ask("open", path);
  for (const message of warnings) warn(message);
  return {
    ...file,
    sweeps: sweeps.map(({ fields, hasFlags, ...sweep }, place) => ({
      ...sweep,
      fields: fields.map((field, index) => ({ ...field, read: () => thread.ask("field", place, index) })),
      ...(hasFlags && { readFlags: () => thread.ask("flags", place) }),
    })),
    close: () => thread.release(),
  };
}
