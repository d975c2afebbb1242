import { LIMITS } from "../../../config/limits.ts";
import type { Config } from "../../../config/schema/index.ts";
import { beamsOf, channelsOf, dwellSecondsOf, sampledGatesOf, waveformOf } from "../../../config/waveform.ts";
import { FIELDS } from "../../../dsp/data/radial.ts";
import { ENVELOPE_BYTES } from "../threads/channel.ts";
import { Ring } from "../threads/ring.ts";

/** The longest that a thread may stall before the ring that feeds it overflows, unless that takes too much memory. */
const SLACK_SECONDS = 1;
const MOST_BYTES = 32 << 20;
const PULSE_BYTES = 5 * Float64Array.BYTES_PER_ELEMENT;
const GATE_BYTES = Object.keys(FIELDS).length * Float32Array.BYTES_PER_ELEMENT + Uint16Array.BYTES_PER_ELEMENT;

/** The other modes add a spectrum or a record to each gate. */
const gateBytesOf = ({ mode, profiler }: Config): number =>
  GATE_BYTES + (mode === "weather" ? 0 : 512 + profiler.fft_points * Float32Array.BYTES_PER_ELEMENT);

function ringFor(recordBytes: number, recordsPerSecond: number): Ring {
  const wanted = Math.min(SLACK_SECONDS * recordsPerSecond, MOST_BYTES / recordBytes);
  // The extra record leaves room for a config among the smallest of dwells.
  const records = Math.max(Math.ceil(wanted), 1) + Math.floor((2 * LIMITS.configBytes) / recordBytes);
  return Ring.holding(records, recordBytes + ENVELOPE_BYTES);
}

/** The two rings, sized once for the largest dwell that the config can make. */
export function createRings(config: Config): { dwellRing: Ring; radialRing: Ring } {
  if (config.receiver.type === "replay") {
    // A recording may hold any dwell within the limits, as floats.
    return {
      dwellRing: ringFor(8 * LIMITS.dwellSamples + PULSE_BYTES * LIMITS.pulses, 1),
      radialRing: ringFor(Math.max(GATE_BYTES * LIMITS.gates, config.mode === "weather" ? 0 : MOST_BYTES), 2),
    };
  }
  const waveforms = config.scan.cuts.map((cut) => waveformOf(config, cut));
  const perSecond = 1 / Math.min(...waveforms.map(dwellSecondsOf));
  const sampleBytes = config.receiver.type === "iio" || config.simulator.adc_bits > 16 ? 8 : 4;
  const dwellBytes = waveforms.map(
    (waveform) => waveform.pulses * (sampleBytes * channelsOf(config) * sampledGatesOf(waveform) + PULSE_BYTES),
  );
  return {
    dwellRing: ringFor(Math.max(...dwellBytes) + ENVELOPE_BYTES, perSecond),
    radialRing: ringFor(
      gateBytesOf(config) * Math.max(...waveforms.map(({ gates }) => gates)) + ENVELOPE_BYTES,
      beamsOf(config) * perSecond,
    ),
  };
}
