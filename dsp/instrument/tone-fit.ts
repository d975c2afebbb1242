// Fits tones to each row by weighted least squares, and takes them out. A tone is exp(jωg) along the gates, times a
// polynomial that takes up an error of ω, and the swing of hum within a pulse.
import { HermitianSystem } from "../algebra/hermitian.ts";
import { eclipsedGatesOf, type Samples } from "../data/dwell.ts";
import { floats, ints } from "../scratch.ts";
import type { Mending } from "./mending.ts";
import { RangeSpectrum } from "./tone-search.ts";

export interface Line {
  radPerGate: number;
  /** Of its polynomial; at least 1. */
  degree: number;
  /** In sample units squared, as last fitted. */
  power: number;
}

/** Added to the normal equations' diagonal, as a share of it: 100 times the rounding of their sums. */
const LOADING = 1e-5;

const own = {
  heardGates: ints(),
  powers: floats(),
  weights: floats(),
  shapes: floats(),
  weightedShapes: floats(),
  normal: floats(),
  amounts: floats(),
};
const system = new HermitianSystem();

/** The weights of one dwell's gates, and the fit and the search that go by them. */
export class ToneFit {
  /** The power of the quiet gates, the number of gates that have a weight, and the sum of the weights. */
  floor = 0;
  soundGates = 0;
  weightSum = 0;
  readonly #mending: Mending;
  readonly #weights: Float32Array;
  /** For each row, its gates up to the zeros that end a stagger's short pulse, or that stand for a lost one. */
  readonly #heardGates: Int32Array;
  readonly #fillGates: number;
  /** The middle of the weights, and half the width of an even run of gates with their spread. */
  #centreGate = 0;
  #reachGates = 0;

  constructor(mending: Mending) {
    const { work, dwell, timing } = mending;
    const { samples, pulses, channels, gates } = dwell;
    this.#mending = mending;
    this.#weights = own.weights.take(work, gates);
    this.#fillGates = dwell.pulseCode?.fillGates ?? 0;
    this.#heardGates = own.heardGates.take(work, pulses * channels).fill(gates);
    for (let row = 0; !timing.isSteady && row < pulses * channels; row++) {
      let end = 2 * (row + 1) * gates;
      while (end > 2 * row * gates && samples[end - 1] === 0 && samples[end - 2] === 0) end -= 2;
      this.#heardGates[row] = end / 2 - row * gates;
    }
    this.weigh();
  }

  /** The resolution, in radians a gate. */
  get cellRad(): number {
    return Math.PI / this.#reachGates;
  }

