// These only read. Nothing here transmits, moves the antenna or changes a line, so a running radar is not disturbed.
import { accessSync, constants } from "node:fs";
import { gpioLinesOf, spiDevicesOf } from "../../../config/devices.ts";
import { causeOf } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import { waveformOf } from "../../../config/waveform.ts";
import { Rotator } from "../../../drivers/antenna/rotator.ts";
import { openEncoder, readEncoder } from "../../../drivers/antenna/ssi.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { findGpioChip, GPIO_ROOT } from "../../../drivers/gpio/sysfs.ts";
import { openBoardPort } from "../../../drivers/receiver/board/board.ts";
import { BoardLink } from "../../../drivers/receiver/board/link.ts";
import { shortfallOf, timingOf } from "../../../drivers/receiver/board/sequencer.ts";
import { IioDevice, iioFailure } from "../../../drivers/receiver/iio/device.ts";
import { checkedRateHz, iioChannelsOf } from "../../../drivers/receiver/iio/receiver.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import { loadNative, openSpi, type SpiPort, spiMessageLimitBytes } from "../../../drivers/spi/port.ts";
import { beamPaths } from "../../plan/plan.ts";
import { linkMbPerS } from "../../radar/check/figures.ts";
import { AngleGrid } from "../../radar/scan/angle-grid.ts";
import { type Check, Warning } from "./finding.ts";

/** Past this rate, the cost of each system call matters. */
const MOST_MESSAGES_PER_SECOND = 1000;

function using<T>(port: SpiPort, work: (port: SpiPort) => T): T {
  try {
    return work(port);
  } finally {
    port.close();
  }
}

function checkBoard(config: Config): string {
  return using(openBoardPort(config, { openSpi }), (port) => {
    const link = new BoardLink(port, () => {});
    const board = link.identify();
    for (const waveform of config.scan.cuts.map((cut) => waveformOf(config, cut))) {
      const shortfall = shortfallOf(timingOf(config, waveform, board), waveform, board);
      if (shortfall) throw link.failure(shortfall);
    }
    return `Board ${board.serial} on ${port.path}: protocol ${board.major}.${board.minor}, firmware ${board.firmware}.`;
  });
}

function checkMessageLimit(config: Config): string {
  const bytes = spiMessageLimitBytes();
  const perSecond = Math.ceil((1e6 * Math.max(...config.scan.cuts.map((cut) => linkMbPerS(config, cut) ?? 0))) / bytes);
  const found = `Messages hold ${bytes} bytes, so the link needs ${perSecond} a second.`;
  if (perSecond <= MOST_MESSAGES_PER_SECOND) return found;
  throw new Warning(`${found} Add spidev.bufsiz=65536 to the kernel's command line, and reboot.`);
}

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

function checkIio(config: Config): string {
  const device = new IioDevice(config.receiver.iio.device);
  device.formatOf(iioChannelsOf(config));
  for (const [path, mode] of [
    [`/dev/${device.id}`, constants.R_OK],
    [`${device.folder}/buffer/enable`, constants.W_OK],
  ] as const) {
    try {
      accessSync(path, mode);
    } catch (error) {
      throw iioFailure("use", path, error);
    }
  }
  // The attributes may be what sets the rate, and only a run writes them.
  const { attributes, sample_rate_hz: wantedHz } = config.receiver.iio;
  for (const { device: name } of attributes) new IioDevice(name);
  return `${device.id}, to sample at ${attributes.length > 0 ? wantedHz : checkedRateHz(device, config)} Hz.`;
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

function checkRecording(settings: Settings, file: string): string {
  for (const item of openRecording(file, settings)) if (item.kind === "dwell") break;
  return `${file} can be read.`;
}

export function* deviceChecks(settings: Settings, config: Config): Generator<Check> {
  const { receiver, antenna } = config;
  const nodes = spiDevicesOf(config);
  if (receiver.type === "replay")
    return yield ["recording", () => checkRecording(settings, receiver.replay.file ?? "")];
  if (receiver.type === "simulator") yield ["receiver", () => "The simulator needs no device."];
  if (receiver.type === "iio") yield ["receiver", () => checkIio(config)];
  if (receiver.type === "spi") {
    yield ["receiver", () => checkBoard(config)];
    yield ["spidev limit", () => checkMessageLimit(config)];
  }
  if (gpioLinesOf(config).size > 0) yield ["gpio", () => checkGpio(config)];
  const path = nodes.get("phase_shifter.device");
  if (path) {
    const settings = { path, mode: 0, speedMhz: config.phase_shifter.speed_mhz } as const;
    yield ["phase shifter", () => using(openSpi(settings), () => `${path} opens. The part itself is not asked.`)];
  }
  if (antenna.type === "rotctld") yield ["rotator", () => checkRotator(config)];
  for (const axis of ["azimuth", "elevation"] as const) {
    const node = nodes.get(`antenna.ssi.${axis}.device`);
    const read = (port: SpiPort) => `It reads ${readEncoder(port, antenna.ssi[axis]).toFixed(2)}°.`;
    if (node) yield [`${axis} encoder`, () => using(openEncoder(node, antenna, openSpi), read)];
  }
}
