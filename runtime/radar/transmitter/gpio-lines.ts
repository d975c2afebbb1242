import { gpioLinesOf } from "../../../config/devices.ts";
import { causeOf, ifPossible, VirgaError } from "../../../config/error.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { enableLevelOf } from "../../../drivers/gpio/enable-line.ts";
import type { Gpio, GuardedOutput, Input, Level, Output } from "../../../drivers/gpio/gpio.ts";
import { closeQuietly, closingOnError } from "../../../drivers/platform.ts";
import { BackOff } from "../../system/back-off.ts";
import type { Alarms } from "../alarms/alarms.ts";
import type { Look } from "./permission.ts";

export interface LinesHost {
  alarms: Pick<Alarms, "raise" | "clear">;
  openGpio(): Gpio;
  nowSeconds(): number;
  onInterlockEdge(): void;
  onDataReady(): void;
}

interface Claimed {
  gpio: Gpio;
  enable: GuardedOutput | undefined;
  interlock: Input | undefined;
  outputs: Map<number, Output>;
}

type Reading = Pick<Look, "isSafe" | "hasEnableLine" | "hasInterlock">;

const levelOf = (name: "high" | "low"): Level => (name === "high" ? 1 : 0);

/** The radar's GPIO lines. They decide nothing. At a fault they raise an alarm and close, and are opened again later. */
export class GpioLines {
  readonly #config: Config;
  readonly #host: LinesHost;
  readonly #lines: Map<string, number>;
  readonly #backOff = new BackOff();
  #claimed: Claimed | undefined;

  constructor(config: Config, host: LinesHost) {
    this.#config = config;
    this.#host = host;
    this.#lines = gpioLinesOf(config);
  }

  /** Reads the interlock, and reassures the enable line's guard. */
  read(): Reading {
    const { alarms, nowSeconds } = this.#host;
    let isSafe = this.#lines.size === 0;
    this.#attempt(() => {
      if (!this.#claimed && this.#lines.size > 0 && this.#backOff.isDue(nowSeconds())) this.#claimed = this.#claim();
      if (!this.#claimed) return;
      const { interlock, enable } = this.#claimed;
      enable?.reassure();
      isSafe = interlock === undefined || interlock.read() === levelOf(this.#config.transmitter.interlock_safe);
      if (isSafe) alarms.clear("interlock");
      else alarms.raise("interlock", "The interlock is open, so the transmitter is off.");
    });
    const { enable, interlock } = this.#claimed ?? {};
    return { isSafe, hasEnableLine: enable !== undefined, hasInterlock: interlock !== undefined };
  }

  /** Returns what went wrong, or null. */
  setEnable(isOn: boolean): string | null {
    const failure = this.#attempt(() => this.#claimed?.enable?.write(enableLevelOf(this.#config, isOn)));
    if (this.#claimed) this.#host.alarms.clear("gpio");
    return failure;
  }

  /** Sets other outputs, one after another. Returns what went wrong, or null. */
  write(steps: [line: number, level: Level][]): string | null {
    return this.#attempt(() => {
      if (!this.#claimed) throw new VirgaError("device", "The GPIO lines are not open.");
      for (const [line, level] of steps) this.#claimed.outputs.get(line)?.write(level);
    });
  }

  close(): void {
    const claimed = this.#claimed;
    this.#claimed = undefined;
    ifPossible(() => claimed?.enable?.write(enableLevelOf(this.#config, false)));
    closeQuietly(claimed?.gpio);
  }

  #attempt(work: () => void): string | null {
    try {
      work();
      return null;
    } catch (error) {
      this.close();
      this.#backOff.fail(this.#host.nowSeconds());
      this.#host.alarms.raise("gpio", causeOf(error));
      return causeOf(error);
    }
  }

  #claim(): Claimed {
    const { openGpio, onInterlockEdge, onDataReady } = this.#host;
    const [dataReadyKey] = receiverOf(this.#config).dataReadyLine?.(this.#config) ?? [];
    const gpio = openGpio();
    return closingOnError(gpio, () => {
      const claimed: Claimed = { gpio, enable: undefined, interlock: undefined, outputs: new Map() };
      for (const [key, line] of this.#lines) {
        if (key === "transmitter.enable_line")
          claimed.enable = gpio.guardedOutput(line, enableLevelOf(this.#config, false));
        else if (key === "transmitter.interlock_line") claimed.interlock = gpio.input(line, "both", onInterlockEdge);
        else if (key === dataReadyKey) gpio.input(line, "rising", onDataReady);
        else claimed.outputs.set(line, gpio.output(line, 0));
      }
      return claimed;
    });
  }
}
