import type { Config } from "../../../config/schema/index.ts";
import { waveformOf } from "../../../config/waveform.ts";
import { Warning } from "../../check.ts";
import { openSpi, spiMessageLimitBytes, usingPort } from "../../spi/port.ts";
import type { LiveDriver } from "../driver.ts";
import { openBoardPort, SpiBoard } from "./board.ts";
import { linkLoads, waveformFaults } from "./limits.ts";
import { BoardLink } from "./link.ts";
import { shortfallOf, timingOf } from "./sequencer.ts";

/** Past this rate, the cost of each system call matters. */
const MOST_MESSAGES_PER_SECOND = 1000;

function checkBoard(config: Config): string {
  return usingPort(openBoardPort(config, { openSpi }), (port) => {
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
  const perSecond = Math.ceil((1e6 * Math.max(...linkLoads(config).map(({ mbPerS }) => mbPerS))) / bytes);
  const found = `Messages hold ${bytes} bytes, so the link needs ${perSecond} a second.`;
  if (perSecond <= MOST_MESSAGES_PER_SECOND) return found;
  throw new Warning(`${found} Add spidev.bufsiz=65536 to the kernel's command line, and reboot.`);
}

export const spi: LiveDriver = {
  open: SpiBoard.open,
  checks: (config) => [
    ["receiver", () => checkBoard(config)],
    ["spidev limit", () => checkMessageLimit(config)],
  ],
  waveformFaults,
  linkLoads,
};
