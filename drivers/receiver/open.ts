import type { Config } from "../../config/schema/index.ts";
import type { Track } from "../antenna/track.ts";
import type { Platform } from "../platform.ts";
import { SpiBoard } from "./board/board.ts";
import { IioReceiver } from "./iio/receiver.ts";
import type { Receiver } from "./receiver.ts";
import { SimulatedReceiver } from "./simulated.ts";

/** `track` gives the simulator the angles of a real antenna, once that is open. */
export async function openReceiver(
  config: Config,
  platform: Platform,
  track: () => Track | undefined,
): Promise<Receiver> {
  if (config.receiver.type === "spi") return SpiBoard.open(config, platform);
  if (config.receiver.type === "iio") return new IioReceiver(config, platform);
  return SimulatedReceiver.open(config, platform.clock, track);
}
