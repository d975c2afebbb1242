import type { Logger } from "pino";
import { causeOf } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import { revisionOf } from "../../../config/revisions/revision.ts";
import type { Config } from "../../../config/schema/index.ts";
import { systemClock as clock } from "../../../drivers/clock.ts";
import { SysfsGpio } from "../../../drivers/gpio/sysfs.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import { encodeRadial } from "../../messages/packing.ts";
import { thinned } from "../../messages/thinning.ts";
import type { EventMessage, HealthMessage } from "../../messages/topics.ts";
import { Alarms } from "../alarms/alarms.ts";
import { LossWatch } from "../alarms/loss-watch.ts";
import { Flow } from "../health/flow.ts";
import { cpuTemperatureC } from "../health/temperature.ts";
import { LiveLoop } from "../loop/live-loop.ts";
import type { FinishedRadial } from "../loop/protocol.ts";
import type { EchoMapStore } from "../storage/echo-map-store.ts";
import { type Counters, signalsIn } from "../threads/shared-numbers.ts";
import type { OrderStore } from "../transmitter/order-store.ts";
import { Transmitter } from "../transmitter/transmitter.ts";
import type { Link } from "../uplink/link.ts";
import { healthOf, type Running } from "./health-report.ts";
import { Outputs } from "./outputs.ts";

const HEALTH_PERIOD_MS = 5000;
const LOOK_MS = 250;
/** The map changes over hours, and an SD card wears out. */
const SAVE_MAP_MS = 600_000;
/** Notices logged in each period. The rest are only counted, so that a damaged input cannot flood the log. */
const NOTICES_PER_PERIOD = 10;
const CLOCK_STEP_SECONDS = 1;

interface RadarHost {
  link: Link;
  orders: OrderStore;
  echoMaps: EchoMapStore;
  stateFolder: string | undefined;
  log: Logger;
}

