import type { Config } from "../schema/index.ts";
import type { ReceiverDescription } from "./description.ts";
import { iio } from "./iio.ts";
import { replay } from "./replay.ts";
import { simulator } from "./simulator.ts";
import { spi } from "./spi.ts";

/** Every receiver, by its `receiver.type`. The schema lists them, and their keys, in this order. */
export const RECEIVERS = { simulator, replay, spi, iio };

export type ReceiverName = keyof typeof RECEIVERS;

export type RecordedReceiverName = {
  [Name in ReceiverName]: (typeof RECEIVERS)[Name]["isLive"] extends true ? never : Name;
}[ReceiverName];

export const ALL_RECEIVERS: readonly ReceiverDescription[] = Object.values(RECEIVERS);

export const receiverOf = (config: Config): ReceiverDescription => RECEIVERS[config.receiver.type];

/** For a name that another radar sent, whose release may know more receivers than this one. */
export const receiverNamed = (name: string | undefined): ReceiverDescription | undefined =>
  Object.entries(RECEIVERS).find(([known]) => known === name)?.[1];
