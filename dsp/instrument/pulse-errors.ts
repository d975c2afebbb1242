// Phase noise and jitter multiply all the gates of a pulse by one gain, 1 + ε. That spreads strong ground over the whole
// spectrum, where no filter can take it. But ground is slow, so it also measures ε: with c the slow part of a gate and r the
// rest, ε[m] = Σ w·conj(c[m])·r[m] / Σ w·|c[m]|² by least squares, where w is the inverse of the gate's power in r.
import { medianOf, selectAt } from "../algebra/statistics.ts";
import { polynomials } from "../clutter/basis.ts";
import { Cache } from "../data/cache.ts";
import { normAt, seriesLength, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { RAD_PER_DEG, toDb } from "../physics/units.ts";
import { floats, ints } from "../scratch.ts";
import { pulseTimesSeconds } from "../waveforms/timing.ts";
import type { InstrumentFindings } from "./findings.ts";
import type { Mending } from "./mending.ts";

/** The gates that measure ε. Each loses its share of its own noise and rain to it, so there may not be too few. */
const MOST_GATES = 32;
const LEAST_GATES = 6;
/** A gate may serve if the real part of its lag-1 correlation is over this. */
const LEAST_CORRELATION = 0.9;
/** The slow part is a polynomial. With π/20 terms for each pulse, it reaches a tenth of the Nyquist velocity. */
const TERMS_FOR_PULSE = Math.PI / 20;
/** The `project` kernel's limit. */
const MOST_TERMS = 64;
/** A term holds ground if its power is this many times the rest's. Phase noise does that once in 200. */
const GROUND_TERM = 8;
/** No gate counts for more than this many of the median one. */
const MOST_SAY = 8;
/**
 * ε is applied if the gates' agreement, as Fisher's F, is over the first of these. Narrow rain or wide ground makes a
 * slow ε that agrees more often by chance, so the second is added in step with its coherence (the study `instrument`).
 */
const LEAST_AGREEMENT = 4;
const SLOW_AGREEMENT = 12;

const own = {
  series: floats(),
  rest: floats(),
  coefficients: floats(),
  orders: ints(),
  evenWeights: floats(),
  restPowers: floats(),
  merits: floats(),
  ranked: floats(),
  errors: floats(),
  gains: floats(),
};
const bases = new Cache<Float32Array>(64);

type PulseErrors = Pick<InstrumentFindings, "phaseNoiseDeg" | "jitterDb">;

/** Divides the errors out, and returns their size; undefined if the ground does not show any. */
export function removePulseErrors(mending: Mending): PulseErrors | undefined {
  const gates = groundGates(mending);
  if (gates.length < LEAST_GATES) return undefined;
  const { pulses, channels } = mending.dwell;
  const ground = new Ground(mending, gates);
  const errors = own.errors.take(mending.work, 2 * pulses).fill(0);
  const { agreement } = ground.measure(errors);
  if (!(agreement > LEAST_AGREEMENT + SLOW_AGREEMENT * coherenceOf(errors))) return undefined;
  // The errors hid how much noise and rain each gate has, so the weights are better the second time.
  ground.take(errors);
  const { variance } = ground.measure(errors);
  const gains = own.gains.take(mending.work, 4 * pulses * channels).fill(0);
  let [sizes, phases] = [0, 0];
  for (let pulse = 0; pulse < pulses; pulse++) {
    const [re, im] = [1 + errors[2 * pulse], errors[2 * pulse + 1]];
    for (let at = 4 * pulse * channels; at < 4 * (pulse + 1) * channels; at += 4) {
      gains[at] = re / (re * re + im * im);
      gains[at + 1] = -im / (re * re + im * im);
    }
    sizes += Math.log(Math.hypot(re, im)) ** 2;
    phases += Math.atan2(im, re) ** 2;
  }
  if (!Number.isFinite(sizes + phases)) return undefined;
  mending.mix(gains);
  // The slow terms of ε are not seen, and the error of measuring it is not the transmitter's.
  const rmsOf = (squares: number) => Math.sqrt(Math.max(squares / (pulses - ground.terms) - variance / 2, 0));
  return { phaseNoiseDeg: rmsOf(phases) / RAD_PER_DEG, jitterDb: 2 * toDb(Math.E) * rmsOf(sizes) };
}

/** The gates of H with the strongest and purest ground. They are two pulse lengths apart, so that no one target agrees with itself. */
function groundGates(mending: Mending): number[] {
  const [{ power, lagRe }] = mending.surveys;
  const merits = own.merits.take(mending.work, power.length);
  const apart = Math.round(2 * mending.oversampling);
  const ranked = own.ranked.take(mending.work, power.length);
  let count = 0;
  merits.fill(0);
  for (let gate = 0; gate < power.length; gate++) {
    if (!(lagRe[gate] > LEAST_CORRELATION * power[gate] && mending.isSound(gate, power[gate]))) continue;
    // The dwell's ends leave the lag product uncertain by about this much of the power.
    merits[gate] = power[gate] / Math.max(1 - lagRe[gate] / power[gate], 1 / mending.dwell.pulses);
    ranked[count++] = merits[gate];
  }
  if (count < LEAST_GATES) return [];
  // Each gate that is chosen rules out fewer than 2·apart, so only so many of the best are put in order.
  const leastMerit = selectAt(ranked.subarray(0, count), Math.max(count - MOST_GATES * (2 * apart - 1), 0));
  const best: number[] = [];
  for (let gate = 0; gate < power.length; gate++) if (merits[gate] >= leastMerit) best.push(gate);
  best.sort((a, b) => merits[b] - merits[a]);
  const chosen: number[] = [];
  for (const gate of best) {
    if (merits[gate] === 0) continue;
    if (chosen.push(gate) === MOST_GATES) break;
    merits.fill(0, Math.max(gate - apart + 1, 0), gate + apart);
  }
  return chosen;
}

/** |ρ|² at lag 1 of complex values. */
function coherenceOf(values: Float32Array): number {
  let [re, im, power] = [0, 0, values[0] ** 2 + values[1] ** 2];
  for (let at = 2; at < values.length; at += 2) {
    re += values[at - 2] * values[at] + values[at - 1] * values[at + 1];
    im += values[at - 2] * values[at + 1] - values[at - 1] * values[at];
    power += values[at] ** 2 + values[at + 1] ** 2;
  }
  return (re * re + im * im) / power ** 2;
}

/** The series of some gates of ground, parted into slow and fast. */
class Ground {
  /** Of the polynomial: as many as the median gate needs, and one more. */
  terms: number;
  readonly #mending: Mending;
  readonly #gates: number[];
  readonly #basis: Float32Array;
  readonly #series: Float32Array;
  readonly #rest: Float32Array;
  readonly #restPowers: Float32Array;
  readonly #coefficients: Float32Array;

  constructor(mending: Mending, gates: number[]) {
    const { work, timing, dwell } = mending;
    const most = Math.min(Math.round(2 + TERMS_FOR_PULSE * dwell.pulses), MOST_TERMS);
    this.#mending = mending;
    this.#gates = gates;
    this.#basis = bases.get(timing.key, () =>
      Float32Array.from(polynomials(pulseTimesSeconds(timing), most).flatMap((vector) => [...vector])),
    );
    this.#series = own.series.take(work, seriesLength(dwell.pulses, gates.length)).fill(0);
    this.#rest = own.rest.take(work, this.#series.length);
    this.#restPowers = own.restPowers.take(work, MOST_GATES);
    this.#coefficients = own.coefficients.take(work, seriesLength(most, gates.length));
    this.terms = most;
    this.take(own.errors.take(work, 2 * dwell.pulses).fill(0));
    this.#part();
    const needs = gates.map((_, lane) => {
      const isGround = (term: number) =>
        normAt(this.#coefficients, startOf(most, lane) + term * TO_NEXT) > GROUND_TERM * this.#restPowers[lane];
      // Ground fills the terms from the first on. One that stands alone further up is ε's, and is so in every gate.
      let terms = 1;
      while (terms < most && (isGround(terms) || (terms + 1 < most && isGround(terms + 1)))) terms++;
      return terms;
    });
    this.terms = Math.min(medianOf(needs) + 1, most);
  }

  /** Improves the `errors` that were last taken. Gives how well the gates agree on the change, and the variance that is left in each error. */
  measure(errors: Float32Array): { agreement: number; variance: number } {
    const { pulses } = this.#mending.dwell;
    const [series, rest, restPowers] = [this.#series, this.#rest, this.#restPowers];
    const count = this.#gates.length;
    this.#part();
    const [{ power }] = this.#mending.surveys;
    const says = this.#gates.map((gate, lane) => power[gate] / restPowers[lane]);
    const mostSay = MOST_SAY * medianOf(says);
    const weights = this.#gates.map((gate, lane) => Math.min(says[lane], mostSay) / power[gate]);
    const total = weights.reduce((sum, weight, lane) => sum + weight * restPowers[lane] * (pulses - this.terms), 0);
    let [shared, variance] = [0, 0];
    for (let pulse = 0; pulse < pulses; pulse++) {
      let re = 0;
      let im = 0;
      let slow = 0;
      for (let lane = 0; lane < count; lane++) {
        const at = startOf(pulses, lane) + pulse * TO_NEXT;
        const slowRe = series[at] - rest[at];
        const slowIm = series[at + TO_IM] - rest[at + TO_IM];
        re += weights[lane] * (slowRe * rest[at] + slowIm * rest[at + TO_IM]);
        im += weights[lane] * (slowRe * rest[at + TO_IM] - slowIm * rest[at]);
        slow += weights[lane] * (slowRe * slowRe + slowIm * slowIm);
      }
      const [gainRe, gainIm] = [1 + errors[2 * pulse], errors[2 * pulse + 1]];
      errors[2 * pulse] += (gainRe * re - gainIm * im) / slow;
      errors[2 * pulse + 1] += (gainRe * im + gainIm * re) / slow;
      shared += (re * re + im * im) / slow;
      variance += 1 / (slow * pulses);
    }
    return { agreement: ((count - 1) * shared) / Math.max(total - shared, 0), variance };
  }

  /** Takes the gates' pulses, cohered and without the `errors`. */
  take(errors: Float32Array): void {
    const { dwell, coheringFactors } = this.#mending;
    const { samples, pulses, channels, gates } = dwell;
    const [series, chosen] = [this.#series, this.#gates];
    for (let pulse = 0; pulse < pulses; pulse++) {
      const [re, im] = [1 + errors[2 * pulse], errors[2 * pulse + 1]];
      const factorRe = (coheringFactors[2 * pulse] * re + coheringFactors[2 * pulse + 1] * im) / (re * re + im * im);
      const factorIm = (coheringFactors[2 * pulse + 1] * re - coheringFactors[2 * pulse] * im) / (re * re + im * im);
      for (let lane = 0; lane < chosen.length; lane++) {
        const from = 2 * (pulse * channels * gates + chosen[lane]);
        const to = startOf(pulses, lane) + pulse * TO_NEXT;
        series[to] = samples[from] * factorRe - samples[from + 1] * factorIm;
        series[to + TO_IM] = samples[from] * factorIm + samples[from + 1] * factorRe;
      }
    }
  }

  /** Finds what the polynomial leaves of them. */
  #part(): void {
    const { work, dwell } = this.#mending;
    const { pulses } = dwell;
    const [series, chosen, terms] = [this.#series, this.#gates, this.terms];
    this.#rest.set(series);
    const orders = own.orders.take(work, MOST_GATES).fill(terms);
    work.kernels.project(series, pulses, chosen.length, this.#basis, terms, this.#coefficients);
    work.kernels.subtract(this.#rest, pulses, chosen.length, this.#basis, terms, this.#coefficients, orders);
    const weights = own.evenWeights.take(work, pulses).fill(1 / (pulses - terms));
    work.kernels.products(this.#rest, this.#rest, pulses, chosen.length, 0, weights, this.#restPowers, null);
  }
}
