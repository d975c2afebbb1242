import type { Config } from "../../config/schema/index.ts";
import { closingOnError, type Platform } from "../platform.ts";
import { Adar1000 } from "./adar1000.ts";
import { genericWord, parallelShifter, pe44820Word, serialShifter } from "./n-bit.ts";
import type { PhaseShifter } from "./shifter.ts";

/** The port of each element's shifter. */
export const elementPorts = ({ antenna: { array }, phase_shifter: { wiring } }: Config): number[] =>
  Array.from({ length: array.columns * array.rows }, (_, element) => wiring[element] ?? element);

export function openPhaseShifter(config: Config, { openSpi, writeLines }: Platform): PhaseShifter | undefined {
  const { type, device, speed_mhz: speedMhz, latch_line: line, ...part } = config.phase_shifter;
  if (type === "none") return undefined;
  if (type === "parallel" || type === "hmc642a") return parallelShifter(part.lines, writeLines);

  const port = openSpi({ path: device, mode: 0, speedMhz });
  const latch = line === null ? undefined : { line, writeLines };
  if (type === "pe44820") return serialShifter(port, pe44820Word, false, latch);
  if (type === "serial") {
    return serialShifter(
      port,
      genericWord(part.bits, part.address_bits, part.lsb_first),
      part.address_bits === 0,
      latch,
    );
  }
  return closingOnError(port, () => new Adar1000(port, elementPorts(config)));
}
