// Measures the simulator's I/Q directly, without the pipeline.
import { merged } from "../../config/loading/layer.ts";
import { simulatedDwells, uniformConfig } from "./simulated.ts";
import { mean } from "./statistics.ts";

export const WAVELENGTH_M = 299_792_458 / 9.41e9;
export const PRT_SECONDS = 5e-4;
const NOISE_DBM = -100;

export const db = (ratio) => 10 * Math.log10(ratio);
export const power = (series) => mean(series.map(([re, im]) => re * re + im * im));

/** The mean of b times the conjugate of a, as a size and degrees. */
export function covariance(a, b) {
  const re = mean(a.map(([i, q], at) => i * b[at][0] + q * b[at][1]));
  const im = mean(a.map(([i, q], at) => i * b[at][1] - q * b[at][0]));
  return { size: Math.hypot(re, im), deg: (180 * Math.atan2(im, re)) / Math.PI };
}

/** Of several series, each with itself some pulses later. */
export const lagged = (all, lag) =>
  covariance(
    all.flatMap((series) => series.slice(0, -lag)),
    all.flatMap((series) => series.slice(lag)),
  );

export const velocityMps = (all) => (-lagged(all, 1).deg * WAVELENGTH_M) / (720 * PRT_SECONDS);

export const fixedBeam = (azimuth_deg, elevation_deg = 0) => ({
  scan: { cuts: [{ type: "fixed", azimuth_deg, elevation_deg, radials: 1000 }] },
});

/**
 * Dwells over an empty `uniform` scene, with gates every 100 m from 1 km, and a beam that looks north unless `more` says otherwise.
 * `at(gate, channel)` gives a gate's pulses as [I, Q], in units of the noise's RMS voltage.
 */
export async function heard(simulator, count = 1, more = {}) {
  const base = {
    ...fixedBeam(0),
    waveform: { gates: 8, first_gate_m: 1000 },
    calibration: { noise_h_dbm: NOISE_DBM },
    receiver: { full_scale_dbm: 10 },
    simulator: { adc_bits: 24 },
  };
  const config = uniformConfig({ snr_db: null }, [base, { simulator }, more].reduce(merged));
  return (await simulatedDwells(config, count)).map(({ dwell, truth }) => {
    const { samples, pulses, channels, gates, sampleScale } = dwell;
    const scale = sampleScale / 10 ** (NOISE_DBM / 20);
    const at = (gate, channel = 0) =>
      Array.from({ length: pulses }, (_, pulse) => {
        const index = 2 * ((pulse * channels + channel) * gates + gate);
        return [scale * samples[index], scale * samples[index + 1]];
      });
    return { dwell, truth, at, all: (channel = 0) => Array.from({ length: gates }, (_, gate) => at(gate, channel)) };
  });
}

/** A series' power for each m/s at one velocity, through a window whose sidelobes are 92 dB down. */
export function spectrumAt(series, mps) {
  let [re, im, gain] = [0, 0, 0];
  series.forEach(([i, q], pulse) => {
    const x = (2 * Math.PI * pulse) / series.length;
    const weight = 0.35875 - 0.48829 * Math.cos(x) + 0.14128 * Math.cos(2 * x) - 0.01168 * Math.cos(3 * x);
    const rad = (4 * Math.PI * mps * pulse * PRT_SECONDS) / WAVELENGTH_M;
    re += weight * (i * Math.cos(rad) - q * Math.sin(rad));
    im += weight * (i * Math.sin(rad) + q * Math.cos(rad));
    gain += weight * weight;
  });
  return ((re * re + im * im) / gain) * ((2 * PRT_SECONDS) / WAVELENGTH_M);
}

/** The size of the difference is under `most`. */
export const near = (value, most) => ({
  asymmetricMatch: (other) => Math.abs(other - value) < most,
  toString: () => `${value} ± ${most}`,
  toAsymmetricMatcher: () => `${value} ± ${most}`,
  $$typeof: Symbol.for("jest.asymmetricMatcher"),
});
