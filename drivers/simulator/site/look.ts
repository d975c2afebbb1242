// One dwell as the parts of a site see it, and the tally of what they put in each gate.
import type { PulseTrain } from "../../../dsp/data/dwell.ts";
import { directionOf, type Pointing, turnDeg } from "../../../dsp/physics/angles.ts";
import { fromDb, toDb } from "../../../dsp/physics/units.ts";
import { quickFromDb } from "../decibels.ts";
import type { PulseTimes } from "../echo.ts";
import { offsetsOf } from "../model.ts";
import type { Beam, Truth } from "../scenes/scene.ts";

/** Power over the noise under which an echo is not worth making: it would add 0.04 dB. */
export const FAINTEST_SNR = 0.01;
/** Power over the noise from which a gate is said to hold a kind. */
const NAMED_SNR = 0.1;

export interface Look {
  beam: Beam;
  truth: Truth;
  times: PulseTimes;
  /** The beam's azimuth at each pulse, not wrapped, and its unit vector there. */
  azimuthDeg: Float64Array;
  axes: Float64Array;
  /** The calibrated noise, in counts squared. */
  noise: number;
  resolutionSeconds: number;
}

/** The antenna turns steadily from the first pulse to the last, however the pulses are spaced. */
export function motionOf(train: PulseTrain, startSeconds: number): Pick<Look, "times" | "azimuthDeg" | "axes"> {
  const offsetSeconds = offsetsOf(train);
  const along = (anglesDeg: Float64Array) => {
    const turnedDeg = anglesDeg.reduce((sum, deg, at) => sum + turnDeg(anglesDeg[Math.max(at - 1, 0)], deg), 0);
    return offsetSeconds.map((seconds) => anglesDeg[0] + (turnedDeg * seconds) / (offsetSeconds.at(-1) || 1));
  };
  const [azimuthDeg, elevationDeg] = [along(train.azimuthDeg), along(train.elevationDeg)];
  const axes = new Float64Array(3 * azimuthDeg.length);
  for (let pulse = 0; pulse < azimuthDeg.length; pulse++) {
    const pointing: Pointing = { azimuthDeg: azimuthDeg[pulse], elevationDeg: elevationDeg[pulse] };
    axes.set(directionOf(pointing), 3 * pulse);
  }
  return { times: { startSeconds, offsetSeconds }, azimuthDeg, axes };
}

/** Sums the power of each kind in each gate, and writes the truth of what is not weather. */
export class Tally {
  readonly #snrs = new Map<number, Float32Array>();
  #gates = 0;

  clear(gates: number): void {
    if (gates > this.#gates) this.#snrs.clear();
    this.#gates = Math.max(gates, this.#gates);
    for (const snrs of this.#snrs.values()) snrs.fill(0);
  }

  /** The power over the noise of one kind in each gate, to be added to. */
  of(kind: number): Float32Array {
    const snrs = this.#snrs.get(kind) ?? new Float32Array(this.#gates);
    this.#snrs.set(kind, snrs);
    return snrs;
  }

  write({ gates, noiseDbz }: Beam, truth: Truth): void {
    const [kinds, planes] = [[...this.#snrs.keys()], [...this.#snrs.values()]];
    for (let gate = 0; gate < gates; gate++) {
      let sum = 0;
      let most = NAMED_SNR;
      truth.NONWEATHER_KIND[gate] = 0;
      for (let at = 0; at < kinds.length; at++) {
        const snr = planes[at][gate];
        sum += snr;
        if (snr >= NAMED_SNR) truth.CONTENT[gate] |= kinds[at];
        if (snr < most) continue;
        most = snr;
        truth.NONWEATHER_KIND[gate] = kinds[at];
      }
      if (sum > 0) truth.NONWEATHER_DBZ[gate] = noiseDbz[gate] + toDb(sum);
    }
  }
}

/** A reflectivity's power over the noise; 0 for none. */
export const snrOf = (dbz: number, noiseDbz: number): number => quickFromDb(dbz - noiseDbz) || 0;

/** Voltages for the few gates that have some: H and V, real and imaginary, for each pulse. The arrays are reused. */
export class SparseVoltages {
  readonly #rows = new Map<number, Float64Array>();
  readonly #spare: Float64Array[] = [];
  #length = 0;

  clear(pulses: number): void {
    for (const row of this.#rows.values()) this.#spare.push(row);
    this.#rows.clear();
    this.#length = 4 * pulses;
  }

  /** A gate's voltages, to be added to. Past the dwell's pulses there may be more. */
  of(gate: number): Float64Array {
    let row = this.#rows.get(gate);
    if (row) return row;
    row = this.#spare.pop();
    row = row && row.length >= this.#length ? row.fill(0) : new Float64Array(this.#length);
    this.#rows.set(gate, row);
    return row;
  }

  addTo(series: Float64Array, gate: number): void {
    const row = this.#rows.get(gate);
    for (let at = 0; row && at < series.length; at++) series[at] += row[at];
  }
}

/** Adds a voltage in H to one pulse, and that times a complex ratio in V. */
export function addPolarised(series: Float64Array, pulse: number, re: number, im: number, ratio: number[]): void {
  series[4 * pulse] += re;
  series[4 * pulse + 1] += im;
  series[4 * pulse + 2] += re * ratio[0] - im * ratio[1];
  series[4 * pulse + 3] += re * ratio[1] + im * ratio[0];
}

/** V over H, real and imaginary. */
export const ratioOf = (zdrDb: number, phidpRad: number): number[] =>
  [Math.cos(phidpRad), Math.sin(phidpRad)].map((part) => part * fromDb(-zdrDb / 2));
