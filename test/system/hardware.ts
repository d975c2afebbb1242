import { onTestFinished } from "vitest";
import { createConfig } from "../../config/index.ts";
import { merged } from "../../config/loading/layer.ts";
import { systemClock } from "../../drivers/clock.ts";
import { Board } from "../emulator/board.ts";
import { startKernel } from "../emulator/kernel.ts";
import { startRadar, subscribe, until } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";
import { startMosquitto } from "./support.ts";

export const BOARD_NODE = "/dev/spidev0.0";
const DATA_READY_LINE = 25;

const SETTINGS = {
  receiver: { spi: { data_ready_line: DATA_READY_LINE, dead_man_ms: 1000 } },
  simulator: { scene: "uniform" },
  processing: { clutter: { filter: "none" } },
};

export function every(milliseconds, work) {
  const timer = setInterval(work, milliseconds);
  onTestFinished(() => clearInterval(timer));
}

/** An emulated computer with the board on its bus, and a Mosquitto with a subscriber. */
export async function startSite(values = {}, { board: boardOptions = {}, kernel: kernelOptions = {} } = {}) {
  const { url } = await startMosquitto();
  const heard = await subscribe(url);
  const kernel = await startKernel(kernelOptions);
  const settings = merged(SETTINGS, { ...values, mqtt: { url } });
  const board = new Board(createConfig(settings, "x-band-spi"), systemClock.nowSeconds, boardOptions);
  kernel.plug(BOARD_NODE, board.transfer);
  every(1, () => kernel.drive(DATA_READY_LINE, Number(board.isDataReady)));
  const flags = ["--preset", "x-band-spi", "--config", scratchFile("site.json", JSON.stringify(settings))];
  return {
    kernel,
    board,
    heard,
    flags,
    start: (env = {}) => startRadar(flags, { env: { ...kernel.env, ...env } }),
    async moreRadials(count = 10) {
      const wanted = heard.radial.length + count;
      await until(() => heard.radial.length >= wanted);
    },
    event: (name, state) => until(() => heard.event.find((event) => event.name === name && event.state === state)),
    /** Stops the radar, and returns its last health. */
    async stop(radar) {
      radar.child.kill();
      await until(() => heard.status.at(-1)?.state === "offline");
      return heard.health.at(-1);
    },
  };
}
