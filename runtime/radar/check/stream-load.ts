import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { prtPatternSeconds } from "../../../config/waveform.ts";
import { iioChannelsOf } from "../../../drivers/receiver/iio/receiver.ts";
import { PulseCutter } from "../../../drivers/receiver/stream/cutter.ts";
import { interleavedFormat } from "../../../drivers/receiver/stream/format.ts";
import { channelRolesOf } from "../../../drivers/receiver/stream/gates.ts";

const LEAST_SCANS = 1 << 16;
const RUNS = 12;

/** The share of a core that cutting an IIO stream takes on this machine, at best. */
export function streamLoadShare(config: Config, waveform: WaveformConfig): number {
  const rateHz = config.receiver.iio.sample_rate_hz;
  const channels = iioChannelsOf(config);
  const spacings = prtPatternSeconds(waveform).map((seconds) => Math.round(seconds * rateHz));
  const starts = [0];
  while (starts[starts.length - 1] < LEAST_SCANS)
    starts.push(starts[starts.length - 1] + spacings[starts.length % spacings.length]);
  const scans = starts.pop() ?? 0;
  const samples = new Int16Array(2 * channels * scans);
  for (const start of starts) samples[2 * (start * channels + channelRolesOf(config).trigger)] = 32_000;

  const cutter = new PulseCutter(
    config,
    waveform,
    interleavedFormat(channels, { kind: "signed", storageBits: 16, bits: 16, isBigEndian: false }),
    rateHz,
  );
  const timesMs = Array.from({ length: RUNS }, () => {
    const startMs = performance.now();
    for (const _ of cutter.push(new Uint8Array(samples.buffer)));
    return performance.now() - startMs;
  });
  return (Math.min(...timesMs) / 1000) * (rateHz / scans);
}
