// Velocity and width as moments of the Doppler spectrum, taken around its peak (Fukao and Hamazu 2014, chapter 5).

import { wrapRad } from "../ambiguity/unfold.ts";
import { normAt, startOf, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { floats, ints } from "../scratch.ts";
import { asCodes, windowCorrelation, windowOf } from "../spectra/windows.ts";
import type { Workspace } from "../workspace.ts";

/** The peak and its ends are found in a running mean over this share of the bins, to either side. */
const SMOOTHING_SHARE = 1 / 32;

const own = { spectrum: floats(), windowChoices: ints(), signal: floats(), smoothSignal: floats() };

/** Replaces the pulse-pair velocity and width in each gate that `isPlain`. A second, weaker peak is left out. */
export function takeSpectralMoments(work: Workspace, isPlain: (gate: number) => boolean): void {
  const { pulses, gates } = work.dwell;
  const window = windowOf("hann", pulses);
  const spectrum = own.spectrum.series(work);
  work.kernels.modulate(
    work.series(0),
    pulses,
    gates,
    asCodes([window]),
    1,
    own.windowChoices.plane(work).fill(0),
    spectrum,
  );
  work.kernels.transform(spectrum, pulses, gates, 1);

  const binRad = (2 * Math.PI) / pulses;
  const windowVariance = -2 * Math.log(windowCorrelation(window, 1));
  const mpsPerRad = nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]) / Math.PI;
  const reach = Math.ceil(SMOOTHING_SHARE * pulses);
  const [signal, smooth] = [own.signal.take(work, pulses), own.smoothSignal.take(work, pulses)];
  const [velocities, widths] = [work.velocities(), work.widths()];
  const around = (bin: number) => (bin + pulses) % pulses;
  for (let gate = 0; gate < gates; gate++) {
    if (!(work.planes.powerH[gate] > work.noiseH) || !isPlain(gate)) continue;
    for (let bin = 0; bin < pulses; bin++)
      signal[bin] = normAt(spectrum, startOf(pulses, gate) + bin * TO_NEXT) - work.noiseH;
    let peak = 0;
    let run = 0;
    for (let bin = -reach; bin < reach; bin++) run += signal[around(bin)];
    for (let bin = 0; bin < pulses; bin++) {
      run += signal[around(bin + reach)];
      smooth[bin] = run;
      run -= signal[around(bin - reach)];
      if (smooth[bin] > smooth[peak]) peak = bin;
    }
    let [from, to] = [0, 0];
    const isSignal = (offset: number) => smooth[around(peak + offset)] > 1e-4 * smooth[peak];
    while (to < (pulses - 1) >> 1 && isSignal(to + 1)) to++;
    while (-from < pulses >> 1 && isSignal(from - 1)) from--;
    let [power, first, second] = [0, 0, 0];
    for (let offset = from; offset <= to; offset++) {
      const part = signal[around(peak + offset)];
      power += part;
      first += part * offset;
      second += part * offset * offset;
    }
    if (!(power > 0)) continue;
    velocities[gate] = -mpsPerRad * wrapRad((peak + first / power) * binRad);
    widths[gate] =
      mpsPerRad * Math.sqrt(Math.max((second / power - (first / power) ** 2) * binRad ** 2 - windowVariance, 0));
  }
}
