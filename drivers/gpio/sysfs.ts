import { closeSync, readdirSync, readFileSync } from "node:fs";
import type * as Onoff from "onoff";
import { causeOf, systemCodeOf, VirgaError } from "../../config/error.ts";
import { loadNative } from "../spi/port.ts";
import type { Gpio, GuardedOutput, Input, Level, Output } from "./gpio.ts";
import { startGuard } from "./guard.ts";

export const GPIO_ROOT = "/sys/class/gpio";

interface GpioChip {
  label: string;
  /** The sysfs number of line 0, which moves from kernel to kernel. */
  base: number;
  lines: number;
}

export function findGpioChip(label: string | null): GpioChip {
  let chips: GpioChip[];
  try {
    chips = readdirSync(GPIO_ROOT)
      .filter((name) => name.startsWith("gpiochip"))
      .map((name) => {
        const read = (file: string) => readFileSync(`${GPIO_ROOT}/${name}/${file}`, "utf8").trim();
        return { label: read("label"), base: Number(read("base")), lines: Number(read("ngpio")) };
      });
  } catch (error) {
    throw new VirgaError("device", `Cannot read ${GPIO_ROOT}: ${causeOf(error)}. The kernel needs CONFIG_GPIO_SYSFS.`);
  }
  // A Raspberry Pi's header is on pinctrl-bcm2835, pinctrl-bcm2711 or pinctrl-rp1.
  const isWanted = (chip: GpioChip) =>
    label === null ? chips.length === 1 || chip.label.startsWith("pinctrl-") : chip.label === label;
  const found = chips.filter(isWanted);
  if (found.length === 1) return found[0];
  const labels = chips.map((chip) => chip.label).join(", ") || "none";
  throw new VirgaError("device", `Cannot tell which GPIO chip is meant. Set gpio.chip to one of: ${labels}.`);
}

/** GPIO through sysfs and onoff. It belongs on the main thread: watching an edge elsewhere aborts the process. */
export class SysfsGpio implements Gpio {
  readonly #chip: GpioChip;
  readonly #onoff = loadNative<typeof Onoff>("onoff");
  readonly #closers: (() => void)[] = [];

  constructor(chipLabel: string | null) {
    this.#chip = findGpioChip(chipLabel);
  }

  input(line: number, edges: "rising" | "both", onEdge: () => void): Input {
    const pin = this.#claim(line, "in", edges);
    // onoff reads the line inside its own event handler, where a throw would end the process.
    const read = pin.readSync.bind(pin);
    pin.readSync = () => {
      try {
        return read();
      } catch {
        pin.unwatchAll();
        return 0;
      }
    };
    pin.watch(onEdge);
    return { read: () => this.#guarded(line, read) };
  }

  output(line: number, initial: Level): Output {
    // Plain "out" would drive the line low for a moment.
    const pin = this.#claim(line, initial ? "high" : "low", "none");
    return { write: (level) => this.#guarded(line, () => pin.writeSync(level)) };
  }

  guardedOutput(line: number, safe: Level): GuardedOutput {
    const output = this.output(line, safe);
    const guard = startGuard(`${GPIO_ROOT}/gpio${this.#chip.base + line}/value`, safe);
    this.#closers.push(guard.close);
    return { ...output, reassure: guard.reassure };
  }

  close(): void {
    for (const close of this.#closers.splice(0)) close();
  }

  #claim(line: number, direction: Onoff.Direction, edges: Onoff.Edge): Onoff.Gpio {
    const { label, base, lines } = this.#chip;
    if (line >= lines) throw new VirgaError("device", `There is no GPIO line ${line}: ${label} has ${lines}.`);
    return this.#guarded(line, () => {
      const pin = new this.#onoff.Gpio(base + line, direction, edges, { activeLow: false });
      // onoff's own `unexport` would let an output float.
      this.#closers.push(() => {
        pin.unwatchAll();
        closeSync(Reflect.get(pin, "_valueFd"));
      });
      // onoff hides a failure to set up a line that was exported before.
      if ((pin.direction() === "in") !== (direction === "in") || pin.activeLow())
        throw new Error("it cannot be set up");
      return pin;
    });
  }

  #guarded<T>(line: number, work: () => T): T {
    try {
      return work();
    } catch (error) {
      const mend = systemCodeOf(error) === "EACCES" ? " Add this user to the group gpio." : "";
      throw new VirgaError("device", `Cannot use GPIO line ${line}: ${causeOf(error)}.${mend}`);
    }
  }
}
