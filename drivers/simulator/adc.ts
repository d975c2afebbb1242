import { VirgaError } from "../../config/error.ts";
import type { Config } from "../../config/schema/index.ts";
import { type Dwell, INT16_FULL_SCALE } from "../../dsp/data/dwell.ts";
import { calibratedNoiseDbm, fullScaleVolts } from "../../dsp/physics/calibration.ts";
import { fromDb, toDb } from "../../dsp/physics/units.ts";
import type { ReceiverFaults } from "./faults.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "./random.ts";

/** The receiver: its noise, what other transmitters put into it, and its ADC, whose codes are the top bits of an int16. */
export class Adc {
  readonly sampleScale: number;
  /** In counts squared. */
  readonly noise: number[];
  readonly #simulator: Config["simulator"];
  readonly #faults: ReceiverFaults | undefined;
  #pulsesTaken = 0;
  #bursts: { pulse: number; firstGate: number; key: number }[] = [];

  constructor(config: Config, faults?: ReceiverFaults) {
    const errorGain = fromDb(config.simulator.noise_error_db);
    this.#simulator = config.simulator;
    this.#faults = faults;
    this.sampleScale = fullScaleVolts(config) / INT16_FULL_SCALE;
    this.noise = calibratedNoiseDbm(config).map((dbm) => (errorGain * fromDb(dbm ?? 0)) / this.sampleScale ** 2);
    const shortDb = -toDb(Math.min(...this.noise) / 4 ** (16 - config.simulator.adc_bits));
    if (shortDb <= 0) return;
    const mend = `lower it by ${Math.ceil(shortDb)} dB, or raise simulator.adc_bits`;
    throw new VirgaError("config", `receiver.full_scale_dbm puts the noise under one step of the ADC: ${mend}.`);
  }

  /** More than 16 bits need floats, whose fractions hold the rest. */
  get holdsFloats(): boolean {
    return this.#simulator.adc_bits > 16;
  }

  /** Runs `fill`, which digitises each gate of the dwell. */
  sample(dwell: Dwell, fill: () => void, startSeconds = 0): void {
    const { pulses, gates } = dwell;
    this.#faults?.startDwell(dwell, startSeconds, this.noise[0]);
    const { interference, seed } = this.#simulator;
    this.#bursts = [];
    for (let pulse = 0; pulse < pulses && interference.pulse_share > 0; pulse++) {
      const key = hash(hash(2, seed), this.#pulsesTaken + pulse);
      const firstGate = Math.floor(uniform(key, -2) * (gates + interference.gates)) - interference.gates;
      if (uniform(key, -1) < interference.pulse_share) this.#bursts.push({ pulse, firstGate, key });
    }
    fill();
    this.#pulsesTaken += pulses;
  }

  /** `series` holds H and V, real and imaginary, for each pulse. They go into `count` channels from the `first`. */
  digitise(gate: number, series: Float64Array, dwell: Dwell, first = 0, count = 2): void {
    const { samples, pulses, channels, gates } = dwell;
    const { qFromQ = 1, qFromI = 0, clipCounts = INT16_FULL_SCALE } = this.#faults ?? {};
    this.#faults?.addTones(series, gate, dwell);
    const { adc_bits: bits, interference, seed } = this.#simulator;
    for (const { pulse, firstGate, key } of this.#bursts) {
      if (gate < firstGate || gate >= firstGate + interference.gates) continue;
      const size = Math.sqrt(this.noise[0] * fromDb(interference.over_noise_db));
      const rad = 2 * Math.PI * uniform(key, gate);
      for (let part = 0; part < 4; part++) series[4 * pulse + part] += size * Math.cos(rad - (part * Math.PI) / 2);
    }
    const step = 2 ** (16 - bits);
    const perStep = 1 / step;
    const top = clipCounts - step;
    for (let channel = 0; channel < Math.min(count, channels - first); channel++) {
      // The calibrated noise includes that of rounding, which is step²/12 in each of I and Q.
      const noiseSize = Math.sqrt(this.noise[channel] - step ** 2 / 6);
      const noiseKey = hash(gateKeyOf(seed, gate), 2 + first + channel);
      for (let pulse = 0; pulse < pulses; pulse++) {
        const random = hash(noiseKey, this.#pulsesTaken + pulse);
        const re = series[4 * pulse + 2 * channel] + noiseSize * gaussianRe(random);
        const im = series[4 * pulse + 2 * channel + 1] + noiseSize * gaussianIm(random);
        const i = step * Math.floor(re * perStep + 0.5);
        const q = step * Math.floor((qFromQ * im + qFromI * re) * perStep + 0.5);
        const at = 2 * ((pulse * channels + first + channel) * gates + gate);
        samples[at] = Math.min(Math.max(i, -clipCounts), top);
        samples[at + 1] = Math.min(Math.max(q, -clipCounts), top);
      }
    }
  }
}

export const gateKeyOf = (seed: number, gate: number): number => hash(hash(1, seed), gate);
