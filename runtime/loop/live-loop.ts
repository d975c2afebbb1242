import { Worker } from "node:worker_threads";
import { VirgaError } from "../../config/error.ts";
import type { Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import { Channel } from "./channel.ts";
import { Counters } from "./counters.ts";
import type { FinishedRadial, ThreadData, ToMain } from "./protocol.ts";
import type { Ring } from "./ring.ts";
import { createRings } from "./sizes.ts";

export interface LoopListener {
  /** The radial's arrays are valid only during the call. */
  radial(finished: FinishedRadial): void;
  config(config: Config, kernels: KernelName, warning: string | undefined): void;
  notice(message: string): void;
}

/** The main thread's end of the loop: it starts the other two, and takes their radials. */
export class LiveLoop {
  readonly counters = new Counters();
  readonly dwellRing: Ring;
  readonly #radials: Channel<FinishedRadial>;
  readonly #data: ThreadData;
  readonly #listener: LoopListener;
  readonly #threads = new Map<string, Worker>();
  #outcome: Error | "ended" | undefined;

  constructor(settings: Settings, config: Config, listener: LoopListener) {
    const { dwellRing, radialRing } = createRings(config);
    this.dwellRing = dwellRing;
    this.#radials = new Channel(radialRing);
    this.#listener = listener;
    this.#data = {
      settings,
      config,
      dwellRing: dwellRing.memory,
      radialRing: radialRing.memory,
      counters: this.counters.memory,
    };
  }

  /** Runs until `stop` is signalled or a recording ends. */
  async run(stop: AbortSignal): Promise<void> {
    // A waiting `arrival` does not keep the process alive.
    const keepAlive = setInterval(() => {}, 60_000);
    this.#start("dsp");
    try {
      while (!stop.aborted && !this.#outcome) {
        await this.#radials.ring.arrival(100);
        this.#drain();
        await new Promise(setImmediate);
      }
    } finally {
      await Promise.all([...this.#threads.values()].map((thread) => thread.terminate()));
      clearInterval(keepAlive);
    }
    this.#drain();
    if (this.#outcome instanceof Error) throw this.#outcome;
  }

  #drain(): void {
    for (let finished = this.#radials.peek(); finished; finished = this.#radials.peek()) {
      this.#listener.radial(finished);
      this.#radials.ring.release();
    }
  }

  #start(name: "dsp" | "acquisition"): void {
    const thread = new Worker(new URL(`./${name}-thread.js`, import.meta.url), { workerData: this.#data });
    this.#threads.set(name, thread);
    thread.on("message", (message: ToMain) => this.#hear(message));
    thread.on("error", (error) => {
      this.#outcome ??= error;
    });
  }

  #hear(message: ToMain): void {
    switch (message.kind) {
      case "config":
        this.#listener.config(message.config, message.kernels, message.warning);
        // The first dwell must not wait for the DSP thread to load.
        if (!this.#threads.has("acquisition")) this.#start("acquisition");
        break;
      case "notice":
        this.#listener.notice(message.message);
        break;
      case "refusal":
        this.#outcome ??= new VirgaError(message.code, message.message);
        break;
      case "end":
        this.#outcome ??= "ended";
    }
  }
}