/** A running radar: the loop, joined to its broker. */
export class Radar {
  latest: Pick<Radial, "azimuthDeg" | "elevationDeg" | "noiseDbm"> | undefined;
  /** For a replay, with the recording's metadata in it. */
  config: Config;
  /** The loop has ended, and the last files are being written. */
  isStopping = false;
  readonly link: Link;
  readonly stateFolder: string | undefined;
  readonly transmitter: Transmitter;
  readonly outputs: Outputs;
  readonly counters: Counters;
  readonly flow = new Flow();
  readonly alarms = new Alarms((event) => this.#announce(event));
  readonly #loop: LiveLoop;
  readonly #echoMaps: EchoMapStore;
  readonly #log: Logger;
  #running: Running;
  #notices = 0;
  #isSwitching = true;
  #temperatureC: number | null = null;
  #clockOffsetSeconds = Date.now() / 1000 - clock.nowSeconds();

  constructor(settings: Settings, config: Config, { link, orders, echoMaps, stateFolder, log }: RadarHost) {
    this.config = config;
    this.link = link;
    this.stateFolder = stateFolder;
    this.#log = log;
    this.#running = { revision: revisionOf(config), kernels: null, warning: undefined };
    const notice = (message: string) => this.#notices++ < NOTICES_PER_PERIOD && log.warn(message);
    const shared = { alarms: this.alarms, signals: signalsIn() };
    const openGpio = () => new SysfsGpio(config.gpio.chip);
    this.transmitter = new Transmitter(config, { ...shared, orders, openGpio, nowSeconds: clock.nowSeconds });
    this.#echoMaps = echoMaps;
    this.#loop = new LiveLoop(
      settings,
      config,
      { ...shared, transmitter: this.transmitter, echoMap: this.#echoMaps.map },
      {
        radial: (finished) => this.#publish(finished),
        config: (inForce, kernels, warning) => this.#adopt(inForce, kernels, warning),
        notice,
      },
    );
    this.counters = this.#loop.counters;
    const publish = (name: string, payload: string) => link.sendProduct(name, payload);
    this.outputs = new Outputs(config, stateFolder, { loop: this.#loop, alarms: this.alarms, publish, notice });
  }

  get isAlive(): boolean {
    return this.#loop.isAlive && this.#running.kernels !== null;
  }

  get ringFill(): { dwells: number; radials: number } {
    return this.#loop.ringFill;
  }

  /** Why the scan has ended, if a fault of its config has ended it. */
  get refusal(): string | undefined {
    return this.#loop.refusal?.message;
  }

  get isStandby(): boolean {
    return this.transmitter.isStandby;
  }

  /** Runs until `stop` is signalled or a recording ends. `onStopping` is called as the loop ends, maybe minutes before the last file is written. */
  async run(stop: AbortSignal, onStopping: () => void): Promise<void> {
    this.link.open();
    const losses = new LossWatch(this.counters, this.alarms, { "crc-errors": receiverOf(this.config).damageAlarm });
    const timers = [
      setInterval(() => this.#report(), HEALTH_PERIOD_MS),
      setInterval(() => this.#look(losses), LOOK_MS),
      setInterval(() => void this.#saveEchoMap(), SAVE_MAP_MS),
    ];
    this.#takeTemperature();
    try {
      await this.#loop.run(stop);
    } finally {
      for (const timer of timers) clearInterval(timer);
      this.isStopping = true;
      onStopping();
      const looks = setInterval(() => this.transmitter.look(), LOOK_MS);
      await Promise.all([this.transmitter.flush(), this.outputs.finish(), this.#saveEchoMap()]).finally(() =>
        clearInterval(looks),
      );
      losses.look(clock.nowSeconds());
      this.#report();
      await this.link.close();
    }
  }

  /** Resolves once the config is in force. */
  apply(settings: Settings, config: Config): Promise<void> {
    return this.#loop.reconfigure(settings, config, async () => {
      this.#isSwitching = true;
      this.outputs.stopRecorder();
      this.flow.restart();
    });
  }

  probe(...wish: Parameters<LiveLoop["probe"]>): ReturnType<LiveLoop["probe"]> {
    return this.#loop.probe(...wish);
  }

  fail(error: Error): void {
    this.#loop.fail(error);
  }

  health(): HealthMessage {
    return healthOf(this, this.#running, this.#temperatureC);
  }

  #look(losses: LossWatch): void {
    losses.look(clock.nowSeconds(), this.isStandby);
    if (!this.#isSwitching) this.outputs.look();
    const failure = this.link.spools.products.failure ?? this.link.spools.events.failure;
    if (failure) this.alarms.raise("spool", failure);
    else this.alarms.clear("spool");
    const stepSeconds = Date.now() / 1000 - clock.nowSeconds() - this.#clockOffsetSeconds;
    this.#clockOffsetSeconds += stepSeconds;
    if (Math.abs(stepSeconds) > CLOCK_STEP_SECONDS)
      this.#log.warn(`The clock has been set by ${stepSeconds.toFixed(1)} s.`);
  }

  #saveEchoMap(): Promise<void> {
    return this.#echoMaps.save().then(
      () => this.alarms.clear("echo-map"),
      (error) => this.alarms.raise("echo-map", causeOf(error)),
    );
  }

  #takeTemperature(): void {
    void cpuTemperatureC().then((celsius) => {
      this.#temperatureC = celsius;
    });
  }

  #report(): void {
    if (this.#notices > NOTICES_PER_PERIOD) {
      this.#log.warn(`${this.#notices - NOTICES_PER_PERIOD} more notices were not logged.`);
    }
    this.#notices = 0;
    this.flow.endPeriod();
    this.link.retain("health", this.health());
    this.#takeTemperature();
  }

  #announce(event: EventMessage): void {
    const { name: alarm, state, severity, message } = event;
    if (state === "cleared") this.#log.info({ alarm }, `The ${alarm} alarm has cleared.`);
    else this.#log[severity === "error" ? "error" : "warn"]({ alarm }, message);
    this.link.sendEvent(event);
    this.link.retain("health", this.health());
  }

  #adopt(config: Config, kernels: KernelName, warning: string | undefined): void {
    const [revision, before] = [revisionOf(config), this.#running];
    this.config = config;
    this.#running = { revision, kernels, warning };
    if (this.#isSwitching || revision !== before.revision) this.outputs.reconfigure(config);
    if (warning && warning !== before.warning) this.#log.warn(warning);
    if (kernels !== before.kernels) this.#log.info({ kernels }, `Running on the ${kernels} kernels.`);
    this.#log.level = config.log.level;
    if (this.#isSwitching) this.#report();
    this.#isSwitching = false;
  }

  #publish(finished: FinishedRadial): void {
    const { radial, sequence, configRevision, shed } = finished;
    const startSeconds = clock.nowSeconds();
    const packed = thinned(radial, this.config.mqtt.radials);
    const payload =
      packed &&
      encodeRadial({ ...packed, sequence, config_revision: configRevision, ...(shed.length > 0 && { shed }) });
    this.flow.add(finished, this.config.loop.budget_share, clock.nowSeconds() - startSeconds);
    this.latest = { azimuthDeg: radial.azimuthDeg, elevationDeg: radial.elevationDeg, noiseDbm: radial.noiseDbm };
    this.outputs.add(radial);
    if (payload) this.link.sendRadial(payload);
  }
}
