import type { Dwell } from "./data/dwell.ts";
import { COVARIANCE_PLANES, Covariance, type Kernels, planeLength } from "./kernels/kernels.ts";
import { seriesLength } from "./kernels/tiles.ts";
import { pairWeights, type Timing, timingOf } from "./waveforms/timing.ts";

/** How much of a gate is censored. Each level includes those before it; `all` spares only DBTH. */
export const Hidden = { nothing: 0, width: 1, doppler: 2, all: 3 } as const;

export type Planes = Record<keyof typeof Covariance, Float32Array>;

/** Arrays by name, which only ever grow. One dwell at a time is processed, so all shapes share them. */
class Pool<Values extends Float32Array | Int32Array> {
  readonly #arrays = new Map<string, Values>();
  readonly #create: (length: number) => Values;

  constructor(create: (length: number) => Values) {
    this.#create = create;
  }

  take(name: string, length: number): Values {
    let array = this.#arrays.get(name);
    if (!array || array.length < length) {
      array = this.#create(length);
      this.#arrays.set(name, array);
    }
    return array.length === length ? array : (array.subarray(0, length) as Values);
  }
}

/** One dwell on its way to moments: what the methods read, what they write, and their scratch memory. */
export class Workspace {
  readonly kernels: Kernels;
  readonly wavelengthM: number;
  dwell!: Dwell;
  timing!: Timing;
  /** In sample units squared; 0 where unknown. */
  noiseH = 0;
  noiseV = 0;
  /** What the `moments` kernel will take, whole and by plane. Powers include the noise. */
  covariances = new Float32Array(0);
  planes!: Planes;
  /** For each gate, the share of a white signal that the clutter filter took away. */
  notched = new Float32Array(0);
  /** Estimates that replace the pulse-pair ones. NaN leaves a gate as it is. */
  velocityMps: Float32Array | undefined;
  widthMps: Float32Array | undefined;
  /** For each gate, its level of `Hidden` and, above that, its flags. Undefined while nothing is hidden. */
  hidden: Int32Array | undefined;
  readonly #floats = new Pool((length) => new Float32Array(length));
  readonly #ints = new Pool((length) => new Int32Array(length));
  #unpacked = [false, false];

  constructor(kernels: Kernels, wavelengthM: number) {
    this.kernels = kernels;
    this.wavelengthM = wavelengthM;
  }

  /** Takes up a dwell, and finds its unfiltered covariances. Their lag is the shortest PRT. */
  begin(dwell: Dwell): void {
    const { samples, pulses, channels, gates, phaseRad } = dwell;
    const plane = planeLength(gates);
    this.dwell = dwell;
    this.timing = timingOf(dwell);
    this.#unpacked = [false, false];
    this.velocityMps = this.widthMps = this.hidden = undefined;
    if (this.notched.length !== plane) {
      this.notched = this.plane("notched");
      this.covariances = this.floats("covariances", COVARIANCE_PLANES * plane);
      const views = Object.entries(Covariance).map(([name, at]) => [
        name,
        this.covariances.subarray(at * plane, (at + 1) * plane),
      ]);
      this.planes = Object.fromEntries(views);
    }
    this.notched.fill(0);
    const isPlain = this.timing.isSteady && phaseRad.every((phase) => phase === phaseRad[0]);
    this.kernels.covariances(
      samples,
      pulses,
      channels,
      gates,
      isPlain ? null : this.#coheringWeights(),
      this.covariances,
    );
    this.planes.totalH.set(this.planes.powerH);
  }

  floats(name: string, length: number): Float32Array<ArrayBuffer> {
    return this.#floats.take(name, length);
  }

  plane(name: string): Float32Array<ArrayBuffer> {
    return this.floats(name, planeLength(this.dwell.gates));
  }

  intPlane(name: string): Int32Array {
    return this.#ints.take(name, planeLength(this.dwell.gates));
  }

  scratchSeries(name: string, points = this.dwell.pulses): Float32Array {
    return this.floats(name, seriesLength(points, this.dwell.gates));
  }

  /** A channel's pulses, cohered for the first trip. A filter may change them in place. */
  series(channel: number): Float32Array {
    const { samples, pulses, channels, gates, phaseRad } = this.dwell;
    const series = this.scratchSeries(channel === 0 ? "H" : "V");
    if (this.#unpacked[channel]) return series;
    const factors = this.floats("factors", 2 * pulses);
    for (let pulse = 0; pulse < pulses; pulse++) {
      factors[2 * pulse] = Math.cos(phaseRad[pulse]);
      factors[2 * pulse + 1] = -Math.sin(phaseRad[pulse]);
    }
    this.kernels.unpack(samples, pulses, channels, gates, channel, factors, series);
    this.#unpacked[channel] = true;
    return series;
  }

  /** The mean of conj(first[m])·second[m + lag], or its sum with weights, as the planes of that name. */
  lagProduct(name: string, first: Float32Array, second: Float32Array, lag: number, weights?: Float32Array) {
    const { pulses, gates } = this.dwell;
    const [re, im] = [this.plane(`${name} re`), this.plane(`${name} im`)];
    const used = weights ?? this.floats("weights", pulses).fill(1 / (pulses - lag));
    this.kernels.products(first, second, pulses, gates, lag, used, re, im);
    return { re, im };
  }

  /** The planes for estimates that replace the pulse-pair ones. */
  velocities(): Float32Array {
    this.velocityMps ??= this.plane("velocity").fill(Number.NaN);
    return this.velocityMps;
  }

  widths(): Float32Array {
    this.widthMps ??= this.plane("width").fill(Number.NaN);
    return this.widthMps;
  }

  hide(gate: number, level: number, flag: number): void {
    this.hidden ??= this.intPlane("hidden").fill(0);
    this.hidden[gate] = Math.max(this.hidden[gate] & 3, level) | (this.hidden[gate] & ~3) | (flag << 2);
  }

  /** Sets a gate's signal in H, and scales V and their product with it, so that ZDR and RHOHV stay as measured. */
  setSignal(gate: number, signalH: number, measuredH: number, measuredV: number): void {
    const { powerH, powerV, crossRe, crossIm } = this.planes;
    const gain = measuredH > 0 && signalH > 0 ? signalH / measuredH : 1;
    powerH[gate] = signalH + this.noiseH;
    if (this.dwell.channels === 1) return;
    powerV[gate] = gain * measuredV + this.noiseV;
    crossRe[gate] *= gain;
    crossIm[gate] *= gain;
  }

  #coheringWeights(): Float32Array {
    const { pulses, phaseRad } = this.dwell;
    const weights = this.floats("pair weights", 2 * pulses);
    pairWeights(this.timing, this.timing.prtSeconds[0]).forEach((size, pair) => {
      weights[2 * pair] = size * Math.cos(phaseRad[pair] - phaseRad[pair + 1]);
      weights[2 * pair + 1] = size * Math.sin(phaseRad[pair] - phaseRad[pair + 1]);
    });
    return weights;
  }
}
