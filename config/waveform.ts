import { modeOf } from "./modes/index.ts";
import type { Config } from "./schema/index.ts";
import type { Cut, WaveformConfig } from "./schema/scan.ts";

export const SPEED_OF_LIGHT_MPS = 299_792_458;

/** A long pulse that is still to be compressed. Each chip is one gate long. */
export interface PulseCode {
  name: Exclude<WaveformConfig["pulse_code"], "none">;
  chips: number;
  /** Gates of a one-chip pulse on another frequency. They come first; the long pulse's follow, from the same first range. */
  fillGates: number;
  /** Samples past the last gate that the decoder needs. */
  tailGates: number;
  /** Pulses in a set of codes, and which of them a dwell starts with. A single code's period is 1. */
  period: number;
  first?: number;
}

const PERIODS: Partial<Record<string, number>> = { "spano-4": 8, "spano-8": 16, complementary: 4 };

export const waveformOf = (config: Config, cut: Cut): WaveformConfig => ({ ...config.waveform, ...cut.waveform });

/** The pulse spacings that repeat: through a dwell, or from dwell to dwell. */
export const prtPatternSeconds = (waveform: WaveformConfig): number[] =>
  [waveform.prt_us].flat().map((prtUs) => prtUs / 1e6);

/** The waveform of a cut's `index`th dwell. */
export function waveformOfDwell(waveform: WaveformConfig, index: number): WaveformConfig {
  const pattern = [waveform.prt_us].flat();
  return waveform.stagger === "radials" ? { ...waveform, prt_us: pattern[index % pattern.length] } : waveform;
}

export const beamsOf = ({ multiplex }: Config): number => (multiplex.separation_deg === null ? 1 : 2);

export function channelsOf(config: Config): number {
  const mode = modeOf(config);
  return (mode.takesTwoBeams ? beamsOf(config) : 1) * mode.channels(config);
}

/** The mean, where dwells differ. */
export function dwellSecondsOf(waveform: WaveformConfig): number {
  const pattern = prtPatternSeconds(waveform);
  let seconds = 0;
  for (let pulse = 0; pulse < waveform.pulses; pulse++) seconds += pattern[pulse % pattern.length];
  return seconds;
}

export const longestDwellSeconds = (config: Config): number =>
  Math.max(...config.scan.cuts.map((cut) => dwellSecondsOf(waveformOf(config, cut))));

export const gateMicroseconds = (waveform: WaveformConfig): number =>
  (2e6 * waveform.gate_spacing_m) / SPEED_OF_LIGHT_MPS;

export function pulseCodeOf(waveform: WaveformConfig): PulseCode | undefined {
  if (waveform.pulse_code === "none") return undefined;
  const chips = Math.round(waveform.pulse_width_us / gateMicroseconds(waveform));
  const name = waveform.pulse_code;
  const period = PERIODS[name] ?? PERIODS[name.split("-")[0]];
  if (period) return { name, chips, fillGates: 0, tailGates: chips - 1, period };
  // One pulse length is blind. Echoes from there are cut short, and their sidelobes spoil the next two.
  const fillGates = waveform.fill_pulse ? Math.min(3 * chips, waveform.gates) : 0;
  return { name, chips, fillGates, tailGates: 2 * chips - 1, period: 1 };
}

/** The length of the pulse once it is compressed. */
export const resolutionMicroseconds = (waveform: WaveformConfig): number =>
  waveform.pulse_width_us / (pulseCodeOf(waveform)?.chips ?? 1);

/** The gates that the receiver must deliver. */
export function sampledGatesOf(waveform: WaveformConfig): number {
  const code = pulseCodeOf(waveform);
  return waveform.gates + (code ? code.fillGates + code.tailGates : 0);
}
