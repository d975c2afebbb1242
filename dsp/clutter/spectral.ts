import { normAt, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { fromDb } from "../physics/units.ts";
import { floats, ints } from "../scratch.ts";
import { asCodes, binPhasors, WINDOWS, type WindowName, windowCorrelation, windowOf } from "../spectra/windows.ts";
import type { Workspace } from "../workspace.ts";
import { isPeakAtRest, leakageBins, RESOLVED_WIDTH_BINS, refillLine } from "./clean-ap.ts";
import { refillGaussian } from "./gmap.ts";
import { clutterSkirt, notchBins } from "./spectral-model.ts";

const NAMES = Object.keys(WINDOWS) as WindowName[];
/** Of the bins, the most that a notch may take on each side. */
const MOST_NOTCH_SHARE = 0.35;
const LEAST_GMAP_EXCESS = 2.5;

const own = {
  spectra: [floats(), floats()],
  lateSpectrum: floats(),
  ones: floats(),
  pulseSums: floats(),
  windowChoices: ints(),
};

/** The powers of H and V, and their product, in the bins outside a notch. `spectra` start at `start`. */
export function sumOutside(spectra: Float32Array[], start: number, from: number, to: number) {
  const [h, v = h] = spectra;
  const sums = { h: 0, v: 0, re: 0, im: 0 };
  for (let at = start + from * TO_NEXT; at < start + to * TO_NEXT; at += TO_NEXT) {
    sums.h += normAt(h, at);
    sums.v += normAt(v, at);
    sums.re += h[at] * v[at] + h[at + TO_IM] * v[at + TO_IM];
    sums.im += h[at] * v[at + TO_IM] - h[at + TO_IM] * v[at];
  }
  return sums;
}

/** GMAP and CLEAN-AP, for a steady PRT. They share the window, the notch in both channels and the moments. */
export class SpectralFilter {
  readonly #kind: "gmap" | "clean-ap";
  readonly #codes: Float32Array;
  readonly #lateCodes: Float32Array;
  readonly #skirts: Float64Array[];
  readonly #lagGains: number[];
  readonly #phasors: Float64Array[];
  readonly #signal: Float64Array;
  readonly #widthBins: number;

  constructor(kind: "gmap" | "clean-ap", pulses: number, widthRadPerPulse: number) {
    const windows = NAMES.map((name) => windowOf(name, kind === "gmap" ? pulses : pulses - 1));
    // With these scales, a spectrum's bins add up to its power.
    const padded = windows.map((window) => Float64Array.from({ length: pulses }, (_, pulse) => window[pulse] ?? 0));
    const scaled = padded.map((window) => window.map((value) => value / Math.sqrt(pulses)));
    this.#kind = kind;
    this.#widthBins = (widthRadPerPulse * pulses) / (2 * Math.PI);
    this.#codes = asCodes(scaled);
    this.#lateCodes = asCodes(scaled.map((window) => [0, ...window.subarray(0, -1)]));
    this.#skirts = padded.map((window) =>
      clutterSkirt(window, widthRadPerPulse, Math.floor(MOST_NOTCH_SHARE * pulses)),
    );
    this.#lagGains = windows.map((window) => windowCorrelation(window, 1));
    this.#phasors = binPhasors(pulses);
    this.#signal = new Float64Array(pulses);
  }

  run(work: Workspace, allowed: Int32Array): void {
    const { pulses, gates, channels } = work.dwell;
    const choices = this.#chooseWindows(work);
    const spectrumOf = (channel: number, codes: Float32Array, spectrum: Float32Array) => {
      work.kernels.modulate(work.series(channel), pulses, gates, codes, NAMES.length, choices, spectrum);
      work.kernels.transform(spectrum, pulses, gates, 1);
      return spectrum;
    };
    const spectra = Array.from({ length: channels }, (_, channel) =>
      spectrumOf(channel, this.#codes, own.spectra[channel].series(work)),
    );
    const late = this.#kind === "clean-ap" ? spectrumOf(0, this.#lateCodes, own.lateSpectrum.series(work)) : undefined;
    for (let gate = 0; gate < gates; gate++) {
      if (!allowed[gate]) continue;
      const start = startOf(pulses, gate);
      let notch = 0;
      spectra.forEach((spectrum, channel) => {
        const central =
          normAt(spectrum, start) +
          normAt(spectrum, start + TO_NEXT) +
          normAt(spectrum, start + (pulses - 1) * TO_NEXT);
        notch = Math.max(
          notch,
          notchBins(this.#skirts[choices[gate]], central, (channel ? work.noiseV : work.noiseH) / pulses),
        );
      });
      if (late) {
        const isResolved =
          this.#widthBins > RESOLVED_WIDTH_BINS && isPeakAtRest(spectra[0], start, pulses, notch, this.#widthBins);
        if (!isResolved) notch = leakageBins(spectra[0], late, start, pulses, notch);
      }
      if (notch > 0) this.#filterGate(work, gate, spectra, notch, this.#lagGains[choices[gate]]);
    }
  }

  /** The lightest window whose sidelobes put the power at zero velocity under the noise. */
  #chooseWindows(work: Workspace): Int32Array {
    const { pulses, gates } = work.dwell;
    const [sums, choices] = [own.pulseSums.series(work, 1), own.windowChoices.plane(work)];
    work.kernels.project(work.series(0), pulses, gates, own.ones.take(work, pulses).fill(1), 1, sums);
    // GMAP goes by the clutter's power in one pulse, and CLEAN-AP by its power in the spectrum.
    const gain = this.#kind === "gmap" ? pulses : 1;
    const limits = NAMES.slice(0, -1).map((name) => work.noiseH * pulses * gain * fromDb(WINDOWS[name].sidelobeDb));
    for (let gate = 0; gate < gates; gate++) {
      const power = normAt(sums, startOf(1, gate));
      choices[gate] = 0;
      for (const limit of limits) if (power > limit) choices[gate]++;
      // GMAP would take the sidelobes of no window for clutter.
      if (this.#kind === "gmap") choices[gate] ||= 1;
    }
    return choices;
  }

  #filterGate(work: Workspace, gate: number, spectra: Float32Array[], notch: number, lagGain: number): void {
    const { pulses } = work.dwell;
    const { planes, noiseH, noiseV } = work;
    const [cos, sin] = this.#phasors;
    const signal = this.#signal;
    const start = startOf(pulses, gate);
    const [h] = spectra;
    const noisePerBin = noiseH / pulses;
    let received = 0;
    for (let bin = 0; bin < pulses; bin++) {
      signal[bin] = normAt(h, start + bin * TO_NEXT) - noisePerBin;
      received += signal[bin];
    }
    if (this.#kind === "gmap") refillGaussian(signal, notch, cos, sin);
    else refillLine(signal, notch);
    let power = 0;
    let re = 0;
    let im = 0;
    for (let bin = 0; bin < pulses; bin++) {
      power += signal[bin];
      re += signal[bin] * cos[bin];
      im += signal[bin] * sin[bin];
    }
    const outside = sumOutside(spectra, start, notch, pulses - notch + 1);
    const keptShare = 1 - (2 * notch - 1) / pulses;
    const kept = outside.h - keptShare * noiseH;
    // Where the weather accounts for most of the notch, GMAP goes back to the pulses with no window.
    if (this.#kind === "gmap" && received - kept < LEAST_GMAP_EXCESS * (power - kept)) return;
    const scale = power > 0 ? Math.min((planes.totalH[gate] - noiseH) / power, 1) : 1;
    planes.lag1Re[gate] = (scale * re) / lagGain;
    planes.lag1Im[gate] = (scale * im) / lagGain;
    planes.crossRe[gate] = outside.re;
    planes.crossIm[gate] = outside.im;
    work.setSignal(gate, scale * power, kept, outside.v - keptShare * noiseV);
    work.notched[gate] = 1 - keptShare;
  }
}
