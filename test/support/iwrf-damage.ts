import { metadata, pulses } from "./iwrf-bytes.ts";
import { processPackets } from "./recording.ts";

/** Four radials, each with its own velocity, so that a radial which mixed two would show it. */
export const fourRadials = (more = (_) => ({})) => pulses(64, (n) => ({ velocityMps: 1 + (n >> 4), ...more(n) }));

export function read(packets) {
  const { radials, notices } = processPackets([...metadata(), ...packets]);
  return {
    radials: radials.map(({ pulses, fields }) => [pulses, Number(fields.VRADH[2].toFixed(2))]),
    text: notices.map(({ message }) => message).join("\n"),
    lostPulses: notices.reduce((sum, { lostPulses = 0 }) => sum + lostPulses, 0),
  };
}
