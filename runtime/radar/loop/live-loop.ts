import { setTimeout as sleep } from "node:timers/promises";
import type { Worker } from "node:worker_threads";
import { VirgaError } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import type { EchoMap } from "../../../dsp/screening/echo-map.ts";
import { startThread } from "../../system/threads.ts";
import type { Alarms } from "../alarms/alarms.ts";
import { countersIn, type Signals } from "../threads/shared-numbers.ts";
import type { Transmitter } from "../transmitter/transmitter.ts";
import { DspRunner } from "./dsp-runner.ts";
import { ProbeSlot, type ProbeWish } from "./probes.ts";
import type { AcquisitionData, FinishedRadial, FromAcquisition, FromDsp, ToAcquisition } from "./protocol.ts";

const WATCH_MS = 50;
/** How long the acquisition thread is given to stop the transmitter and close its devices: at the end, and for a new config. */
const [CLOSING_MS, HALTING_MS] = [1500, 15_000];

interface LoopListener {
  /** The radial's arrays are valid only during the call. */
  radial(finished: FinishedRadial): void;
  /** The radials that follow are of this config. */
  config(config: Config, kernels: KernelName, warning: string | undefined): void;
  notice(message: string): void;
}

interface LoopHost {
  alarms: Alarms;
  signals: Signals;
  transmitter: Transmitter;
  echoMap: EchoMap;
}

/** The main thread's end of the loop: it starts the other two, watches over them, and takes their radials. */
export class LiveLoop {
  readonly counters = countersIn();
  /** A fault of the config, or of a file that it names, which has ended the scan. */
  refusal: VirgaError | undefined;
  readonly #signals: Signals;
  readonly #listener: LoopListener;
  readonly #alarms: Alarms;
  readonly #transmitter: Transmitter;
  readonly #echoMap: EchoMap;
  readonly #probes = new ProbeSlot();
  readonly #first: { settings: Settings; config: Config };
  #dsp: DspRunner;
  /** It lasts as long as the process, since spi-device cannot be loaded into a second thread. */
  #acquisition: Worker | undefined;
  #scan: "none" | "running" = "none";
  #outcome: Error | "ended" | undefined;

  constructor(
    settings: Settings,
    config: Config,
    { alarms, signals, transmitter, echoMap }: LoopHost,
    listener: LoopListener,
  ) {
    this.#listener = listener;
    this.#alarms = alarms;
    this.#signals = signals;
    this.#transmitter = transmitter;
    this.#echoMap = echoMap;
    this.#first = { settings, config };
    this.#dsp = new DspRunner(config, this.counters, this.#signals, echoMap);
  }

