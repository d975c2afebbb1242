// The devices that a config uses.
import type { Config } from "./schema/index.ts";

type AntennaType = Exclude<Config["antenna"]["type"], "auto"> | "perfect";

export function antennaTypeOf({ antenna, receiver }: Config): AntennaType {
  if (antenna.type !== "auto") return antenna.type;
  return receiver.type === "simulator" ? "perfect" : "fixed";
}

export const isMechanical = ({ antenna }: Config): boolean => antenna.type === "rotctld" || antenna.type === "ssi";

const PROFILE_BITS: Partial<Record<Config["phase_shifter"]["type"], number>> = { adar1000: 7, pe44820: 8, hmc642a: 6 };

export const shifterBitsOf = ({ phase_shifter: { type, bits } }: Config): number => PROFILE_BITS[type] ?? bits;

export const coherentSumsOf = ({ receiver }: Config): number =>
  receiver.type === "spi" ? receiver.spi.coherent_sums : 1;

function inUse<T>({ receiver }: Config, uses: [key: string, value: T | null | false][]): Map<string, T> {
  const isUsed = (use: [string, T | null | false]): use is [string, T] => use[1] !== null && use[1] !== false;
  return new Map(receiver.type === "replay" ? [] : uses.filter(isUsed));
}

/** Each GPIO line, by its key. */
export function gpioLinesOf(config: Config): Map<string, number> {
  const { receiver, transmitter, phase_shifter: shifter } = config;
  const parts = ["parallel", "hmc642a"].includes(shifter.type) ? shifter.lines : [];
  return inUse(config, [
    ["transmitter.enable_line", transmitter.enable_line],
    ["transmitter.interlock_line", transmitter.interlock_line],
    ["receiver.spi.data_ready_line", receiver.type === "spi" && receiver.spi.data_ready_line],
    ["phase_shifter.latch_line", ["serial", "pe44820"].includes(shifter.type) && shifter.latch_line],
    ...parts.flatMap((lines, part) =>
      lines.map((line, bit): [string, number] => [`phase_shifter.lines.${part}.${bit}`, line]),
    ),
  ]);
}

/** Each spidev node, by its key. */
export function spiDevicesOf(config: Config): Map<string, string> {
  const { receiver, antenna, phase_shifter: shifter } = config;
  return inUse(config, [
    ["receiver.spi.device", receiver.type === "spi" && receiver.spi.device],
    ["phase_shifter.device", ["adar1000", "serial", "pe44820"].includes(shifter.type) && shifter.device],
    ["antenna.ssi.azimuth.device", isMechanical(config) && antenna.ssi.azimuth.device],
    ["antenna.ssi.elevation.device", isMechanical(config) && antenna.ssi.elevation.device],
  ]);
}
