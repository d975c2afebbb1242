import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Antenna } from "../../../drivers/antenna/antenna.ts";
import { openAntenna } from "../../../drivers/antenna/open.ts";
import { closeQuietly, type Platform } from "../../../drivers/platform.ts";
import { liveDriverOf } from "../../../drivers/receiver/index.ts";
import type { Receiver } from "../../../drivers/receiver/receiver.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { positionOf } from "../../plan/plan.ts";
import { BackOff } from "../../system/back-off.ts";
import { type ScanHost, Scanner } from "../scan/scanner.ts";
import type { Counters, Signals } from "../threads/shared-numbers.ts";
import type { FromAcquisition } from "./protocol.ts";

const IDLE_SECONDS = 0.02;
/** The system's time has been set if it moves by this much against the monotonic clock. */
const CLOCK_STEP_SECONDS = 0.002;

/** The scan was told to end, by a stop or by a withdrawal of the permission to transmit. */
class Interruption extends Error {}

interface AcquisitionHost extends Pick<ScanHost, "enable"> {
  platform: Platform;
  counters: Counters;
  signals: Signals;
  dwell(dwell: Dwell): void;
  tell(message: FromAcquisition): void;
}

/** Scans for as long as it may. At any fault it stops the transmitter, closes the devices, and opens them again later. */
export class Acquisition {
  readonly #config: Config;
  readonly #host: AcquisitionHost;
  readonly #backOff = new BackOff();
  /** Cuts finished, and sweeps begun. A cut that was broken off starts again as a new sweep. */
  #cuts = 0;
  #sweeps = 0;
  /** Until the first dwell shows otherwise, since the config before this one may have left a fault. */
  #isFaulty = true;
  #unixOffsetSeconds = 0;

  constructor(config: Config, host: AcquisitionHost) {
    this.#config = config;
    this.#host = host;
  }

  async run(): Promise<void> {
    const { platform, signals, counters } = this.#host;
    while (!signals.get("stop")) {
      if (!this.#isPermitted() || !this.#backOff.isDue(platform.clock.nowSeconds())) {
        await platform.clock.sleep(IDLE_SECONDS);
        continue;
      }
      try {
        await this.#scanUntilFault();
      } catch (error) {
        if (error instanceof Interruption) continue;
        // Such a fault is in the config or in a file that it names, and waiting will not mend it.
        if (error instanceof VirgaError && error.code !== "device") throw error;
        this.#isFaulty = true;
        this.#backOff.fail(platform.clock.nowSeconds());
        counters.add("deviceFaults");
        this.#host.tell({ kind: "fault", message: causeOf(error) });
      }
    }
  }

  #isPermitted(): boolean {
    const nowMs = 1000 * this.#host.platform.clock.nowSeconds();
    this.#host.signals.set("acquisitionSeenMs", nowMs);
    return nowMs < this.#host.signals.get("permittedUntilMs");
  }

  async #scanUntilFault(): Promise<never> {
    const { platform, enable } = this.#host;
    const { cuts } = this.#config.scan;
    const host = this.#scanHost();
    let receiver: Receiver | undefined;
    let antenna: Antenna | undefined;
    try {
      // The receiver comes first, since opening it stops a transmitter that was left running.
      receiver = await liveDriverOf(this.#config).open(this.#config, platform, () => antenna?.track);
      antenna = await openAntenna(this.#config, platform);
      const scanner = new Scanner(this.#config, receiver, antenna, host);
      for (; ; this.#cuts++) {
        const cut = cuts[this.#cuts % cuts.length];
        await scanner.scan(cut, positionOf(cut, Math.floor(this.#cuts / cuts.length), this.#sweeps++));
      }
    } finally {
      const disabled = enable(false).catch(() => {
        // The main thread has withdrawn the line itself, or its guard will.
      });
      closeQuietly(receiver);
      closeQuietly(antenna);
      await disabled;
    }
  }

  #scanHost(): ScanHost {
    const { platform, signals, counters, enable } = this.#host;
    const withdrawals = signals.get("withdrawals");
    const check = () => {
      if (!this.#isPermitted() || signals.get("stop") || signals.get("withdrawals") !== withdrawals) {
        throw new Interruption();
      }
    };
    return {
      clock: platform.clock,
      check,
      enable,
      count: (name, count) => {
        if (!signals.get("stop")) counters.add(name, count);
      },
      dwell: ({ startHostSeconds, ...body }, scan) => {
        // Its last pulses may not have been sent.
        check();
        const offsetSeconds = Date.now() / 1000 - platform.clock.nowSeconds();
        if (Math.abs(offsetSeconds - this.#unixOffsetSeconds) > CLOCK_STEP_SECONDS)
          this.#unixOffsetSeconds = offsetSeconds;
        this.#host.dwell({ ...body, scan, startUnixSeconds: startHostSeconds + this.#unixOffsetSeconds });
        if (this.#isFaulty) this.#host.tell({ kind: "recovery" });
        this.#isFaulty = false;
      },
    };
  }
}
