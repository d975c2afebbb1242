import { type Fault, fault, percent } from "../../../config/rules/fault.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { prtPatternSeconds, waveformOf } from "../../../config/waveform.ts";
import type { LinkLoad } from "../driver.ts";
import { PulseCutter } from "../stream/cutter.ts";
import { interleavedFormat } from "../stream/format.ts";
import { channelRolesOf } from "../stream/gates.ts";
import { iioChannelsOf } from "./receiver.ts";

const LEAST_SCANS = 1 << 16;
const RUNS = 12;

/** The share of a core that cutting an IIO stream takes on this machine, at best. */
function cuttingShare(config: Config, waveform: WaveformConfig): number {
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

/** The stream never rests, so every cut has the same load. */
export function linkLoads(config: Config): LinkLoad[] {
  const mbPerS = (4 * iioChannelsOf(config) * config.receiver.iio.sample_rate_hz) / 1e6;
  const share = cuttingShare(config, waveformOf(config, config.scan.cuts[0]));
  return config.scan.cuts.map(() => ({ mbPerS, share }));
}

export function* loadFaults({ loop, receiver }: Config, share: number): Generator<Fault> {
  if (share <= loop.budget_share) return;
  const mostHz = Number(((receiver.iio.sample_rate_hz * loop.budget_share) / share).toPrecision(1)) / 2;
  yield fault(
    "receiver.iio.sample_rate_hz",
    `makes cutting the stream take ${percent(share)} of a core on this machine: use at most ${mostHz} Hz`,
  );
}
