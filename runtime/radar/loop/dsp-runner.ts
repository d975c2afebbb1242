import type { Worker } from "node:worker_threads";
import { causeOf } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { longestDwellSeconds } from "../../../config/waveform.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import type { EchoMap } from "../../../dsp/screening/echo-map.ts";
import { BackOff } from "../../system/back-off.ts";
import { startThread } from "../../system/threads.ts";
import { Channel } from "../threads/channel.ts";
import type { Ring } from "../threads/ring.ts";
import type { Counters, Signals } from "../threads/shared-numbers.ts";
import type { ProbeWish } from "./probes.ts";
import type { DspData, FinishedRadial, FromDsp } from "./protocol.ts";
import { createRings } from "./sizes.ts";

/** A thread that does nothing for this long, and for three dwells more, has hung. */
const HUNG_SECONDS = 5;
const HUNG_ON_RECORDING_SECONDS = 120;

/** The DSP thread of one config, with its rings. It is started again if it dies or hangs. */
export class DspRunner {
  readonly dwellRing: Ring;
  readonly radials: Channel<FinishedRadial>;
  readonly hungMs: number;
  /** Resolves with its first word, once it has built its plans. One that cannot even start will not do better next time. */
  readonly ready: Promise<FromDsp>;
  /** Why it is down, while it is. */
  failure: string | undefined;
  /** Hears all but that first word. */
  onMessage: (message: FromDsp) => void = () => {};
  onFailure: () => void = () => {};
  readonly #data: DspData;
  readonly #counters: Counters;
  readonly #signals: Signals;
  readonly #backOff = new BackOff();
  #thread: Worker | undefined;
  #isReady = false;
  #isStopped = false;

  constructor(config: Config, counters: Counters, signals: Signals, echoMap: EchoMap) {
    const { dwellRing, radialRing } = createRings(config);
    this.dwellRing = dwellRing;
    this.radials = new Channel(radialRing);
    this.hungMs =
      1000 * (receiverOf(config).isLive ? HUNG_SECONDS + 3 * longestDwellSeconds(config) : HUNG_ON_RECORDING_SECONDS);
    this.#counters = counters;
    this.#signals = signals;
    this.#data = {
      config,
      dwellRing: dwellRing.memory,
      radialRing: radialRing.memory,
      echoMap: echoMap.memory,
      counters: counters.memory,
      signals: signals.memory,
    };
    const thread = this.#start();
    this.ready = new Promise((resolve, reject) => {
      thread
        .once("message", resolve)
        .once("error", reject)
        .once("exit", () => reject(new Error("The DSP thread ended.")));
    });
  }

  get isIdle(): boolean {
    return this.dwellRing.fill === 0;
  }

  watch(): void {
    if (this.#isStopped || !this.#isReady) return;
    if (!this.#thread && this.#backOff.isDue(clock.nowSeconds())) this.#start();
    const sinceMs = this.#signals.get("dspBusySinceMs");
    if (this.#thread && !this.failure && sinceMs > 0 && 1000 * clock.nowSeconds() - sinceMs > this.hungMs) {
      this.#fail("it hung");
      void this.#thread.terminate();
    }
  }

  wish(wish: ProbeWish): void {
    this.#thread?.postMessage(wish);
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#thread?.terminate();
  }

  #start(): Worker {
    this.#thread = startThread(new URL("./dsp-thread.js", import.meta.url), this.#data)
      .on("message", (message: FromDsp) => {
        if (message.kind === "config") [this.#data.config, this.failure] = [message.config, undefined];
        if (this.#isReady) this.onMessage(message);
        this.#isReady = true;
        this.#isStopped ||= message.kind === "end";
      })
      .on("error", (error) => this.#fail(causeOf(error)))
      .on("exit", () => this.#bury());
    return this.#thread;
  }

  #fail(cause: string): void {
    if (this.#isStopped || !this.#isReady) return;
    this.failure ??= cause;
    this.onFailure();
  }

  #bury(): void {
    this.#thread = undefined;
    if (this.#isStopped || !this.#isReady) return;
    this.#fail("it ended");
    // The dwell that it held may be what killed it, and its samples may have been changed in place.
    if (this.#signals.get("dspBusySinceMs") > 0) {
      this.dwellRing.release();
      this.#counters.add("lostDwells");
      this.#signals.set("dspBusySinceMs", 0);
    }
    this.#counters.add("dspRestarts");
    this.#backOff.fail(clock.nowSeconds());
  }
}
