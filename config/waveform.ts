import type { Config } from "./schema/index.ts";
import type { Cut, WaveformConfig } from "./schema/scan.ts";

export const SPEED_OF_LIGHT_MPS = 299_792_458;

export const waveformOf = (config: Config, cut: Cut): WaveformConfig => ({ ...config.waveform, ...cut.waveform });

/** The pulse spacings that repeat through a dwell. */
export const prtPatternSeconds = (waveform: WaveformConfig): number[] =>
  [waveform.prt_us].flat().map((prtUs) => prtUs / 1e6);

export const channelsOf = (config: Config): 1 | 2 => (config.radar.polarization === "dual" ? 2 : 1);

export function dwellSecondsOf(waveform: WaveformConfig): number {
  const pattern = prtPatternSeconds(waveform);
  let seconds = 0;
  for (let pulse = 0; pulse < waveform.pulses; pulse++) seconds += pattern[pulse % pattern.length];
  return seconds;
}

export const longestDwellSeconds = (config: Config): number =>
  Math.max(...config.scan.cuts.map((cut) => dwellSecondsOf(waveformOf(config, cut))));