  get ringFill(): { dwells: number; radials: number } {
    return { dwells: this.#dsp.dwellRing.fill, radials: this.#dsp.radials.ring.fill };
  }

  get dwellRingBytes(): number {
    return this.#dsp.dwellRing.memory.byteLength;
  }

  /** False while a thread is stuck or down. A device that has failed is no reason to start the process again. */
  get isAlive(): boolean {
    return !this.#outcome && !this.#dsp.failure && !this.#isAcquisitionStuck();
  }

  /** Runs until `stop` is signalled or a recording ends. */
  async run(stop: AbortSignal): Promise<void> {
    const watch = setInterval(() => this.#watch(), WATCH_MS);
    try {
      this.#startAcquisition();
      this.#watch();
      // The first dwell must not wait for the DSP thread to load.
      this.#begin(await this.#dsp.ready, this.#first.settings, this.#first.config);
      while (!stop.aborted && !this.#outcome) {
        await this.#dsp.radials.ring.arrival(WATCH_MS);
        this.#drain();
        await new Promise(setImmediate);
      }
    } finally {
      this.#outcome ??= "ended";
      await this.#halt(CLOSING_MS);
      clearInterval(watch);
      this.#transmitter.close();
      await Promise.all([this.#acquisition?.terminate(), this.#dsp.stop()]);
    }
    this.#drain();
    if (this.#outcome instanceof Error) throw this.#outcome;
  }

  /** Ends the run with that error. */
  fail(error: Error): void {
    this.#outcome ??= error;
  }

  /**
   * Goes over to another config between two radials. Its DSP thread is made ready while the old one still works, and if
   * that throws, nothing has changed. `between` runs while no dwell is under way.
   */
  async reconfigure(settings: Settings, config: Config, between: () => Promise<void>): Promise<void> {
    await this.#dsp.ready;
    const next = new DspRunner(config, this.counters, this.#signals, this.#echoMap);
    try {
      const first = await next.ready;
      if (!(await this.#halt(HALTING_MS))) this.fail(new VirgaError("device", "A device does not return from a call."));
      for (const endMs = performance.now() + this.#dsp.hungMs; performance.now() < endMs; await sleep(2))
        if (this.#dsp.isIdle || this.#dsp.failure || this.#outcome) break;
      await this.#dsp.stop();
      this.#drain();
      await between();
      if (this.#outcome) throw new Error("The radar is stopping.");
      this.#dsp = next;
      this.#signals.set("dspBusySinceMs", 0);
      this.#begin(first, settings, config);
    } catch (error) {
      await next.stop();
      throw error;
    }
  }

  /** The acquisition thread copies each dwell into this ring too. */
  recordInto(ring: SharedArrayBuffer | undefined): void {
    this.#tell({ kind: "recorder", ring });
  }

  /** Waits that long for a dwell that suits. */
  probe(wish: Omit<ProbeWish, "id">, seconds: number): ReturnType<ProbeSlot["wait"]> {
    return this.#probes.wait(wish, seconds, (numbered) => this.#dsp.wish(numbered));
  }

  #tell(message: ToAcquisition): void {
    this.#acquisition?.postMessage(message);
  }

  #begin(first: FromDsp, settings: Settings, config: Config): void {
    const dsp = this.#dsp;
    dsp.onMessage = (message) => this.#hear(message);
    dsp.onFailure = () => {
      this.#tellTransmitter();
      this.#alarms.raise("dsp", `The DSP thread has stopped (${dsp.failure}), and is started again.`);
    };
    [this.#scan, this.refusal] = ["running", undefined];
    this.#signals.set("stop", 0);
    this.#signals.set("acquisitionSeenMs", 0);
    this.#hear(first);
    this.#tell({ kind: "scan", settings, config, dwellRing: dsp.dwellRing.memory });
  }

  /** Returns whether the scan ended in time. */
  async #halt(patienceMs: number): Promise<boolean> {
    const isHalted = () => this.#scan === "none" || !this.#acquisition;
    this.#signals.set("stop", 1);
    this.#tellTransmitter();
    for (const endMs = performance.now() + patienceMs; !isHalted() && performance.now() < endMs; ) await sleep(2);
    return isHalted();
  }

  #tellTransmitter(): void {
    const isScanning = this.#scan === "running" && !this.#signals.get("stop");
    this.#transmitter.setLoopReady(isScanning && this.#dsp.failure === undefined);
  }

  #drain(): void {
    const { radials, failure } = this.#dsp;
    for (let finished = radials.peek(); finished; finished = radials.peek()) {
      this.#listener.radial(finished);
      radials.ring.release();
      if (!failure) this.#alarms.clear("dsp");
    }
  }

  #isAcquisitionStuck(): boolean {
    const seenMs = this.#signals.get("acquisitionSeenMs");
    return this.#scan === "running" && seenMs > 0 && 1000 * clock.nowSeconds() - seenMs > this.#dsp.hungMs;
  }

  #watch(): void {
    this.#transmitter.look();
    if (this.#outcome) return;
    this.#dsp.watch();
    if (!this.#isAcquisitionStuck()) this.#alarms.clear("acquisition");
    else this.#alarms.raise("acquisition", "A device does not return from a call. Restart the computer if this lasts.");
  }

  #startAcquisition(): void {
    const workerData: AcquisitionData = { counters: this.counters.memory, signals: this.#signals.memory };
    this.#acquisition = startThread(new URL("./acquisition-thread.js", import.meta.url), workerData)
      .on("message", (message: FromAcquisition) => this.#hear(message))
      .on("error", (error) => this.fail(error))
      .on("exit", () => {
        this.#acquisition = undefined;
        this.fail(new Error("The acquisition thread ended."));
      });
  }

  #hear(message: FromDsp | FromAcquisition): void {
    switch (message.kind) {
      case "config":
        this.#drain();
        this.#listener.config(message.config, message.kernels, message.warning);
        this.#tellTransmitter();
        return;
      case "request":
        this.#tell({ kind: "answer", id: message.id, failure: this.#transmitter.serve(message.request) });
        return;
      case "notice":
        this.#listener.notice(message.message);
        return;
      case "probe":
        this.#probes.hear(message.probe);
        return;
      case "fault":
        this.#alarms.raise("device", message.message);
        return;
      case "recovery":
        this.#alarms.clear("device");
        return;
      case "halted":
        this.#scan = "none";
        this.#tellTransmitter();
        this.refusal = message.refusal && new VirgaError(message.refusal.code, message.refusal.message);
        return;
      case "end":
        this.#outcome ??= "ended";
    }
  }
}
