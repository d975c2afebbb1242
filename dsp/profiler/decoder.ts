import { solvePositive } from "../algebra/cholesky.ts";
import type { Kernels } from "../kernels/kernels.ts";

/**
 * Least-squares decoding of a set of codes. Near the radar, the start of each echo is lost while the pulse still goes
 * out. A Spano set leaves those gates apart all the same; any other mixes them, and the inverse here parts them again.
 */
export class Decoder {
  /** For each gate, its noise over that of one code's sample. Infinite where no chip is heard. */
  readonly noiseGains: Float32Array;
  readonly #kernels: Kernels;
  readonly #taps: Float32Array[];
  readonly #gates: number;
  readonly #eclipsed: number;
  /** The nearest gate with a chip that is heard. It may lie before gate 0. */
  readonly #first: number;
  readonly #inverse: Float64Array[];
  readonly #matched: Float64Array;
  /** One code's samples from the nearest gate on, and what its matched filter makes of them. */
  readonly #row: Float32Array;
  readonly #filtered: Float32Array;

  /** The first `eclipsed` samples are unheard, and there is air in `nearer` gates before the first. */
  constructor(kernels: Kernels, codes: number[][], gates: number, eclipsed: number, nearer: number) {
    const chips = codes[0].length;
    this.#kernels = kernels;
    this.#taps = codes.map((code) => Float32Array.from(code.flatMap((sign) => [sign, 0])));
    this.#gates = gates;
    this.#eclipsed = eclipsed;
    this.#first = Math.max(eclipsed - chips + 1, -nearer);
    const cut = Array.from({ length: eclipsed - this.#first }, (_, at) => this.#first + at);
    const overlap = (a: number, b: number) => {
      let sum = 0;
      for (const code of codes)
        for (let sample = eclipsed; sample < Math.min(a, b) + chips; sample++)
          sum += code[sample - a] * code[sample - b];
      return sum;
    };
    this.#inverse = cut.map((gate) =>
      solvePositive(
        cut.map((a) => Float64Array.from(cut, (b) => overlap(a, b))),
        Float64Array.from(cut, (other) => Number(other === gate)),
      ),
    );
    this.#matched = new Float64Array(2 * (Math.max(gates, eclipsed) - this.#first));
    this.#row = new Float32Array(this.#matched.length + 2 * chips);
    this.#filtered = new Float32Array(this.#matched.length);
    this.noiseGains = new Float32Array(gates).map((_, gate) => {
      if (gate >= eclipsed) return 1 / (codes.length * chips);
      return this.#inverse[gate - this.#first]?.[gate - this.#first] ?? Number.POSITIVE_INFINITY;
    });
  }

  /** `rows` holds each code's complex samples. Writes each gate's echo of one chip. */
  decode(rows: Float64Array[], out: Float32Array): void {
    const [first, eclipsed, matched] = [this.#first, this.#eclipsed, this.#matched.fill(0)];
    const [row, filtered, outputs] = [this.#row, this.#filtered, Math.max(this.#gates - first, 0)];
    for (let code = 0; code < rows.length; code++) {
      const [heard, taps] = [rows[code], this.#taps[code]];
      for (let at = 2 * eclipsed; at < heard.length; at++) row[at - 2 * first] = heard[at];
      this.#kernels.fir(row, outputs, taps, taps.length / 2, filtered);
      for (let at = 0; at < 2 * outputs; at++) matched[at] += filtered[at];
    }
    for (let gate = 0; gate < this.#gates; gate++) {
      const weights = gate < eclipsed ? (this.#inverse[gate - first] ?? []) : undefined;
      for (let part = 0; part < 2; part++) {
        let sum = weights ? 0 : matched[2 * (gate - first) + part] * this.noiseGains[gate];
        for (let at = 0; weights && at < weights.length; at++) sum += weights[at] * matched[2 * at + part];
        out[2 * gate + part] = sum;
      }
    }
  }
}
