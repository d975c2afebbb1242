// What the kinds of echo over a profiler are told of a dwell and of a gate.
import type { Config } from "../../../config/schema/index.ts";
import { type Dwell, gateRangeM, middleOf } from "../../../dsp/data/dwell.ts";
import { directionOf, type Pointing, SAME_BEAM_DEG, separationDeg } from "../../../dsp/physics/angles.ts";
import { resolutionSecondsOf } from "../../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { addEcho, type PulseTimes } from "../echo.ts";
import { offsetsOf } from "../model.ts";
import { hash } from "../random.ts";
import type { AirTruth } from "./truth.ts";

/** After decoding and integration. The spectra of an hour's dwells, averaged, would not show a fainter echo. */
export const FAINTEST_SNR_DB = -35;

export type Air = Config["simulator"]["air"];

export interface View {
  beam: Pointing;
  /** The beam's unit vector. */
  axis: number[];
  times: PulseTimes;
  middleSeconds: number;
  /** A profiler's pulses are evenly spaced. */
  prtSeconds: number;
  resolutionSeconds: number;
  wavelengthM: number;
  lastGateM: number;
  /** Differs from dwell to dwell. */
  key: number;
}

/** What one gate holds. */
export interface Volume {
  gate: number;
  /** Differs from gate to gate and from beam to beam, and stays from dwell to dwell. */
  key: number;
  rangeM: number;
  /** East, north and up from the antenna. */
  placeM: number[];
  /** The reflectivity whose echo equals the noise after decoding and integration. */
  summedNoiseDbz: number;
  /** In counts squared. */
  powerOf(dbz: number): number;
  /** The air's. */
  velocityMps: number;
  widthMps: number;
}

export interface Echoes {
  /** Comes before a dwell's first gate. */
  look(view: View): void;
  /** `series` has four numbers for each pulse, of which a profiler uses the first two. */
  addTo(series: Float64Array, view: View, volume: Volume, truth: AirTruth): void;
}

export function viewOf({ radar, simulator }: Config, dwell: Dwell, startSeconds: number): View {
  const [beam, offsetSeconds] = [middleOf(dwell), offsetsOf(dwell)];
  return {
    beam,
    axis: directionOf(beam),
    times: { startSeconds, offsetSeconds },
    middleSeconds: startSeconds + offsetSeconds[dwell.pulses - 1] / 2,
    prtSeconds: dwell.prtSeconds[0],
    resolutionSeconds: resolutionSecondsOf(dwell),
    wavelengthM: wavelengthM(radar.frequency_mhz),
    lastGateM: gateRangeM(dwell, dwell.gates - 1),
    key: hash(hash(3, simulator.seed), Math.round(1e3 * startSeconds)),
  };
}

export const isSameBeam = (beam: Pointing, named: Air["dead_beams"][number]): boolean =>
  separationDeg(beam, { azimuthDeg: named.azimuth_deg, elevationDeg: named.elevation_deg }) < SAME_BEAM_DEG;

/** Adds an echo with a Gaussian spectrum, which runs on from dwell to dwell. */
export function addGaussian(
  { power, ...echo }: { key: number; power: number; velocityMps: number; widthMps: number },
  view: View,
  series: Float64Array,
): void {
  if (power > 0)
    addEcho({ ...echo, powerH: power, powerV: 0, phidpRad: 0, rhohv: 1 }, view.wavelengthM, view.times, series);
}

/** Adds the product of two series, times re + j·im. */
export function addProduct(series: Float64Array, a: Float64Array, b: Float64Array, re: number, im: number): void {
  for (let at = 0; at < series.length; at += 4) {
    const productRe = a[at] * b[at] - a[at + 1] * b[at + 1];
    const productIm = a[at] * b[at + 1] + a[at + 1] * b[at];
    series[at] += productRe * re - productIm * im;
    series[at + 1] += productRe * im + productIm * re;
  }
}

/** A series for a dwell's pulses: `reused`, if that is of the size. */
export const seriesFor = ({ times }: View, reused?: Float64Array): Float64Array =>
  reused?.length === 4 * times.offsetSeconds.length ? reused : new Float64Array(4 * times.offsetSeconds.length);
