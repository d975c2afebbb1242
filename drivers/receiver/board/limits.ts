// What a board and its link can carry, as far as the config tells.
import { summedWaveform } from "../../../config/devices.ts";
import { LIMITS } from "../../../config/limits.ts";
import type { WaveformFault } from "../../../config/rules/waveform.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import {
  channelsOf,
  dwellSecondsOf,
  prtPatternSeconds,
  pulseCodeOf,
  sampledGatesOf,
  waveformOf,
} from "../../../config/waveform.ts";
import type { LinkLoad } from "../driver.ts";
import { frameBytesOf } from "./protocol.ts";

/** Of an SPI clock's bytes, the share that is left after commands and the gaps between messages. */
const SPI_EFFICIENCY = 0.7;

const capacityMbPerS = ({ receiver: { spi } }: Config): number =>
  Math.min((SPI_EFFICIENCY * spi.speed_mhz) / 8, spi.most_mb_per_s);

function linkMbPerS(config: Config, waveform: WaveformConfig): number {
  const summed = summedWaveform(config, waveform);
  return (frameBytesOf(channelsOf(config), sampledGatesOf(summed)) * summed.pulses) / dwellSecondsOf(summed) / 1e6;
}

export const linkLoads = (config: Config): LinkLoad[] =>
  config.scan.cuts.map((cut) => {
    const mbPerS = linkMbPerS(config, waveformOf(config, cut));
    return { mbPerS, share: mbPerS / capacityMbPerS(config) };
  });

export function* waveformFaults(config: Config, waveform: WaveformConfig): Generator<WaveformFault> {
  const sums = config.receiver.spi.coherent_sums;
  const period = pulseCodeOf(waveform)?.period ?? 1;
  if (period > 1 && waveform.pulses % (sums * period) !== 0) {
    yield ["pulses", `must be a multiple of ${sums * period}: the codes times receiver.spi.coherent_sums`];
  } else if (waveform.pulses % sums !== 0 || waveform.pulses / sums < LIMITS.minPulses) {
    yield ["pulses", `must be ${LIMITS.minPulses} or more whole times receiver.spi.coherent_sums, which is ${sums}`];
  } else if (sums > 1 && (waveform.phase_code !== "none" || prtPatternSeconds(waveform).length > 1)) {
    yield [
      "prt_us",
      "must be steady, with no phase_code, for the board to sum pulses: set receiver.spi.coherent_sums to 1",
    ];
  }
  const [load, capacity] = [linkMbPerS(config, waveform), capacityMbPerS(config)];
  if (load > capacity) {
    const gates = Math.floor((waveform.gates * capacity) / load) - 8;
    const mend = gates > 0 ? `use at most ${gates} gates, or a longer prt_us` : "use a longer prt_us";
    yield ["gates", `needs ${load.toFixed(2)} MB/s of an SPI link that carries ${capacity.toFixed(2)}: ${mend}`];
  }
}
