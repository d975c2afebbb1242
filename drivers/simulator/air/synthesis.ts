// Voltages with any Doppler spectrum: each line gets a complex Gaussian of its power, and the lines are transformed
// (Zrnić 1975). What lies past the Nyquist velocity folds.
import FFT from "fft.js";
import { nyquistMps } from "../../../dsp/physics/propagation.ts";
import { gaussianIm, gaussianRe, hash } from "../random.ts";
import type { View } from "./view.ts";

/** At even steps of radial velocity, in any unit. */
export interface Spectrum {
  firstMps: number;
  stepMps: number;
  densities: Float64Array;
}

export class Synthesis {
  #fft = new FFT(2);
  #lines = new Float64Array(4);
  #voltages = new Float64Array(4);

  add(series: Float64Array, view: View, key: number, power: number, { firstMps, stepMps, densities }: Spectrum): void {
    const spanMps = 2 * nyquistMps(view.wavelengthM, view.prtSeconds);
    const size = 2 ** Math.ceil(Math.log2(Math.max(series.length / 4, spanMps / stepMps, 2)));
    if (this.#lines.length !== 2 * size)
      [this.#fft, this.#lines, this.#voltages] = [
        new FFT(size),
        new Float64Array(2 * size),
        new Float64Array(2 * size),
      ];
    const [lines, voltages, lineMps] = [this.#lines.fill(0), this.#voltages, spanMps / size];
    let sum = 0;
    for (let line = Math.floor(firstMps / lineMps) + 1; ; line++) {
      const position = Math.max((line * lineMps - firstMps) / stepMps, 0);
      const below = Math.floor(position);
      if (below >= densities.length - 1) break;
      const density = densities[below] + (position - below) * (densities[below + 1] - densities[below]);
      const bits = hash(key, line);
      const at = 2 * (line & (size - 1));
      lines[at] += Math.sqrt(density) * gaussianRe(bits);
      lines[at + 1] += Math.sqrt(density) * gaussianIm(bits);
      sum += density;
    }
    // A forward transform turns the phase backwards, as a target that goes away does.
    this.#fft.transform(voltages, lines);
    const scale = Math.sqrt(power / sum);
    for (let at = 0; at < series.length; at += 4) {
      series[at] += scale * voltages[at / 2];
      series[at + 1] += scale * voltages[at / 2 + 1];
    }
  }
}
