import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type * as SpiModule from "spi-device";
import { causeOf, systemCodeOf, VirgaError } from "../../config/error.ts";

const DEFAULT_MESSAGE_BYTES = 4096;

/** One chip on an SPI bus: 8-bit words, most significant bit first. */
export interface SpiPort {
  readonly path: string;
  /** The longest transfer that the kernel takes. */
  readonly mostBytes: number;
  /** One chip select. What came back is valid until the next call. */
  transfer(send: Buffer): Buffer;
  close(): void;
}

interface SpiSettings {
  path: string;
  mode: SpiModule.SpiMode;
  speedMhz: number;
  /** Rest after each transfer. */
  pauseMicroseconds?: number;
}

export type OpenSpi = (settings: SpiSettings) => SpiPort;

/** Closes the port when the work is done. */
export function usingPort<T>(port: SpiPort, work: (port: SpiPort) => T): T {
  try {
    return work(port);
  } finally {
    port.close();
  }
}

/** spidev's `bufsiz`. */
export function spiMessageLimitBytes(): number {
  try {
    return Number(readFileSync("/sys/module/spidev/parameters/bufsiz", "utf8")) || DEFAULT_MESSAGE_BYTES;
  } catch {
    return DEFAULT_MESSAGE_BYTES;
  }
}

/** An optional package with native code, which a machine with no compiler lacks. */
export function loadNative<Module>(name: string): Module {
  try {
    return createRequire(import.meta.url)(name);
  } catch (error) {
    const [cause] = causeOf(error).split("\n");
    throw new VirgaError("device", `The ${name} package did not load (${cause}). Install g++, then run \`npm ci\`.`);
  }
}

const MENDS: Record<string, string> = {
  ENOENT: " Enable SPI (on a Raspberry Pi, dtparam=spi=on in config.txt), and check the bus and chip select.",
  EACCES: " Add this user to the group that owns it, usually spi.",
};

/** Every port of a process must be opened in one thread, since spi-device loads in only one. */
export const openSpi: OpenSpi = ({ path, mode, speedMhz, pauseMicroseconds = 0 }) => {
  const guarded = <T>(action: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      const mend = MENDS[systemCodeOf(error) ?? ""] ?? "";
      throw new VirgaError("device", `Cannot ${action} ${path}: ${causeOf(error)}.${mend}`);
    }
  };
  const spi = loadNative<typeof SpiModule>("spi-device");
  const [bus, select] = (/(\d+)\.(\d+)$/.exec(path) ?? []).slice(1).map(Number);
  const speedHz = Math.round(speedMhz * 1e6);
  const device = guarded("open", () => spi.openSync(bus, select, { mode, maxSpeedHz: speedHz }));
  const mostBytes = spiMessageLimitBytes();
  const receiveBuffer = Buffer.alloc(mostBytes);
  return {
    path,
    mostBytes,
    transfer(sendBuffer) {
      const byteLength = sendBuffer.length;
      const message = [{ byteLength, sendBuffer, receiveBuffer, speedHz, microSecondDelay: pauseMicroseconds }];
      guarded("talk to", () => device.transferSync(message));
      return receiveBuffer.subarray(0, byteLength);
    },
    close: () => guarded("close", () => device.closeSync()),
  };
};
