// Faults of the instrument: each pulse's error of phase and power, and the receiver's tones, imbalance and clipping.
import type { Config } from "../../config/schema/index.ts";
import { type Dwell, gateRangeM } from "../../dsp/data/dwell.ts";
import { unambiguousRangeM } from "../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG } from "../../dsp/physics/units.ts";
import type { PulseTimes } from "./echo.ts";
import { offsetsOf } from "./model.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "./random.ts";
import { faultsOf, NONE_DB } from "./site/shares.ts";
import type { Sent } from "./trips.ts";

/** Share of the hum's power that is at the mains' own frequency. The rest is at twice that. */
const FUNDAMENTAL_SHARE = 0.7;

/** What each pulse is really sent with, beyond what was asked: a phase, and a factor on its voltage. */
export function pulseErrorsOf({ simulator }: Config, { startSeconds, offsetSeconds }: PulseTimes): Sent {
  const { phase_noise_deg: rmsDeg, jitter_db: rmsDb } = faultsOf(simulator);
  const key = hash(hash(7, simulator.seed), Math.round(1e4 * startSeconds));
  return {
    phaseRad: offsetSeconds.map((_, pulse) => rmsDeg * RAD_PER_DEG * Math.SQRT2 * gaussianRe(hash(key, pulse))),
    gain: offsetSeconds.map((_, pulse) => fromDb((rmsDb / 2) * Math.SQRT2 * gaussianIm(hash(key, pulse)))),
  };
}

/** Tones that drift by less than this share of the noise's voltage over `HELD_GATES` are summed only that often. */
const MOST_HELD_DRIFT = 0.01;
const HELD_GATES = 8;

interface Tone {
  frequencyHz: number;
  /** For I and Q of H and of V: the size, in units of the noise's RMS voltage, and the phase of a cosine. */
  parts: { size: number; rad: number }[];
  /** For each of those at each pulse, the cosine's value at no range and a quarter of a cycle later. */
  atPulses: Float64Array;
}

/** A spur turns in the plane of I and Q. Hum is picked up after the mixer, so it swings along one line in that plane. */
function toneOf(key: number, frequencyHz: number, snr: number, isTurning: boolean): Tone {
  const parts = [0, 1].flatMap((channel) => {
    const [rad, lineRad] = [0, 2].map((draw) => 2 * Math.PI * uniform(key, draw + channel));
    const sizes = isTurning ? [1, 1] : [Math.SQRT2 * Math.cos(lineRad), Math.SQRT2 * Math.sin(lineRad)];
    return sizes.map((size, isQ) => ({
      size: size * Math.sqrt(snr),
      rad: isTurning ? rad - (isQ * Math.PI) / 2 : rad,
    }));
  });
  return { frequencyHz, parts, atPulses: new Float64Array(0) };
}

export class ReceiverFaults {
  /** Q comes out as `qFromQ`·Q + `qFromI`·I. */
  readonly qFromQ: number;
  readonly qFromI: number;
  readonly clipCounts: number;
  readonly #tones: Tone[];
  #quick: Tone[] = [];
  #slow: Tone[] = [];
  /** The sum of the slow tones, and the gate that it is for. */
  #held = new Float64Array(0);
  #heldGate = -1;

  constructor({ simulator }: Config) {
    const { dc_db, hum_db, mains_hz, spurs, iq_gain_db, iq_skew_deg, clip_counts } = faultsOf(simulator);
    const key = (index: number) => hash(hash(8, simulator.seed), index);
    this.qFromQ = fromDb(iq_gain_db / 2) * Math.cos(iq_skew_deg * RAD_PER_DEG);
    this.qFromI = fromDb(iq_gain_db / 2) * Math.sin(iq_skew_deg * RAD_PER_DEG);
    this.clipCounts = clip_counts;
    this.#tones = spurs.map((spur, index) =>
      toneOf(key(3 + index), spur.frequency_hz, fromDb(spur.over_noise_db), true),
    );
    if (dc_db > NONE_DB) this.#tones.push(toneOf(key(0), 0, fromDb(dc_db), true));
    if (hum_db <= NONE_DB) return;
    this.#tones.push(
      toneOf(key(1), mains_hz, FUNDAMENTAL_SHARE * fromDb(hum_db), false),
      toneOf(key(2), 2 * mains_hz, (1 - FUNDAMENTAL_SHARE) * fromDb(hum_db), false),
    );
  }

  /** `noise` is in counts squared. */
  startDwell(dwell: Dwell, startSeconds: number, noise: number): void {
    const heldSeconds = (HELD_GATES * dwell.gateSpacingM) / unambiguousRangeM(1);
    const isSlow = ({ frequencyHz, parts }: Tone) =>
      parts.every(({ size }) => Math.abs(Math.PI * frequencyHz * heldSeconds * size) < MOST_HELD_DRIFT);
    [this.#slow, this.#quick] = [this.#tones.filter(isSlow), this.#tones.filter((tone) => !isSlow(tone))];
    if (this.#held.length !== 4 * dwell.pulses) this.#held = new Float64Array(4 * dwell.pulses);
    this.#heldGate = -1;
    for (const tone of this.#tones) {
      if (tone.atPulses.length < 8 * dwell.pulses) tone.atPulses = new Float64Array(8 * dwell.pulses);
      const startCycles = (tone.frequencyHz * startSeconds) % 1;
      offsetsOf(dwell).forEach((seconds, pulse) => {
        const pulseRad = 2 * Math.PI * ((startCycles + tone.frequencyHz * seconds) % 1);
        tone.parts.forEach(({ size, rad }, part) => {
          tone.atPulses[8 * pulse + 2 * part] = Math.sqrt(noise) * size * Math.cos(pulseRad + rad);
          tone.atPulses[8 * pulse + 2 * part + 1] = -Math.sqrt(noise) * size * Math.sin(pulseRad + rad);
        });
      });
    }
  }

  addTones(series: Float64Array, gate: number, dwell: Dwell): void {
    for (const tone of this.#quick) addTone(series, tone, gateRangeM(dwell, gate));
    if (this.#slow.length === 0) return;
    const held = this.#held;
    const heldGate = gate - (gate % HELD_GATES) + (HELD_GATES - 1) / 2;
    if (heldGate !== this.#heldGate) {
      held.fill(0);
      for (const tone of this.#slow) addTone(held, tone, gateRangeM(dwell, heldGate));
      this.#heldGate = heldGate;
    }
    for (let at = 0; at < held.length; at++) series[at] += held[at];
  }
}

function addTone(series: Float64Array, { frequencyHz, atPulses }: Tone, rangeM: number): void {
  const rad = (2 * Math.PI * frequencyHz * rangeM) / unambiguousRangeM(1);
  const cosine = Math.cos(rad);
  const sine = Math.sin(rad);
  for (let at = 0; at < series.length; at++) series[at] += cosine * atPulses[2 * at] + sine * atPulses[2 * at + 1];
}
