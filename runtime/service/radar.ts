import type { Logger } from "pino";
import { revisionOf, type Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import { systemClock } from "../../drivers/clock.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import { Alarms } from "../health/alarms.ts";
import { RecentValues } from "../health/latency.ts";
import { LossWatch } from "../health/loss-watch.ts";
import { cpuTemperatureC } from "../health/temperature.ts";
import { LiveLoop } from "../loop/live-loop.ts";
import type { FinishedRadial } from "../loop/protocol.ts";
import { encodeRadial } from "../mqtt/codec.ts";
import { Link } from "../mqtt/link.ts";
import { type EventMessage, type HealthMessage, MESSAGE_VERSION } from "../mqtt/messages.ts";
import { type RadialHeader, rounded, scaledRadial } from "../records/radial.ts";
import { Outputs } from "./outputs.ts";

const HEALTH_PERIOD_MS = 5000;
const LOSS_WATCH_MS = 250;
/** Notices logged in each period. The rest are only counted, so that a damaged input cannot flood the log. */
const NOTICES_PER_PERIOD = 10;

/** A running radar: the loop, joined to its broker. */
export class Radar {
  latest: RadialHeader | undefined;
  readonly link: Link;
  readonly #loop: LiveLoop;
  readonly #outputs: Outputs;
  readonly #log: Logger;
  readonly #alarms = new Alarms((event) => this.#announce(event));
  readonly #latencyShares = new RecentValues();
  readonly #loadShares = new RecentValues();
  #config: Config;
  #kernels: { name: KernelName; warning: string | undefined } | undefined;
  #notices = 0;
  #shed: FinishedRadial["shed"] = [];
  #temperatureC: number | null = null;

  constructor(settings: Settings, config: Config, brokerUrl: string, stateFolder: string | undefined, log: Logger) {
    this.#config = config;
    this.#log = log;
    const notice = (message: string) => this.#notices++ < NOTICES_PER_PERIOD && log.warn(message);
    this.#loop = new LiveLoop(settings, config, this.#alarms, {
      radial: (finished) => this.#publish(finished),
      config: (inForce, kernels, warning) => this.#adopt(inForce, kernels, warning),
      notice,
    });
    const { counters, recorderRing } = this.#loop;
    const publish = (name: string, payload: string) => this.link.sendProduct(name, payload);
    this.#outputs = new Outputs(config, stateFolder, { counters, recorderRing, alarms: this.#alarms, publish, notice });
    this.link = new Link(brokerUrl, config, log);
  }

  /** Runs until `stop` is signalled or a recording ends. */
  async run(stop: AbortSignal): Promise<void> {
    this.link.open();
    const losses = new LossWatch(this.#loop.counters, this.#alarms);
    const timers = [
      setInterval(() => this.#report(), HEALTH_PERIOD_MS),
      setInterval(() => losses.look(systemClock.nowSeconds()), LOSS_WATCH_MS),
    ];
    this.#outputs.revive();
    this.#takeTemperature();
    try {
      await this.#loop.run(stop);
    } finally {
      await this.#outputs.finish();
      for (const timer of timers) clearInterval(timer);
      losses.look(systemClock.nowSeconds());
      this.#report();
      await this.link.close();
    }
  }

  health(): HealthMessage {
    const { counters, rings } = this.#loop;
    return {
      version: MESSAGE_VERSION,
      time: new Date().toISOString(),
      uptime_s: Math.round(process.uptime()),
      config_revision: revisionOf(this.#config),
      receiver: this.#config.receiver.type,
      kernels: this.#kernels?.name ?? null,
      warnings: this.#kernels?.warning ? [this.#kernels.warning] : [],
      alarms: this.#alarms.raised,
      dwells: counters.get("dwells"),
      radials: counters.get("radials"),
      deadline_misses: counters.get("deadlineMisses"),
      shedding: this.#shed,
      shed_radials: counters.get("shedRadials"),
      shed_dwells: counters.get("shedDwells"),
      blanked_dwells: counters.get("blankedDwells"),
      lost_dwells: counters.get("lostDwells"),
      lost_pulses: counters.get("lostPulses"),
      unsent_radials: counters.get("unsentRadials") + this.link.unsentRadials,
      unsent_events: this.link.unsent.events,
      unsent_products: this.link.unsent.products,
      unused_radials: counters.get("unusedRadials"),
      unarchived_sweeps: counters.get("unarchivedSweeps"),
      unrecorded_dwells: counters.get("unrecordedDwells"),
      crc_errors: counters.get("crcErrors"),
      overflows: counters.get("overflows"),
      device_faults: counters.get("deviceFaults"),
      dsp_restarts: counters.get("dspRestarts"),
      latency_share: this.#latencyShares.percentiles(),
      load_share: this.#loadShares.percentiles(),
      ring_fill: { dwells: rounded(rings.dwellRing.fill, 3), radials: rounded(rings.radialRing.fill, 3) },
      noise_dbm: this.latest?.noise_dbm ?? [],
      cpu_temperature_c: this.#temperatureC,
      rss_mb: rounded(process.memoryUsage.rss() / 1e6, 1),
    };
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
    this.#outputs.revive();
    this.link.sendHealth(this.health());
    this.#takeTemperature();
  }

  #announce(event: EventMessage): void {
    const { name: alarm, state, severity, message } = event;
    if (state === "cleared") this.#log.info({ alarm }, `The ${alarm} alarm has cleared.`);
    else this.#log[severity === "error" ? "error" : "warn"]({ alarm }, message);
    this.link.sendEvent(event);
    this.link.sendHealth(this.health());
  }

  #adopt(config: Config, kernels: KernelName, warning: string | undefined): void {
    const isFirst = !this.#kernels;
    if (revisionOf(config) !== revisionOf(this.#config)) this.#outputs.reconfigure(config);
    this.#config = config;
    this.#kernels = { name: kernels, warning };
    if (!isFirst) return;
    if (warning) this.#log.warn(warning);
    this.#log.info({ kernels }, `Running on the ${kernels} kernels.`);
    this.#report();
  }

  #publish({ radial, sequence, configRevision, shed, latencyShare, loadShare }: FinishedRadial): void {
    const scaled = scaledRadial(radial);
    this.#outputs.add(radial);
    this.latest = scaled;
    this.#shed = shed;
    this.#latencyShares.add(latencyShare);
    this.#loadShares.add(loadShare);
    const mark = shed.length > 0 ? { shed } : {};
    this.link.sendRadial(encodeRadial({ ...scaled, sequence, config_revision: configRevision, ...mark }));
  }
}
