import { gpioLinesOf } from "../../config/devices.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Level } from "./gpio.ts";
import { SysfsGpio } from "./sysfs.ts";

export const enableLevelOf = ({ transmitter }: Config, isOn: boolean): Level =>
  isOn === (transmitter.enable_on === "high") ? 1 : 0;

/** For the start of a radar, which may fail or stall long before it claims its lines. */
export function turnEnableLineOff(config: Config): void {
  const line = gpioLinesOf(config).get("transmitter.enable_line");
  if (line === undefined) return;
  const [gpio, off] = [new SysfsGpio(config.gpio.chip), enableLevelOf(config, false)];
  try {
    gpio.output(line, off).write(off);
  } finally {
    gpio.close();
  }
}
