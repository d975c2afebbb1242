// The devices that a config uses.

import type { Keyed } from "./receivers/description.ts";
import { receiverOf } from "./receivers/index.ts";
import type { Config } from "./schema/index.ts";
import type { WaveformConfig } from "./schema/scan.ts";

type AntennaType = Exclude<Config["antenna"]["type"], "auto"> | "perfect";

export function antennaTypeOf(config: Config): AntennaType {
  if (config.antenna.type !== "auto") return config.antenna.type;
  return receiverOf(config).modelsAntenna ? "perfect" : "fixed";
}

export const isMechanical = ({ antenna }: Config): boolean => antenna.type === "rotctld" || antenna.type === "ssi";

const PROFILE_BITS: Partial<Record<Config["phase_shifter"]["type"], number>> = { adar1000: 7, pe44820: 8, hmc642a: 6 };

export const shifterBitsOf = ({ phase_shifter: { type, bits } }: Config): number => PROFILE_BITS[type] ?? bits;

export const coherentSumsOf = (config: Config): number => receiverOf(config).coherentSums?.(config)[1] ?? 1;

/** The waveform as the pipeline meets it, after the receiver's coherent sums. */
export function summedWaveform(config: Config, waveform: WaveformConfig): WaveformConfig {
  const sums = coherentSumsOf(config);
  return { ...waveform, pulses: waveform.pulses / sums, prt_us: [waveform.prt_us].flat().map((prtUs) => prtUs * sums) };
}

function inUse<T>(config: Config, uses: Keyed<T | null | false>[]): Map<string, T> {
  const isUsed = (use: Keyed<T | null | false>): use is Keyed<T> => use[1] !== null && use[1] !== false;
  return new Map(receiverOf(config).isLive ? uses.filter(isUsed) : []);
}

/** Each GPIO line, by its key. */
export function gpioLinesOf(config: Config): Map<string, number> {
  const { transmitter, phase_shifter: shifter } = config;
  const dataReady = receiverOf(config).dataReadyLine?.(config);
  const parts = ["parallel", "hmc642a"].includes(shifter.type) ? shifter.lines : [];
  return inUse(config, [
    ["transmitter.enable_line", transmitter.enable_line],
    ["transmitter.interlock_line", transmitter.interlock_line],
    ...(dataReady ? [dataReady] : []),
    ["phase_shifter.latch_line", ["serial", "pe44820"].includes(shifter.type) && shifter.latch_line],
    ...parts.flatMap((lines, part) =>
      lines.map((line, bit): [string, number] => [`phase_shifter.lines.${part}.${bit}`, line]),
    ),
  ]);
}

/** Each spidev node, by its key. */
export function spiDevicesOf(config: Config): Map<string, string> {
  const { antenna, phase_shifter: shifter } = config;
  return inUse(config, [
    ...(receiverOf(config).spiDevices?.(config) ?? []),
    ["phase_shifter.device", ["adar1000", "serial", "pe44820"].includes(shifter.type) && shifter.device],
    ["antenna.ssi.azimuth.device", isMechanical(config) && antenna.ssi.azimuth.device],
    ["antenna.ssi.elevation.device", isMechanical(config) && antenna.ssi.elevation.device],
  ]);
}
