import { toDb } from "../../../dsp/physics/units.ts";
import type { Voltages } from "../../../dsp/probe.ts";
import { windowOf } from "../../../dsp/spectra/windows.ts";
import type { Probe } from "../../messages/requests.ts";

/** The periodogram at the pulses' own times, so a stagger needs nothing more. In these units white noise stands at its power. */
export function spectrumDbm(probe: Probe, { i, q }: Voltages, velocitiesMps: number[]): number[] {
  const window = windowOf("blackman-nuttall", i.length);
  return velocitiesMps.map((mps) => {
    let [re, im] = [0, 0];
    probe.time_us.forEach((us, pulse) => {
      const rad = (4 * Math.PI * mps * us * 1e-6) / probe.wavelength_m;
      re += window[pulse] * (i[pulse] * Math.cos(rad) - q[pulse] * Math.sin(rad));
      im += window[pulse] * (q[pulse] * Math.cos(rad) + i[pulse] * Math.sin(rad));
    });
    return toDb(re * re + im * im + 1e-30) + probe.unit_dbm;
  });
}

/** The noise, and on it the Gaussian that the gate's moments describe. */
export function modelDbm(probe: Probe, velocitiesMps: number[]): (number | null)[] {
  const { noise_dbm: noiseDbm, snr_db: snrDb, velocity_mps: meanMps, nyquist_mps: nyquistMps, time_us } = probe;
  const intervalMps = (probe.wavelength_m * (time_us.length - 1)) / (2e-6 * time_us[time_us.length - 1]);
  const widthMps = Math.max(probe.width_mps ?? 0, intervalMps / time_us.length);
  return velocitiesMps.map((mps) => {
    if (noiseDbm === null || snrDb === null || meanMps === null) return noiseDbm;
    const density = [-2, 0, 2].reduce(
      (sum, fold) => sum + Math.exp(-0.5 * ((mps - meanMps + fold * nyquistMps) / widthMps) ** 2),
      0,
    );
    return noiseDbm + toDb(1 + (10 ** (snrDb / 10) * intervalMps * density) / (widthMps * Math.sqrt(2 * Math.PI)));
  });
}
