import { gaussianIm, gaussianRe, hash } from "./random.ts";

/** One population of scatterers in one gate. */
export interface Echo {
  /** Selects the random series. The same key and width give one series that runs on from dwell to dwell. */
  key: number;
  powerH: number;
  powerV: number;
  velocityMps: number;
  widthMps: number;
  phidpRad: number;
  rhohv: number;
}

/** Pulse times, as a start on the simulator's clock and offsets from it. */
export interface PulseTimes {
  startSeconds: number;
  offsetSeconds: Float64Array;
}

/** Spacing of the knots, in correlation times. At this spacing the power ripples by under 0.002 dB. */
const KNOT_SPACING = 0.75;
/** Knots that reach each pulse. The ones left out are 140 dB down, under any clutter that is simulated. */
const TAPS = 11;
const CURVATURE = KNOT_SPACING ** 2;
const RATIO_STEP = Math.exp(-2 * CURVATURE);
const UNIT_POWER = Math.sqrt(KNOT_SPACING / Math.sqrt(Math.PI / 2));
const LEAST_WIDTH_MPS = 1e-4;

/** The last 16 knots, each as H and V, real and imaginary. */
const knots = new Float64Array(16 * 4);

/**
 * Adds an echo with a Gaussian Doppler spectrum to `series`: H and V, real and imaginary, for each pulse.
 *
 * White noise on a regular grid of knots, smoothed with exp(−t²/τ²), has the autocorrelation exp(−t²/2τ²). With
 * τ = λ/4πσv that is the one we want. The sum can be taken at any t, so the pulses may fall anywhere.
 */
export function addEcho(echo: Echo, wavelengthM: number, times: PulseTimes, series: Float64Array): void {
  const knotsPerSecond = (4 * Math.PI * Math.max(echo.widthMps, LEAST_WIDTH_MPS)) / (wavelengthM * KNOT_SPACING);
  const firstKnot = Math.floor(times.startSeconds * knotsPerSecond);
  const startPosition = times.startSeconds * knotsPerSecond - firstKnot;
  const radPerSecond = (-4 * Math.PI * echo.velocityMps) / wavelengthM;

  // V = ρ·H + √(1 − ρ²)·(an independent series), scaled and turned by PHIDP.
  const sizeH = UNIT_POWER * Math.sqrt(echo.powerH);
  const sizeV = UNIT_POWER * Math.sqrt(echo.powerV);
  const sharedRe = sizeV * echo.rhohv * Math.cos(echo.phidpRad);
  const sharedIm = sizeV * echo.rhohv * Math.sin(echo.phidpRad);
  const own = sizeV * Math.sqrt(1 - echo.rhohv ** 2);
  const keyV = hash(echo.key, -1);

  const startRad = (radPerSecond * (times.startSeconds + times.offsetSeconds[0])) % (2 * Math.PI);
  let dopplerRe = Math.cos(startRad);
  let dopplerIm = Math.sin(startRad);
  let [stepSeconds, stepRe, stepIm] = [0, 1, 0];
  let nextKnot = Number.NEGATIVE_INFINITY;
  for (let pulse = 0; pulse < times.offsetSeconds.length; pulse++) {
    const position = startPosition + times.offsetSeconds[pulse] * knotsPerSecond;
    const from = Math.floor(position + 0.5);
    for (nextKnot = Math.max(nextKnot, from); nextKnot < from + TAPS; nextKnot++) {
      const bitsH = hash(echo.key, firstKnot + nextKnot);
      const bitsV = hash(keyV, firstKnot + nextKnot);
      const re = gaussianRe(bitsH);
      const im = gaussianIm(bitsH);
      const at = 4 * (nextKnot & 15);
      knots[at] = sizeH * re;
      knots[at + 1] = sizeH * im;
      knots[at + 2] = sharedRe * re - sharedIm * im + own * gaussianRe(bitsV);
      knots[at + 3] = sharedRe * im + sharedIm * re + own * gaussianIm(bitsV);
    }

    // Successive Gaussian weights differ by a ratio that itself falls by a constant factor.
    const distance = position - from + (TAPS - 1) / 2;
    let weight = Math.exp(-CURVATURE * distance * distance);
    let ratio = Math.exp(CURVATURE * (2 * distance - 1));
    let hRe = 0;
    let hIm = 0;
    let vRe = 0;
    let vIm = 0;
    for (let knot = from; knot < from + TAPS; knot++) {
      const at = 4 * (knot & 15);
      hRe += weight * knots[at];
      hIm += weight * knots[at + 1];
      vRe += weight * knots[at + 2];
      vIm += weight * knots[at + 3];
      weight *= ratio;
      ratio *= RATIO_STEP;
    }

    const sinceLast = pulse > 0 ? times.offsetSeconds[pulse] - times.offsetSeconds[pulse - 1] : 0;
    if (Math.abs(sinceLast - stepSeconds) > 1e-13) {
      stepSeconds = sinceLast;
      stepRe = Math.cos(radPerSecond * sinceLast);
      stepIm = Math.sin(radPerSecond * sinceLast);
    }
    const turnedRe = dopplerRe * stepRe - dopplerIm * stepIm;
    dopplerIm = dopplerRe * stepIm + dopplerIm * stepRe;
    dopplerRe = turnedRe;
    series[4 * pulse] += hRe * dopplerRe - hIm * dopplerIm;
    series[4 * pulse + 1] += hRe * dopplerIm + hIm * dopplerRe;
    series[4 * pulse + 2] += vRe * dopplerRe - vIm * dopplerIm;
    series[4 * pulse + 3] += vRe * dopplerIm + vIm * dopplerRe;
  }
}