  /** The short pulse that fills a coded one's blind range is heard at another time, so it has a term of its own. */
  termsOf({ degree }: Line): number {
    return degree + (this.#fillGates > 0 ? 2 : 1);
  }

  /** Weighs each gate by the inverse of its power as it stands. The quiet ones count alike, so that none is fitted away. */
  weigh(): void {
    const mending = this.#mending;
    const { dwell, work } = mending;
    const [h, v = h] = mending.surveys;
    const powers = own.powers.take(work, dwell.gates);
    for (let gate = 0; gate < dwell.gates; gate++) powers[gate] = (h.power[gate] + v.power[gate]) / 2;
    powers.fill(
      0,
      this.#heardGates.reduce((least, gates) => Math.min(least, gates || least), dwell.gates),
    );
    const eclipsed = dwell.pulseCode ? eclipsedGatesOf(dwell, dwell.pulseCode.chips) : 0;
    powers.fill(0, this.#fillGates, this.#fillGates + eclipsed);
    const floor = mending.floorOf(powers);
    let count = 0;
    let sum = 0;
    let first = 0;
    let second = 0;
    for (let gate = 0; gate < dwell.gates; gate++) {
      const weight = mending.isSound(gate, powers[gate]) ? Math.min(floor / powers[gate], 1) || 0 : 0;
      this.#weights[gate] = weight;
      if (weight === 0 || gate < this.#fillGates) continue;
      count++;
      sum += weight;
      first += weight * gate;
      second += weight * gate * gate;
    }
    [this.floor, this.soundGates, this.weightSum] = [floor, count, sum];
    this.#centreGate = first / sum;
    this.#reachGates = Math.sqrt(3 * (second / sum - this.#centreGate ** 2));
  }

  spectrum(): RangeSpectrum {
    return new RangeSpectrum(this.#mending, this.#weights, this.cellRad);
  }

  /** Takes the lines out of `samples`, which are those that the dwell had before any were. */
  remove(lines: Line[], samples: Samples): Fitted {
    const mending = this.#mending;
    const { work } = mending;
    const { pulses, channels, gates } = mending.dwell;
    const terms = lines.reduce((sum, line) => sum + this.termsOf(line), 0);
    const shapes = own.shapes.take(work, 2 * terms * gates).fill(0);
    const firstTerms = lines.map((_, index) =>
      lines.slice(0, index).reduce((sum, line) => sum + this.termsOf(line), 0),
    );
    for (const [index, line] of lines.entries()) this.#draw(line, shapes.subarray(2 * firstTerms[index] * gates));
    const weighted = own.weightedShapes.take(work, shapes.length);
    const weights = this.#weights;
    for (let term = 0, at = 0; term < terms; term++) {
      for (let gate = 0; gate < gates; gate++, at += 2) {
        weighted[at] = weights[gate] * shapes[at];
        weighted[at + 1] = weights[gate] * shapes[at + 1];
      }
    }
    const normal = own.normal.take(work, 2 * terms * terms);
    work.kernels.correlate(shapes, terms, 1, gates, weighted, terms, normal);
    system.begin(terms);
    for (let row = 0; row < terms; row++) {
      for (let column = 0, at = 2 * row; column <= row; column++, at += 2 * terms) {
        system.add(row, column, normal[at], normal[at + 1]);
      }
      // A term whose gates all clipped has nothing on the diagonal, and nothing to fit.
      system.add(row, row, LOADING * normal[2 * row * (terms + 1)] || 1, 0);
    }
    // The fill gates are few, and a free fit would take much of their echo. So it is held to the tone's size, as by Wiener.
    for (const [index, { degree, power }] of this.#fillGates > 0 ? lines.entries() : []) {
      system.add(firstTerms[index] + degree + 1, firstTerms[index] + degree + 1, this.floor / power, 0);
    }
    system.factor();
    const amounts = own.amounts.take(work, 2 * terms * pulses * channels);
    work.kernels.correlate(samples, pulses, channels, gates, weighted, terms, amounts);
    for (let row = 0; row < pulses * channels; row++) system.solve(amounts, 2 * row * terms);
    const left = mending.rewrite((_, out) =>
      work.kernels.deduct(samples, pulses, channels, gates, shapes, terms, amounts, out),
    );
    this.#heardGates.forEach((heard, row) => {
      if (heard < gates) left.fill(0, 2 * (row * gates + heard), 2 * (row + 1) * gates);
    });
    const variances = Array.from({ length: terms }, (_, term) => {
      const unit = new Float64Array(2 * terms).fill(1, 2 * term, 2 * term + 1);
      system.solve(unit);
      return unit[2 * term];
    });
    return { amounts, terms, firstTerms, variances, reachGates: this.#reachGates };
  }

  /** A line's terms: its wave times each of Legendre's polynomials, and then its wave in the fill gates. */
  #draw(line: Line, shapes: Float32Array): void {
    const { gates } = this.#mending.dwell;
    const [stepRe, stepIm] = [Math.cos(line.radPerGate), Math.sin(line.radPerGate)];
    for (let gate = 0, re = 1, im = 0; gate < gates; gate++) {
      const place = (gate - this.#centreGate) / this.#reachGates;
      const isFill = gate < this.#fillGates;
      for (let degree = 0, size = 1, before = 0; !isFill && degree <= line.degree; degree++) {
        shapes[2 * (degree * gates + gate)] = size * re;
        shapes[2 * (degree * gates + gate) + 1] = size * im;
        const next = ((2 * degree + 1) * place * size - degree * before) / (degree + 1);
        before = size;
        size = next;
      }
      if (isFill) {
        shapes[2 * ((line.degree + 1) * gates + gate)] = re;
        shapes[2 * ((line.degree + 1) * gates + gate) + 1] = im;
      }
      const nextRe = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = nextRe;
    }
  }
}

/** What a fit found. It is valid until the next. */
export interface Fitted {
  /** Complex, by row and then term. */
  amounts: Float32Array;
  terms: number;
  /** For each line, its term of degree 0. */
  firstTerms: number[];
  /** For each term: of its amounts, where a gate's noise is the inverse of its weight. */
  variances: number[];
  /** The gates over which a term of degree 1 rises from 0 to 1. */
  reachGates: number;
}
