import type { Clock } from "./clock.ts";
import type { WriteLines } from "./gpio/gpio.ts";
import type { OpenSpi } from "./spi/port.ts";

/** Damage on a receiver's link, apart from the pulses that it costs. */
type LinkFault = "crcErrors" | "overflows";

/** What drivers get from the computer. */
export interface Platform {
  clock: Clock;
  openSpi: OpenSpi;
  writeLines: WriteLines;
  /** Resolves at an edge of the data-ready line, or when the time is up. */
  dataReady(timeoutSeconds: number): Promise<void>;
  count(fault: LinkFault): void;
}

export type Buses = Pick<Platform, "clock" | "openSpi">;

/** Sets up a device that has been opened, and does not leave it open if that fails. */
export function closingOnError<T>(device: { close(): void }, setUp: () => T): T {
  try {
    return setUp();
  } catch (error) {
    closeQuietly(device);
    throw error;
  }
}

export function closeQuietly(device: { close?(): void } | undefined): void {
  try {
    device?.close?.();
  } catch {
    // A device that has failed may fail to close too, and the first fault is the one to report.
  }
}
