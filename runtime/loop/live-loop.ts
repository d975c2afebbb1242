import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { causeOf, VirgaError } from "../../config/error.ts";
import type { Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { longestDwellSeconds } from "../../config/waveform.ts";
import { systemClock as clock } from "../../drivers/clock.ts";
import { SysfsGpio } from "../../drivers/gpio/sysfs.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import type { Alarms } from "../health/alarms.ts";
import { BackOff } from "../scan/back-off.ts";
import { Channel } from "./channel.ts";
import { Lines } from "./lines.ts";
import type { FinishedRadial, LineAnswer, ThreadData, ToMain } from "./protocol.ts";
import type { Ring } from "./ring.ts";
import { countersIn, signalsIn } from "./shared-numbers.ts";
import { createRings } from "./sizes.ts";

const WATCH_MS = 50;
/** A thread that does nothing for this long, and for three dwells more, has hung. */
const HUNG_SECONDS = 5;
const HUNG_ON_RECORDING_SECONDS = 120;
/** How long the acquisition thread is given to stop the transmitter and close its devices. */
const CLOSING_MS = 1500;

export interface LoopListener {
  /** The radial's arrays are valid only during the call. */
  radial(finished: FinishedRadial): void;
  config(config: Config, kernels: KernelName, warning: string | undefined): void;
  notice(message: string): void;
}

/** The main thread's end of the loop: it starts the other two, watches over them, and takes their radials. */
export class LiveLoop {
  readonly counters = countersIn();
  readonly rings: { dwellRing: Ring; radialRing: Ring };
  readonly recorderRing: SharedArrayBuffer | undefined;
  readonly #signals = signalsIn();
  readonly #radials: Channel<FinishedRadial>;
  readonly #data: ThreadData;
  readonly #listener: LoopListener;
  readonly #alarms: Alarms;
  readonly #lines: Lines;
  readonly #hungMs: number;
  readonly #dspBackOff = new BackOff();
  #dsp: Worker | undefined;
  #acquisition: Worker | undefined;
  #dspFailure = "";
  #outcome: Error | "ended" | undefined;

  constructor(settings: Settings, config: Config, alarms: Alarms, listener: LoopListener) {
    this.rings = createRings(config);
    this.recorderRing = config.recorder.enabled
      ? new SharedArrayBuffer(2 * this.rings.dwellRing.memory.byteLength)
      : undefined;
    this.#radials = new Channel(this.rings.radialRing);
    this.#listener = listener;
    this.#alarms = alarms;
    this.#lines = new Lines(config, this.#signals, alarms, () => new SysfsGpio(config.gpio.chip), clock.nowSeconds);
    const isReplay = config.receiver.type === "replay";
    this.#hungMs = 1000 * (isReplay ? HUNG_ON_RECORDING_SECONDS : HUNG_SECONDS + 3 * longestDwellSeconds(config));
    this.#data = {
      settings,
      config,
      dwellRing: this.rings.dwellRing.memory,
      radialRing: this.rings.radialRing.memory,
      recorderRing: this.recorderRing,
      counters: this.counters.memory,
      signals: this.#signals.memory,
    };
  }

  /** Runs until `stop` is signalled or a recording ends. */
  async run(stop: AbortSignal): Promise<void> {
    const watch = setInterval(() => this.#watch(), WATCH_MS);
    try {
      this.#watch();
      while (!stop.aborted && !this.#outcome) {
        await this.#radials.ring.arrival(WATCH_MS);
        this.#drain();
        await new Promise(setImmediate);
      }
    } finally {
      this.#outcome ??= "ended";
      this.#signals.set("stop", 1);
      this.#lines.hold(true);
      if (this.#acquisition)
        await once(this.#acquisition, "exit", { signal: AbortSignal.timeout(CLOSING_MS) }).catch(() => {});
      clearInterval(watch);
      this.#lines.close();
      await Promise.all([this.#acquisition?.terminate(), this.#dsp?.terminate()]);
    }
    this.#drain();
    if (this.#outcome instanceof Error) throw this.#outcome;
  }

  #drain(): void {
    for (let finished = this.#radials.peek(); finished; finished = this.#radials.peek()) {
      this.#listener.radial(finished);
      this.#radials.ring.release();
      if (this.#dsp && !this.#dspFailure) this.#alarms.clear("dsp");
    }
  }

  #watch(): void {
    this.#lines.renew();
    if (this.#outcome) return;
    if (!this.#dsp && this.#dspBackOff.isDue(clock.nowSeconds())) this.#startDsp();
    const isStale = (sinceMs: number) => sinceMs > 0 && 1000 * clock.nowSeconds() - sinceMs > this.#hungMs;
    if (this.#dsp && !this.#dspFailure && isStale(this.#signals.get("dspBusySinceMs"))) {
      this.#noteDspFailure("it hung");
      void this.#dsp.terminate();
    }
    if (isStale(this.#signals.get("acquisitionSeenMs"))) {
      this.#alarms.raise("acquisition", "A device does not return from a call. Restart the computer if this lasts.");
    } else {
      this.#alarms.clear("acquisition");
    }
  }

  #start(name: "dsp" | "acquisition"): Worker {
    const thread = new Worker(new URL(`./${name}-thread.js`, import.meta.url), { workerData: this.#data });
    return thread.on("message", (message: ToMain) => this.#hear(message, thread));
  }

  #startDsp(): void {
    this.#dsp = this.#start("dsp")
      .on("error", (error) => {
        // One that cannot even start will not do better next time.
        if (!this.#acquisition) this.#outcome ??= error;
        this.#noteDspFailure(causeOf(error));
      })
      .on("exit", () => this.#buryDsp());
  }

  #noteDspFailure(cause: string): void {
    if (this.#outcome) return;
    this.#dspFailure ||= cause;
    this.#lines.hold(true);
    this.#alarms.raise("dsp", `The DSP thread has stopped (${this.#dspFailure}), and is started again.`);
  }

  #buryDsp(): void {
    this.#dsp = undefined;
    if (this.#outcome) return;
    this.#noteDspFailure("it ended");
    this.#drain();
    // The dwell that it held may be what killed it, and its samples may have been changed in place.
    if (this.#signals.get("dspBusySinceMs") > 0) {
      this.rings.dwellRing.release();
      this.counters.add("lostDwells");
      this.#signals.set("dspBusySinceMs", 0);
    }
    this.counters.add("dspRestarts");
    this.#dspBackOff.fail(clock.nowSeconds());
  }

  #startAcquisition(): void {
    this.#acquisition = this.#start("acquisition")
      .on("error", (error) => {
        this.#outcome ??= error;
      })
      .on("exit", () => {
        this.#acquisition = undefined;
        // spi-device cannot be loaded into a second thread, so only a new process can go on.
        if (this.#data.config.receiver.type !== "replay") this.#outcome ??= new Error("The acquisition thread ended.");
      });
  }

  #hear(message: ToMain, thread: Worker): void {
    switch (message.kind) {
      case "config": {
        const isFirst = this.counters.get("dwells") === 0 && !this.#acquisition;
        this.#data.config = message.config;
        this.#dspFailure = "";
        this.#listener.config(message.config, message.kernels, message.warning);
        if (this.#outcome) return;
        // The first dwell must not wait for the DSP thread to load.
        this.#lines.hold(false);
        if (isFirst) this.#startAcquisition();
        return;
      }
      case "request":
        thread.postMessage({ id: message.id, failure: this.#lines.serve(message.request) } satisfies LineAnswer);
        return;
      case "notice":
        this.#listener.notice(message.message);
        return;
      case "fault":
        this.#alarms.raise("device", message.message);
        return;
      case "recovery":
        this.#alarms.clear("device");
        return;
      case "refusal":
        this.#outcome ??= new VirgaError(message.code, message.message);
        return;
      case "end":
        this.#outcome ??= "ended";
    }
  }
}
