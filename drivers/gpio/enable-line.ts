import { gpioLinesOf } from "../../config/devices.ts";
import type { Config } from "../../config/schema/index.ts";
import { SysfsGpio } from "./sysfs.ts";

/** For the start of a radar, which may fail or stall long before it claims its lines. */
export function turnEnableLineOff(config: Config): void {
  const line = gpioLinesOf(config).get("transmitter.enable_line");
  if (line === undefined) return;
  const [gpio, off] = [new SysfsGpio(config.gpio.chip), config.transmitter.enable_on === "high" ? 0 : 1] as const;
  try {
    gpio.output(line, off).write(off);
  } finally {
    gpio.close();
  }
}
