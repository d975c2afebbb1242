import type { Logger } from "pino";
import { revisionOf, type Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import { RecentValues } from "../health/latency.ts";
import { LiveLoop } from "../loop/live-loop.ts";
import type { FinishedRadial } from "../loop/protocol.ts";
import { encodeRadial } from "../mqtt/codec.ts";
import { Link } from "../mqtt/link.ts";
import { type HealthMessage, MESSAGE_VERSION } from "../mqtt/messages.ts";
import { type RadialHeader, rounded, scaledRadial } from "../records/radial.ts";

const HEALTH_PERIOD_MS = 5000;
/** Notices logged in each period. The rest are only counted, so that a damaged input cannot flood the log. */
const NOTICES_PER_PERIOD = 10;

/** A running radar: the loop, joined to its broker. */
export class Radar {
  latest: RadialHeader | undefined;
  readonly link: Link;
  readonly #loop: LiveLoop;
  readonly #log: Logger;
  readonly #latencyShares = new RecentValues();
  #config: Config;
  #kernels: { name: KernelName; warning: string | undefined } | undefined;
  #notices = 0;

  constructor(settings: Settings, config: Config, brokerUrl: string, log: Logger) {
    this.#config = config;
    this.#log = log;
    this.#loop = new LiveLoop(settings, config, {
      radial: (finished) => this.#publish(finished),
      config: (inForce, kernels, warning) => this.#adopt(inForce, kernels, warning),
      notice: (message) => this.#notices++ < NOTICES_PER_PERIOD && log.warn(message),
    });
    this.link = new Link(brokerUrl, config, log);
  }

  /** Runs until `stop` is signalled or a recording ends. */
  async run(stop: AbortSignal): Promise<void> {
    this.link.open();
    const timer = setInterval(() => this.#report(), HEALTH_PERIOD_MS);
    try {
      await this.#loop.run(stop);
    } finally {
      clearInterval(timer);
      this.#report();
      await this.link.close();
    }
  }

  health(): HealthMessage {
    const { counters } = this.#loop;
    return {
      version: MESSAGE_VERSION,
      time: new Date().toISOString(),
      uptime_s: Math.round(process.uptime()),
      config_revision: revisionOf(this.#config),
      receiver: this.#config.receiver.type,
      kernels: this.#kernels?.name ?? null,
      warnings: this.#kernels?.warning ? [this.#kernels.warning] : [],
      dwells: counters.get("dwells"),
      radials: counters.get("radials"),
      deadline_misses: counters.get("deadlineMisses"),
      lost_dwells: counters.get("lostDwells"),
      lost_pulses: counters.get("lostPulses"),
      unsent_radials: counters.get("unsentRadials") + this.link.unsentRadials,
      latency_share: this.#latencyShares.percentiles(),
      noise_dbm: this.latest?.noise_dbm ?? [],
      rss_mb: rounded(process.memoryUsage.rss() / 1e6, 1),
    };
  }

  #report(): void {
    if (this.#notices > NOTICES_PER_PERIOD)
      this.#log.warn(`${this.#notices - NOTICES_PER_PERIOD} more notices were not logged.`);
    this.#notices = 0;
    this.link.sendHealth(this.health());
  }

  #adopt(config: Config, kernels: KernelName, warning: string | undefined): void {
    const isFirst = !this.#kernels;
    this.#config = config;
    this.#kernels = { name: kernels, warning };
    if (!isFirst) return;
    if (warning) this.#log.warn(warning);
    this.#log.info({ kernels }, `Running on the ${kernels} kernels.`);
    this.#report();
  }

  #publish({ radial, sequence, configRevision, latencyShare }: FinishedRadial): void {
    const scaled = scaledRadial(radial);
    this.latest = scaled;
    this.#latencyShares.add(latencyShare);
    this.link.sendRadial(encodeRadial({ ...scaled, sequence, config_revision: configRevision }));
  }
}
