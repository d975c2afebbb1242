import { type Dwell, gateRangeM } from "./data/dwell.ts";
import { startOf, TO_IM, TO_NEXT } from "./kernels/tiles.ts";

const MOST_PULSES = 1024;
const MOST_POWER_SAMPLES = 1 << 16;

export interface Voltages {
  i: number[];
  q: number[];
}

/** The first channel's pulses at one gate, cohered for the first trip, in the units of the samples. */
export interface GateSeries {
  gate: number;
  rangeM: number;
  /** √mW for one unit. */
  sampleScale: number;
  /** From the first pulse. */
  seconds: number[];
  before: Voltages;
  /** Null where the clutter filter gives no pulses back. */
  after: Voltages | null;
  /** Of every gate, with its noise and its clutter. */
  powers: number[];
}

function powersOf({ samples, pulses, channels, gates }: Dwell): number[] {
  const count = Math.min(pulses, Math.ceil(MOST_POWER_SAMPLES / gates));
  const powers = new Float64Array(gates);
  for (let pulse = 0; pulse < count; pulse++)
    for (let gate = 0, at = 2 * pulse * channels * gates; gate < gates; gate++, at += 2)
      powers[gate] += (samples[at] * samples[at] + samples[at + 1] * samples[at + 1]) / count;
  return Array.from(powers);
}

/** The gate nearest a range. `filtered` is the channel's series after the clutter filter. */
export function seriesAt(dwell: Dwell, rangeM: number, filtered?: Float32Array): GateSeries {
  const { samples, channels, gates, phaseRad, prtSeconds } = dwell;
  const gate = Math.min(Math.max(Math.round((rangeM - dwell.firstGateM) / dwell.gateSpacingM), 0), gates - 1);
  const before: Voltages = { i: [], q: [] };
  const after: Voltages = { i: [], q: [] };
  const seconds: number[] = [];
  for (let pulse = 0; pulse < Math.min(dwell.pulses, MOST_PULSES); pulse++) {
    const at = 2 * (pulse * channels * gates + gate);
    const [cos, sin] = [Math.cos(phaseRad[pulse]), Math.sin(phaseRad[pulse])];
    before.i.push(samples[at] * cos + samples[at + 1] * sin);
    before.q.push(samples[at + 1] * cos - samples[at] * sin);
    seconds.push(pulse === 0 ? 0 : seconds[pulse - 1] + prtSeconds[pulse - 1]);
    if (!filtered) continue;
    const from = startOf(dwell.pulses, gate) + pulse * TO_NEXT;
    after.i.push(filtered[from]);
    after.q.push(filtered[from + TO_IM]);
  }
  const { sampleScale } = dwell;
  return {
    gate,
    rangeM: gateRangeM(dwell, gate),
    sampleScale,
    seconds,
    before,
    after: filtered ? after : null,
    powers: powersOf(dwell),
  };
}
