import { gpioLinesOf } from "../../../config/devices.ts";
import { causeOf, VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Gpio, GuardedOutput, Input, Level, Output } from "../../../drivers/gpio/gpio.ts";
import { GUARD_SECONDS } from "../../../drivers/gpio/guard.ts";
import { closeQuietly, closingOnError } from "../../../drivers/platform.ts";
import { BackOff } from "../../system/back-off.ts";
import type { Alarms } from "../alarms/alarms.ts";
import type { Signals } from "../threads/shared-numbers.ts";

/** The leave runs out before the guard acts, so that no dwell is taken from a transmitter that is already off. */
const LEASE_SECONDS = 0.8 * GUARD_SECONDS;

/** GPIO belongs to the main thread, which answers each request with null or with what went wrong. */
export type LineRequest = { kind: "enable"; isOn: boolean } | { kind: "lines"; steps: [number, Level][] };

interface Claimed {
  gpio: Gpio;
  enable: GuardedOutput | undefined;
  interlock: Input | undefined;
  outputs: Map<number, Output>;
}

const levelOf = (name: "high" | "low"): Level => (name === "high" ? 1 : 0);

/** The GPIO lines, on the main thread, and the leave to transmit that depends on them. */
export class GpioLines {
  readonly #config: Config;
  readonly #signals: Signals;
  readonly #alarms: Alarms;
  readonly #openGpio: () => Gpio;
  readonly #nowSeconds: () => number;
  readonly #lines: Map<string, number>;
  readonly #backOff = new BackOff();
  #claimed: Claimed | undefined;
  #isHeld = true;
  #isWanted = false;

  constructor(config: Config, signals: Signals, alarms: Alarms, openGpio: () => Gpio, nowSeconds: () => number) {
    this.#config = config;
    this.#signals = signals;
    this.#alarms = alarms;
    this.#openGpio = openGpio;
    this.#nowSeconds = nowSeconds;
    this.#lines = gpioLinesOf(config);
  }

  /** Keeps the transmitter off for a reason of the caller's. It starts so. */
  hold(isHeld: boolean): void {
    this.#isHeld = isHeld;
    this.renew();
  }

  /** Reads the interlock, and renews or withdraws the leave. It must be called several times in each lease. */
  renew(): void {
    try {
      if (!this.#claimed && this.#lines.size > 0 && this.#backOff.isDue(this.#nowSeconds()))
        this.#claimed = this.#claim();
      this.#permit(this.#isSafe());
      if (this.#claimed) this.#alarms.clear("gpio");
    } catch (error) {
      this.#fail(error);
    }
  }

  /** Returns what went wrong, or null. */
  serve(request: LineRequest): string | null {
    if (request.kind === "enable") {
      this.#isWanted = request.isOn;
      this.renew();
      return null;
    }
    try {
      if (!this.#claimed) throw new VirgaError("device", "The GPIO lines are not open.");
      for (const [line, level] of request.steps) this.#claimed.outputs.get(line)?.write(level);
      return null;
    } catch (error) {
      this.#fail(error);
      return causeOf(error);
    }
  }

  close(): void {
    const claimed = this.#claimed;
    closeQuietly({ close: () => this.#permit(false) });
    this.#claimed = undefined;
    closeQuietly(claimed?.gpio);
  }

  #isSafe(): boolean {
    if (!this.#claimed) return this.#lines.size === 0;
    const { interlock, enable } = this.#claimed;
    enable?.reassure();
    const isOpen = interlock !== undefined && interlock.read() !== levelOf(this.#config.transmitter.interlock_safe);
    if (isOpen) this.#alarms.raise("interlock", "The interlock is open, so the transmitter is off.");
    else this.#alarms.clear("interlock");
    // The enable line must not outlast the thread that watches the blanked sectors.
    const silentSeconds = this.#nowSeconds() - this.#signals.get("acquisitionSeenMs") / 1000;
    return !isOpen && !(enable && this.#isWanted && silentSeconds > GUARD_SECONDS);
  }

  #permit(isSafe: boolean): void {
    const isPermitted = isSafe && !this.#isHeld;
    const nowMs = 1000 * this.#nowSeconds();
    const untilMs = this.#signals.get("permittedUntilMs");
    if (untilMs > 0 && (!isPermitted || nowMs > untilMs)) {
      this.#signals.add("withdrawals");
      this.#signals.wake("dataReady");
      this.#isWanted = false;
    }
    // With no safety line to watch, a busy main thread is no reason to stop.
    const isLeased = this.#claimed?.enable ?? this.#claimed?.interlock;
    const leaseEndMs = isLeased ? nowMs + 1000 * LEASE_SECONDS : Number.MAX_SAFE_INTEGER;
    this.#signals.set("permittedUntilMs", isPermitted ? leaseEndMs : 0);
    this.#claimed?.enable?.write(this.#enableLevel(isPermitted && this.#isWanted));
  }

  #enableLevel(isOn: boolean): Level {
    return isOn === (this.#config.transmitter.enable_on === "high") ? 1 : 0;
  }

  #fail(error: unknown): void {
    this.close();
    this.#backOff.fail(this.#nowSeconds());
    this.#alarms.raise("gpio", causeOf(error));
  }

  #claim(): Claimed {
    const gpio = this.#openGpio();
    return closingOnError(gpio, () => {
      const claimed: Claimed = { gpio, enable: undefined, interlock: undefined, outputs: new Map() };
      for (const [key, line] of this.#lines) {
        if (key === "transmitter.enable_line") claimed.enable = gpio.guardedOutput(line, this.#enableLevel(false));
        else if (key === "transmitter.interlock_line") claimed.interlock = gpio.input(line, "both", () => this.renew());
        else if (key === "receiver.spi.data_ready_line")
          gpio.input(line, "rising", () => this.#signals.wake("dataReady"));
        else claimed.outputs.set(line, gpio.output(line, 0));
      }
      return claimed;
    });
  }
}
