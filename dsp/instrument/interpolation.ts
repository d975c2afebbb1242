// Makes a gate's lost pulses anew, from an autoregression of order 2 that is fitted to the others (Janssen et al. 1986).
// The likeliest values would be too weak and too smooth. So the filter is driven by its own errors at clean pulses, which
// keeps the power, the spectrum and the correlation of H and V, and leaves noise white (Ó Ruanaidh and Fitzgerald 1996).
import { HermitianSystem } from "../algebra/hermitian.ts";
import type { Dwell } from "../data/dwell.ts";
import { startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";

/** A stage of the filter is used if its |k|² times its count of pulses is over this. Noise does that once in 400. */
const SIGNIFICANT = 6;
/** With more of a series lost, what is left may as well be the hits. */
const MOST_LOST_SHARE = 0.6;
/** Keeps the filter of a series without noise from being singular. */
const LEAST_UNEXPLAINED = 1e-10;

/** Every `stride`th pulse of a gate from `first` on. `series` holds each channel, times the `coheringFactors`. */
export interface Gap {
  dwell: Dwell;
  series: Float32Array[];
  coheringFactors: Float32Array;
  gate: number;
  /** For each pulse. */
  isHit: Uint16Array;
  first: number;
  stride: number;
}

export class Interpolator {
  readonly #system = new HermitianSystem();
  /** By channel and point, with Re and Im in turn: the series with its hits as 0, and what the filter leaves of it. */
  #forward = new Float64Array(0);
  #backward = new Float64Array(0);
  #values = new Float64Array(0);
  /** For each point, the clean ones in a row that end with it. */
  #cleanRun = new Int32Array(0);
  #lost = new Int32Array(0);
  #donors = new Int32Array(0);
  /** For the first point, the second and all later ones: the complex taps on it and on the two before. */
  readonly #taps = new Float64Array(18);
  readonly #reflections = new Float64Array(4);
  #points = 0;
  #channels = 0;

  /** Writes the new samples to `out`, and returns how many pulses they are. */
  fill({ dwell, series, coheringFactors, gate, isHit, first, stride }: Gap, out: Float32Array): number {
    const { pulses, channels, gates } = dwell;
    const points = Math.ceil((pulses - first) / stride);
    this.#begin(points, channels);
    const [forward, cleanRun, lost, values] = [this.#forward, this.#cleanRun, this.#lost, this.#values];
    let count = 0;
    for (let point = 0, run = 0; point < points; point++) {
      run = isHit[first + point * stride] ? 0 : run + 1;
      cleanRun[point] = run;
      if (run === 0) lost[count++] = point;
    }
    if (count === 0 || count > MOST_LOST_SHARE * points) return 0;
    for (let channel = 0, to = 0; channel < channels; channel++) {
      const from = series[channel];
      for (
        let point = 0, at = startOf(pulses, gate) + first * TO_NEXT;
        point < points;
        point++, at += stride * TO_NEXT
      ) {
        forward[to++] = cleanRun[point] ? from[at] : 0;
        forward[to++] = cleanRun[point] ? from[at + TO_IM] : 0;
      }
    }
    this.#fitFilter();
    this.#drive(count, gate * pulses + first);
    for (let channel = 0; channel < channels; channel++) {
      this.#system.solve(values, 2 * channel * count);
      for (let index = 0, at = 2 * channel * count; index < count; index++, at += 2) {
        const pulse = first + lost[index] * stride;
        const to = 2 * ((pulse * channels + channel) * gates + gate);
        out[to] = values[at] * coheringFactors[2 * pulse] + values[at + 1] * coheringFactors[2 * pulse + 1];
        out[to + 1] = values[at + 1] * coheringFactors[2 * pulse] - values[at] * coheringFactors[2 * pulse + 1];
      }
    }
    return count;
  }

  #begin(points: number, channels: number): void {
    this.#points = points;
    this.#channels = channels;
    if (this.#lost.length >= points) return;
    [this.#forward, this.#backward, this.#values] = [0, 1, 2].map(() => new Float64Array(4 * points));
    [this.#cleanRun, this.#lost, this.#donors] = [0, 1, 2].map(() => new Int32Array(points));
  }

  /** Burg's method, on the clean pulses of both channels. It leaves the filter's output in `#forward`. */
  #fitFilter(): void {
    const [taps, reflections] = [this.#taps, this.#reflections];
    this.#backward.set(this.#forward);
    this.#whiten(1);
    this.#whiten(2);
    const [k1Re, k1Im, k2Re, k2Im] = [reflections[0], reflections[1], reflections[2], reflections[3]];
    // The first two points have less before them, and so larger errors. These scales make them as the others.
    const second = Math.sqrt(Math.max(1 - k2Re * k2Re - k2Im * k2Im, LEAST_UNEXPLAINED));
    taps[0] = second * Math.sqrt(Math.max(1 - k1Re * k1Re - k1Im * k1Im, LEAST_UNEXPLAINED));
    taps[6] = second;
    taps[8] = -second * k1Re;
    taps[9] = -second * k1Im;
    taps[12] = 1;
    taps[14] = k2Re * k1Re + k2Im * k1Im - k1Re;
    taps[15] = k2Im * k1Re - k2Re * k1Im - k1Im;
    taps[16] = -k2Re;
    taps[17] = -k2Im;
    for (let channel = 0; channel < this.#channels; channel++) {
      for (let part = 0; part < 4; part++)
        this.#forward[2 * channel * this.#points + part] *= part < 2 ? taps[0] : second;
    }
  }

  /** One stage of the lattice. */
  #whiten(lag: number): void {
    const [forward, backward, cleanRun, points] = [this.#forward, this.#backward, this.#cleanRun, this.#points];
    let [re, im, power, count] = [0, 0, 0, 0];
    for (let point = lag; point < points; point++) {
      if (cleanRun[point] <= lag) continue;
      count++;
      for (let f = 2 * point; f < 2 * this.#channels * points; f += 2 * points) {
        const b = f - 2 * lag;
        re += backward[b] * forward[f] + backward[b + 1] * forward[f + 1];
        im += backward[b] * forward[f + 1] - backward[b + 1] * forward[f];
        power += backward[b] ** 2 + backward[b + 1] ** 2 + forward[f] ** 2 + forward[f + 1] ** 2;
      }
    }
    const explained = (4 * (re * re + im * im)) / power ** 2;
    const scale = (count - 1) * explained > SIGNIFICANT * (1 - explained) ? 2 / power : 0;
    re = scale && re * scale;
    im = scale && im * scale;
    this.#reflections[2 * lag - 2] = re;
    this.#reflections[2 * lag - 1] = im;
    for (let channel = 0; scale > 0 && channel < this.#channels; channel++) {
      for (let b = 2 * channel * points, f = b + 2 * lag; f < 2 * (channel + 1) * points; f += 2, b += 2) {
        const aheadRe = forward[f];
        const aheadIm = forward[f + 1];
        forward[f] -= re * backward[b] - im * backward[b + 1];
        forward[f + 1] -= re * backward[b + 1] + im * backward[b];
        backward[b] -= re * aheadRe + im * aheadIm;
        backward[b + 1] -= re * aheadIm - im * aheadRe;
      }
    }
  }

  /** Sets up the normal equations for the lost points that bring the filter's output nearest to borrowed errors. */
  #drive(count: number, seed: number): void {
    const [forward, cleanRun, lost, donors] = [this.#forward, this.#cleanRun, this.#lost, this.#donors];
    const [taps, values, system, points] = [this.#taps, this.#values, this.#system, this.#points];
    const order = taps[16] !== 0 || taps[17] !== 0 ? 2 : taps[14] !== 0 || taps[15] !== 0 ? 1 : 0;
    let donorCount = 0;
    for (let point = 0; point < points; point++) if (cleanRun[point] > order) donors[donorCount++] = point;
    system.begin(count, 2);
    values.fill(0, 0, 2 * this.#channels * count);
    // A hash picks each donor and turns its error by some quarters, so that none is coherent with its donor or with another.
    for (let point = lost[0], oldest = 0, turn = seed; point < points; point++) {
      while (oldest < count && lost[oldest] < point - order) oldest++;
      if (oldest === count) break;
      if (lost[oldest] > point) continue;
      turn = Math.imul(turn ^ (turn >>> 15), 0x9e3779b1) + point + 1;
      const donor = donors[(turn >>> 8) % donorCount];
      const quarter = turn >>> 30;
      const turnRe = quarter & 1 ? 0 : 1 - quarter;
      const turnIm = quarter & 1 ? 2 - quarter : 0;
      const row = 6 * Math.min(point, 2);
      for (let index = oldest; index < count && lost[index] <= point; index++) {
        const tapRe = taps[row + 2 * (point - lost[index])];
        const tapIm = taps[row + 2 * (point - lost[index]) + 1];
        for (let other = oldest; other <= index; other++) {
          const at = row + 2 * (point - lost[other]);
          system.add(index, other, tapRe * taps[at] + tapIm * taps[at + 1], tapRe * taps[at + 1] - tapIm * taps[at]);
        }
        for (let channel = 0; channel < this.#channels; channel++) {
          const from = 2 * (channel * points + donor);
          const here = 2 * (channel * points + point);
          const re = turnRe * forward[from] - turnIm * forward[from + 1] - forward[here];
          const im = turnRe * forward[from + 1] + turnIm * forward[from] - forward[here + 1];
          values[2 * (channel * count + index)] += tapRe * re + tapIm * im;
          values[2 * (channel * count + index) + 1] += tapRe * im - tapIm * re;
        }
      }
    }
    system.factor();
  }
}
