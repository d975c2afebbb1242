// These only read. Nothing here transmits, moves the antenna or changes a line, so a running radar is not disturbed.

import { accessSync, constants } from "node:fs";
import { gpioLinesOf, spiDevicesOf } from "../../../config/devices.ts";
import { causeOf } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
import type { Config } from "../../../config/schema/index.ts";
import { Rotator } from "../../../drivers/antenna/rotator.ts";
import { openEncoder, readEncoder } from "../../../drivers/antenna/ssi.ts";
import type { Check } from "../../../drivers/check.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { findGpioChip, GPIO_ROOT } from "../../../drivers/gpio/sysfs.ts";
import { driverOf } from "../../../drivers/receiver/index.ts";
import { loadNative, openSpi, type SpiPort, usingPort } from "../../../drivers/spi/port.ts";
import { beamPaths } from "../../plan/plan.ts";
import { AngleGrid } from "../../radar/scan/angle-grid.ts";

function checkGpio(config: Config): string {
  const chip = findGpioChip(config.gpio.chip);
  loadNative("onoff");
  const lines = [...gpioLinesOf(config)];
  const [key] = lines.find(([, line]) => line >= chip.lines) ?? [];
  if (key) throw new Error(`${chip.label} has lines 0 to ${chip.lines - 1}. Give ${key} a number on that chip.`);
  try {
    accessSync(`${GPIO_ROOT}/export`, constants.W_OK);
  } catch (error) {
    throw new Error(`Cannot write ${GPIO_ROOT}/export: ${causeOf(error)}. Add this user to the group gpio.`);
  }
  return `${chip.label}, whose line 0 is sysfs number ${chip.base}.`;
}

async function checkRotator(config: Config): Promise<string> {
  const rotator = await Rotator.open(config, { clock: systemClock, openSpi });
  try {
    for (const cut of config.scan.cuts) {
      if ("step_deg" in cut) rotator.legs(new AngleGrid([...beamPaths(cut)]).arc);
      else for (const { centre } of beamPaths({ ...cut, radials: 1 })) rotator.goalOf(centre);
    }
    return "It answers, and every cut is within its stops.";
  } finally {
    rotator.close();
  }
}

export function* deviceChecks(settings: Settings, config: Config): Generator<Check> {
  const { antenna } = config;
  const nodes = spiDevicesOf(config);
  yield* driverOf(config).checks(config, settings);
  if (!receiverOf(config).isLive) return;
  if (gpioLinesOf(config).size > 0) yield ["gpio", () => checkGpio(config)];
  const path = nodes.get("phase_shifter.device");
  if (path) {
    const settings = { path, mode: 0, speedMhz: config.phase_shifter.speed_mhz } as const;
    yield ["phase shifter", () => usingPort(openSpi(settings), () => `${path} opens. The part itself is not asked.`)];
  }
  if (antenna.type === "rotctld") yield ["rotator", () => checkRotator(config)];
  for (const axis of ["azimuth", "elevation"] as const) {
    const node = nodes.get(`antenna.ssi.${axis}.device`);
    const read = (port: SpiPort) => `It reads ${readEncoder(port, antenna.ssi[axis]).toFixed(2)}°.`;
    if (node) yield [`${axis} encoder`, () => usingPort(openEncoder(node, antenna, openSpi), read)];
  }
}
