// A link in a radial that has echo in every gate. Weather fills only part of a gate's Doppler spectrum, so the noise still
// shows as a flat floor in the half that lies opposite the echo (after Hildebrand and Sekhon 1974).
import { codingOf } from "../ambiguity/trips.ts";
import { Cache } from "../data/cache.ts";
import { normAt, seriesLength, startOf, TO_IM, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { floats } from "../scratch.ts";
import { binPhasors, windowOf } from "../spectra/windows.ts";
import type { Workspace } from "../workspace.ts";
import { type Noise, quietestOf, RARE } from "./link.ts";

/** With 64 pulses, so many gates give the floor to 0.15 dB. */
const GATES = 48;
const LEAST_PULSES = 16;
const MOST_PULSES = 128;
/** Under this, ordinary weather may fill the whole spectrum. */
const LEAST_NYQUIST_MPS = 12;
/** R(2) over R(1) for weather a quarter of the Nyquist velocity wide. */
const LEAST_NARROW_RATIO = 0.4;
/** The mean velocity of so many gates of ground is under this. */
const MOST_GROUND_MPS = 0.15;
/** The tails of wide weather fall towards the middle of the floor. Noise is flat to within this many deviations. */
const DEVIATIONS = 3;
/** Bins under a Hann window count as this many fewer. */
const BINS_PER_SAMPLE = 1.94;
/** A floor within 1.5 dB of the calibration may be the receiver's own, which the calibration gives better. */
const LEAST_RISE = 1.4;
/** One that is 20 dB under the echo may be the transmitter's phase noise, and changes little. */
const LEAST_SHARE = 0.01;

const own = { spectra: [floats(), floats()] };
const tables = new Cache<{ window: Float64Array; phasors: Float64Array[] }>(16);
const tablesOf = (points: number) =>
  tables.get(String(points), () => ({ window: windowOf("hann", points), phasors: binPhasors(points) }));

/** Undefined unless the quietest of the first `gates` gates have such a floor, well over the `calibrated` noise of H. */
export function estimateFloor(
  work: Workspace,
  gates: number,
  calibrated: number,
  oversampling: number,
): Noise | undefined {
  const { dwell, planes, timing } = work;
  const isPlain = timing.isSteady && codingOf(dwell) === "none" && !dwell.lacksPhases;
  if (!isPlain || gates < GATES || dwell.pulses < LEAST_PULSES || !(calibrated > 0)) return undefined;
  if (nyquistMps(work.wavelengthM, timing.prtSeconds[0]) < LEAST_NYQUIST_MPS) return undefined;
  const first = quietestOf(planes.powerH, gates, GATES);
  // What is not coherent at lag 1 bounds the floor, which spares most radials the spectra.
  let [whole, incoherent] = [0, 0];
  for (let gate = first; gate < first + GATES; gate++) {
    whole += planes.powerH[gate] / GATES;
    incoherent += (planes.powerH[gate] - Math.sqrt(planes.lag1Re[gate] ** 2 + planes.lag1Im[gate] ** 2)) / GATES;
  }
  const least = Math.max(LEAST_RISE * calibrated, LEAST_SHARE * whole);
  if (!(incoherent > least)) return undefined;
  const points = Math.min(dwell.pulses, MOST_PULSES);
  const h = spectraOf(work, 0, first, points);

  if (!holdsNarrowWeather(work, h, first, points)) return undefined;
  const v = dwell.channels === 2 ? spectraOf(work, 1, first, points) : h;

  // Sums over the inner and the outer quarter of the bins.
  const quarter = points >> 2;
  let inner = 0;
  let outer = 0;
  let squares = 0;
  let powerV = 0;
  let crossRe = 0;
  let crossIm = 0;
  for (let index = 0; index < GATES; index++) {
    const gate = first + index;
    const peakBin = (points * Math.atan2(planes.lag1Im[gate], planes.lag1Re[gate])) / (2 * Math.PI);
    const firstBin = Math.round(peakBin + 1.5 * points - quarter + 0.5);
    for (let step = 0; step < 2 * quarter; step++) {
      const at = startOf(points, index) + ((firstBin + step) % points) * TO_NEXT;
      const power = normAt(h, at);
      if (step < quarter / 2 || step >= 1.5 * quarter) outer += power;
      else inner += power;
      squares += power * power;
      powerV += normAt(v, at);
      crossRe += h[at] * v[at] + h[at + TO_IM] * v[at + TO_IM];
      crossIm += h[at] * v[at + TO_IM] - h[at + TO_IM] * v[at];
    }
  }
  const bins = 2 * quarter * GATES;
  const samples = bins / (BINS_PER_SAMPLE * oversampling);
  const powerH = (inner + outer) / bins;
  // The bins of noise are exponential, so their mean square is twice their mean's square. A second echo makes it more.
  const chance = DEVIATIONS / Math.sqrt(samples);
  const isFlat = Math.abs(outer - inner) < chance * (inner + outer) && squares / bins < 2 * (1 + chance) * powerH ** 2;
  if (!isFlat || !(powerH > least)) return undefined;
  if (dwell.channels === 1) return { powers: [powerH], crossRe: 0, crossIm: 0 };
  const isShared = samples * (crossRe ** 2 + crossIm ** 2) > RARE * (inner + outer) * powerV;
  return {
    powers: [powerH, powerV / bins],
    crossRe: isShared ? crossRe / bins : 0,
    crossIm: isShared ? crossIm / bins : 0,
  };
}

/** Under a Hann window. White noise has its own power in each bin. */
function spectraOf(work: Workspace, channel: number, first: number, points: number): Float32Array {
  const { samples, channels, gates } = work.dwell;
  const spectra = own.spectra[channel].take(work, seriesLength(points, GATES));
  const window = tablesOf(points).window;
  for (let pulse = 0; pulse < points; pulse++) {
    for (let index = 0, from = 2 * ((pulse * channels + channel) * gates + first); index < GATES; index++, from += 2) {
      const to = startOf(points, index) + pulse * TO_NEXT;
      spectra[to] = window[pulse] * samples[from];
      spectra[to + TO_IM] = window[pulse] * samples[from + 1];
    }
  }
  work.kernels.transform(spectra, points, GATES, 1);
  return spectra;
}

/**
 * Weather that is as wide as the spectrum is flat too, but it has lost its correlation by lag 2. And it may lie under
 * ground, so the narrow echo must move.
 */
function holdsNarrowWeather(work: Workspace, spectra: Float32Array, first: number, points: number): boolean {
  const { lag1Re, lag1Im } = work.planes;
  const [cosines, sines] = tablesOf(points).phasors;
  let [lag1, lag2, sumRe, sumIm] = [0, 0, 0, 0];
  for (let index = 0; index < GATES; index++) {
    let re = 0;
    let im = 0;
    for (let bin = 0, at = startOf(points, index); bin < points; bin++, at += TO_NEXT) {
      re += normAt(spectra, at) * cosines[(2 * bin) % points];
      im += normAt(spectra, at) * sines[(2 * bin) % points];
    }
    const [x, y] = [lag1Re[first + index], lag1Im[first + index]];
    lag1 += Math.sqrt(x * x + y * y);
    // R(2), turned back by twice the phase of R(1).
    lag2 += (re * (x * x - y * y) + 2 * im * x * y) / (points * (x * x + y * y));
    sumRe += x;
    sumIm += y;
  }
  const speedMps =
    (Math.atan2(Math.abs(sumIm), sumRe) / Math.PI) * nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]);
  return lag2 > LEAST_NARROW_RATIO * lag1 && speedMps > MOST_GROUND_MPS;
}
