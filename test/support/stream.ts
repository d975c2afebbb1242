import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gaussianIm, gaussianRe, hash, uniform } from "../../drivers/simulator/random.ts";
import { scratchFolder } from "./scratch.ts";

export const RATE_HZ = 1e6;
export const SAMPLE_M = 149.896229;
const WAVELENGTH_M = 299_792_458 / 9.41e9;

/** Point targets, by the delay of their echo in samples. */
export const TARGETS = [
  { delay: 20, size: 0.1, velocityMps: 4 },
  { delay: 60, size: 0.02, velocityMps: -9 },
];

/**
 * What an SDR beside a magnetron hears, from first principles: leakage and echoes, each a rectangle that carries the
 * pulse's own random phase, over noise. Channel 1 is V, 3 dB down and 40° on; channel 2 is a logic trigger.
 */
export function radarStream({
  pulses = 64,
  spacings = [500],
  width = 2,
  lead = 137,
  channels = 1,
  targets = TARGETS,
  leakage = 0.5,
  rateHz = RATE_HZ,
  firstPulse = 0,
} = {}) {
  const starts = [lead];
  for (let pulse = 0; pulse < pulses; pulse++) starts.push(starts[pulse] + spacings[pulse % spacings.length]);
  const values = new Float32Array(2 * channels * Math.round(starts[pulses]));
  for (let at = 0; at < values.length; at += 2) {
    const bits = hash(5 + firstPulse, at);
    values.set([1e-3 * gaussianRe(bits), 1e-3 * gaussianIm(bits)], at);
  }
  const add = (start, channel, size, phaseRad) => {
    for (let at = start; at < start + width && channel < channels; at++) {
      values[2 * (at * channels + channel)] += size * Math.cos(phaseRad);
      values[2 * (at * channels + channel) + 1] += size * Math.sin(phaseRad);
    }
  };
  for (let pulse = 0; pulse < pulses; pulse++) {
    const [start, sentRad] = [Math.round(starts[pulse]), 2 * Math.PI * uniform(9, firstPulse + pulse)];
    add(start, 0, leakage, sentRad);
    add(start, 2, 0.9, 0);
    for (const { delay, size, velocityMps } of targets) {
      const seconds = (firstPulse * spacings[0] + starts[pulse]) / rateHz;
      const phaseRad = sentRad - (4 * Math.PI * velocityMps * seconds) / WAVELENGTH_M;
      add(start + delay, 0, size, phaseRad);
      add(start + delay, 1, size / Math.SQRT2, phaseRad + (40 * Math.PI) / 180);
    }
  }
  return values;
}

export const asInt16 = (values, bits = 16) => Int16Array.from(values, (value) => Math.round(value * 2 ** (bits - 1)));

/** Returns the path of the metadata. */
export function writeSigmf(samples, { global = {}, captures = undefined, name = "radar" } = {}) {
  const stem = join(scratchFolder(), name);
  const metadata = {
    global: {
      "core:datatype": samples instanceof Float32Array ? "cf32_le" : "ci16_le",
      "core:sample_rate": RATE_HZ,
      "core:version": "1.2.0",
      ...global,
    },
    captures: captures ?? [
      { "core:sample_start": 0, "core:frequency": 9.41e9, "core:datetime": "2025-06-01T12:00:00Z" },
    ],
    annotations: [],
  };
  writeFileSync(`${stem}.sigmf-meta`, JSON.stringify(metadata));
  writeFileSync(`${stem}.sigmf-data`, samples);
  return `${stem}.sigmf-meta`;
}
