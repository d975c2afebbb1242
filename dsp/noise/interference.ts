// Pulses from other radars and bursts of Wi-Fi do not keep our time, so each hits a gate in one pulse and not the next.
import type { Dwell } from "../data/dwell.ts";
import { timingOf } from "../waveforms/timing.ts";

/** Over the gate's usual power: for one sample, and for the mean along a run of gates. Noise passes neither in 10⁶ tries. */
const SPIKE = 16;
const BURST = 4;
const RUN_GATES = 9;
/** A narrow echo swells slowly. A hit must also be this far over the quieter pulses around it. */
const SUDDEN = 4;
const LEAST_PULSES = 8;

/** Finds the samples that were hit, and makes them anew from the pulses on either side. */
export class InterferenceFilter {
  #samples = new Float32Array(0);
  /** By pulse and gate: the power over the gate's usual one, and whether it is a hit. */
  #excess = new Float32Array(0);
  #hits = new Uint8Array(0);

  /** A dwell that was hit comes back as a copy, which is valid until the next call. */
  clean(dwell: Dwell): Dwell {
    const { pulses, gates, channels } = dwell;
    if (pulses < LEAST_PULSES) return dwell;
    if (this.#hits.length < pulses * gates) {
      this.#excess = new Float32Array(pulses * gates);
      this.#hits = new Uint8Array(pulses * gates);
    }
    const hits = this.#hits.subarray(0, pulses * gates).fill(0);
    // In a stagger every second pulse may hold an overlay, or nothing at all, so the two sets are kept apart.
    const stride = timingOf(dwell).alternates ? 2 : 1;
    for (let channel = 0; channel < channels; channel++) {
      this.#measure(dwell, channel, stride);
      this.#detect(pulses, gates);
    }
    if (!hits.includes(1)) return dwell;
    if (this.#samples.length < dwell.samples.length) this.#samples = new Float32Array(dwell.samples.length);
    const cleaned = { ...dwell, samples: this.#samples.subarray(0, dwell.samples.length) };
    cleaned.samples.set(dwell.samples);
    for (let gate = 0; gate < gates; gate++) {
      let isHit = false;
      for (let pulse = 0; pulse < pulses; pulse++) isHit ||= hits[pulse * gates + gate] === 1;
      if (isHit) this.#mend(cleaned, gate, stride);
    }
    return cleaned;
  }

  #measure({ samples, pulses, gates, channels }: Dwell, channel: number, stride: number): void {
    const excess = this.#excess;
    for (let pulse = 0; pulse < pulses; pulse++) {
      for (let gate = 0, at = 2 * (pulse * channels + channel) * gates; gate < gates; gate++, at += 2) {
        excess[pulse * gates + gate] = samples[at] * samples[at] + samples[at + 1] * samples[at + 1];
      }
    }
    const step = stride * gates;
    for (let first = 0; first < step; first++) {
      // The mean of the samples that are not far over the mean, until that settles. Few hits or many, it is the echo's.
      let usual = Number.POSITIVE_INFINITY;
      for (let round = 0, isSettled = false; round < 6 && !isSettled; round++) {
        let sum = 0;
        let count = 0;
        for (let at = first; at < pulses * gates; at += step) {
          if (excess[at] > 5 * usual) continue;
          sum += excess[at];
          count++;
        }
        isSettled = sum / count > 0.8 * usual;
        usual = sum / count;
      }
      for (let at = first; at < pulses * gates; at += step) excess[at] = usual > 0 ? excess[at] / usual : 0;
    }
  }

  #detect(pulses: number, gates: number): void {
    const [excess, hits] = [this.#excess, this.#hits];
    const half = RUN_GATES >> 1;
    const isSudden = (pulse: number, at: number) => {
      const before = pulse >= 2 ? Math.min(excess[at - gates], excess[at - 2 * gates]) : 0;
      const after = pulse + 2 < pulses ? Math.min(excess[at + gates], excess[at + 2 * gates]) : 0;
      return excess[at] > SUDDEN * Math.max(before, after);
    };
    for (let pulse = 0; pulse < pulses; pulse++) {
      const row = pulse * gates;
      let run = 0;
      // Each gate's part in a run is capped, so that one spike does not condemn its neighbours.
      for (let gate = -half; gate < gates; gate++) {
        if (gate + half < gates) run += Math.min(excess[row + gate + half], 2 * BURST);
        if (gate - half > 0) run -= Math.min(excess[row + gate - half - 1], 2 * BURST);
        if (gate < 0) continue;
        const at = row + gate;
        if ((excess[at] > SPIKE || (run > BURST * RUN_GATES && excess[at] > 2)) && isSudden(pulse, at)) hits[at] = 1;
      }
    }
  }

  /** Each neighbour is carried over at the gate's own Doppler phase, and with the pulses' own phases. */
  #mend({ samples, pulses, gates, channels, phaseRad }: Dwell, gate: number, stride: number): void {
    const isClean = (pulse: number) => pulse >= 0 && pulse < pulses && this.#hits[pulse * gates + gate] === 0;
    const place = (pulse: number, channel: number) => 2 * ((pulse * channels + channel) * gates + gate);
    let [lagRe, lagIm] = [0, 0];
    for (let pulse = stride; pulse < pulses; pulse++) {
      if (!isClean(pulse) || !isClean(pulse - stride)) continue;
      const [a, b, sentRad] = [place(pulse - stride, 0), place(pulse, 0), phaseRad[pulse] - phaseRad[pulse - stride]];
      const re = samples[a] * samples[b] + samples[a + 1] * samples[b + 1];
      const im = samples[a] * samples[b + 1] - samples[a + 1] * samples[b];
      lagRe += re * Math.cos(sentRad) + im * Math.sin(sentRad);
      lagIm += im * Math.cos(sentRad) - re * Math.sin(sentRad);
    }
    const stepRad = Math.atan2(lagIm, lagRe) / stride;
    for (let pulse = 0; pulse < pulses; pulse++) {
      if (isClean(pulse)) continue;
      const donors = [pulse - stride, pulse + stride].filter(isClean);
      for (let channel = 0; channel < channels; channel++) {
        const to = place(pulse, channel);
        samples.fill(0, to, to + 2);
        for (const donor of donors) {
          const [from, rad] = [place(donor, channel), (pulse - donor) * stepRad + phaseRad[pulse] - phaseRad[donor]];
          samples[to] += (samples[from] * Math.cos(rad) - samples[from + 1] * Math.sin(rad)) / donors.length;
          samples[to + 1] += (samples[from] * Math.sin(rad) + samples[from + 1] * Math.cos(rad)) / donors.length;
        }
      }
    }
  }
}
