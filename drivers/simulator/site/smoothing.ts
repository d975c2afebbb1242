// White noise on a regular grid of knots, smoothed by any kernel. Its spectrum is the square of the kernel's transform.
// All gates share the weights of a dwell, and each has its own knots, so a series runs on from dwell to dwell.
import { gaussianIm, gaussianRe, hash } from "../random.ts";

/** Steps to a knot in the sum that finds a kernel's power. */
const POWER_STEPS = 16;

export class Smoothing {
  readonly #kernel: (knots: number) => number;
  readonly #reach: number;
  readonly #period: number;
  readonly #size: number;
  #weights = new Float64Array(0);
  /** For each pulse, its first knot, counted from `#firstKnot`. */
  #starts = new Int32Array(0);
  #knots = new Float64Array(0);
  #firstKnot = 0;
  #count = 0;

  /** The kernel is tapered to nothing `reach` knots away, so that it leaves no floor. Knots repeat after `period`. */
  constructor(kernel: (knots: number) => number, reach: number, period = 2 ** 32) {
    this.#kernel = (knots) => kernel(knots) * (1 - (knots / reach) ** 4) ** 2;
    this.#reach = reach;
    this.#period = period;
    let power = 0;
    for (let knots = -reach; knots < reach; knots += 1 / POWER_STEPS) power += this.#kernel(knots) ** 2 / POWER_STEPS;
    this.#size = 1 / Math.sqrt(power);
  }

  /** Where on the grid each pulse falls. They must run one way. */
  place(positions: Float64Array): void {
    const taps = 2 * this.#reach;
    const ends = [positions[0], positions[positions.length - 1]].map(Math.floor);
    this.#firstKnot = Math.min(...ends) - this.#reach + 1;
    this.#count = Math.abs(ends[1] - ends[0]) + taps;
    if (this.#knots.length < 4 * this.#count) this.#knots = new Float64Array(8 * this.#count);
    if (this.#starts.length < positions.length) {
      this.#starts = new Int32Array(positions.length);
      this.#weights = new Float64Array(taps * positions.length);
    }
    positions.forEach((position, pulse) => {
      const from = Math.floor(position) - this.#reach + 1;
      this.#starts[pulse] = from - this.#firstKnot;
      for (let tap = 0; tap < taps; tap++) {
        this.#weights[pulse * taps + tap] = this.#size * this.#kernel(position - (from + tap));
      }
    });
  }

  /** Writes H and V of unit power, real and imaginary, for each of the pulses. */
  fill(key: number, rhohv: number, pulses: number, out: Float64Array): void {
    const [knots, weights, taps, period] = [this.#knots, this.#weights, 2 * this.#reach, this.#period];
    const [keyV, own] = [hash(key, -1), Math.sqrt(1 - rhohv ** 2)];
    const first = this.#firstKnot - period * Math.floor(this.#firstKnot / period);
    for (let knot = 0; knot < this.#count; knot++) {
      const index = first + knot < period ? first + knot : (first + knot) % period;
      const bitsH = hash(key, index);
      const bitsV = hash(keyV, index);
      knots[4 * knot] = gaussianRe(bitsH);
      knots[4 * knot + 1] = gaussianIm(bitsH);
      knots[4 * knot + 2] = rhohv * gaussianRe(bitsH) + own * gaussianRe(bitsV);
      knots[4 * knot + 3] = rhohv * gaussianIm(bitsH) + own * gaussianIm(bitsV);
    }
    for (let pulse = 0; pulse < pulses; pulse++) {
      let hRe = 0;
      let hIm = 0;
      let vRe = 0;
      let vIm = 0;
      for (let tap = pulse * taps, at = 4 * this.#starts[pulse]; tap < (pulse + 1) * taps; tap++, at += 4) {
        const weight = weights[tap];
        hRe += weight * knots[at];
        hIm += weight * knots[at + 1];
        vRe += weight * knots[at + 2];
        vIm += weight * knots[at + 3];
      }
      out[4 * pulse] = hRe;
      out[4 * pulse + 1] = hIm;
      out[4 * pulse + 2] = vRe;
      out[4 * pulse + 3] = vIm;
    }
  }
}
