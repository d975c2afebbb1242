import type { ReceiverName, RecordedReceiverName } from "../../config/receivers/index.ts";
import type { Config } from "../../config/schema/index.ts";
import { spi } from "./board/driver.ts";
import type { LiveDriver, RecordedDriver } from "./driver.ts";
import { iio } from "./iio/driver.ts";
import { replay } from "./replay/driver.ts";
import { simulator } from "./simulated/driver.ts";

type Drivers = { [Name in ReceiverName]: Name extends RecordedReceiverName ? RecordedDriver : LiveDriver };

const DRIVERS: Drivers = { simulator, replay, spi, iio };

export const driverOf = ({ receiver }: Config): LiveDriver | RecordedDriver => DRIVERS[receiver.type];

/** For code that only a live radar reaches. */
export function liveDriverOf(config: Config): LiveDriver {
  const driver = driverOf(config);
  if ("open" in driver) return driver;
  throw new Error(`The ${config.receiver.type} receiver is not live, so it cannot follow a scan.`);
}
