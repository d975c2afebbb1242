import { LIMITS } from "../../../config/limits.ts";
import { modeOf } from "../../../config/modes/index.ts";
import { receiverOf } from "../../../config/receivers/index.ts";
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

function ringFor(recordBytes: number, recordsPerSecond: number): Ring {
  const wanted = Math.min(SLACK_SECONDS * recordsPerSecond, MOST_BYTES / recordBytes);
  // The extra record leaves room for a config among the smallest of dwells.
  const records = Math.max(Math.ceil(wanted), 1) + Math.floor((2 * LIMITS.configBytes) / recordBytes);
  return Ring.holding(records, recordBytes + ENVELOPE_BYTES);
}

/** The two rings, sized once for the largest dwell that the config can make. */
export function createRings(config: Config): { dwellRing: Ring; radialRing: Ring } {
  const receiver = receiverOf(config);
  const extraGateBytes = modeOf(config).extraGateBytes(config);
  if (!receiver.isLive) {
    // A recording may hold any dwell within the limits, as floats.
    return {
      dwellRing: ringFor(8 * LIMITS.dwellSamples + PULSE_BYTES * LIMITS.pulses, 1),
      radialRing: ringFor(Math.max(GATE_BYTES * LIMITS.gates, extraGateBytes > 0 ? MOST_BYTES : 0), 2),
    };
  }
  const waveforms = config.scan.cuts.map((cut) => waveformOf(config, cut));
  const perSecond = 1 / Math.min(...waveforms.map(dwellSecondsOf));
  const sampleBytes = receiver.holdsFloats(config) ? 8 : 4;
  const dwellBytes = waveforms.map(
    (waveform) => waveform.pulses * (sampleBytes * channelsOf(config) * sampledGatesOf(waveform) + PULSE_BYTES),
  );
  return {
    dwellRing: ringFor(Math.max(...dwellBytes) + ENVELOPE_BYTES, perSecond),
    radialRing: ringFor(
      (GATE_BYTES + extraGateBytes) * Math.max(...waveforms.map(({ gates }) => gates)) + ENVELOPE_BYTES,
      beamsOf(config) * perSecond,
    ),
  };
}
