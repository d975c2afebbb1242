// Powers from a Gaussian fitted to the correlation at lags from 1 up, which hold no noise (Lei et al. 2012).

import type { Config } from "../../config/schema/index.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { fromDb } from "../physics/units.ts";
import { type ComplexPlane, complexes } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";
import { falseAlarmSqi } from "./detection.ts";

/** The last lag must be more than noise could make. */
const FALSE_ALARM_RATE = 0.01;

/** A plane for each lag, added as more lags are asked for. */
type ByLag = ReturnType<typeof complexes>[];
const own: Record<"lagsHH" | "lagsVV" | "lagsHV" | "lagsVH", ByLag> = {
  lagsHH: [],
  lagsVV: [],
  lagsHV: [],
  lagsVH: [],
};

/** The weights that give the intercept and the slope of ln |R| against the square of the lag. */
function fitWeights(lags: number[]): { intercept: number[]; slope: number[] } {
  const squares = lags.map((lag) => lag * lag);
  const mean = squares.reduce((sum, square) => sum + square, 0) / lags.length;
  const spread = squares.reduce((sum, square) => sum + (square - mean) ** 2, 0);
  const slope = squares.map((square) => (square - mean) / spread);
  return { slope, intercept: slope.map((weight) => 1 / lags.length - mean * weight) };
}

function weighted(weights: number[], products: ComplexPlane[], gate: number): number {
  let sum = 0;
  for (let at = 0; at < weights.length; at++)
    sum += (weights[at] * Math.log(products[at].re[gate] ** 2 + products[at].im[gate] ** 2)) / 2;
  return sum;
}

/** Changes each weak gate that `isPlain` and is narrow enough to be correlated at every lag. */
export function fitLags(
  work: Workspace,
  settings: Config["processing"]["multi_lag"],
  isPlain: (gate: number) => boolean,
): void {
  const { pulses, gates, channels } = work.dwell;
  const { powerH, powerV, totalH, crossRe, crossIm } = work.planes;
  const lags = Array.from({ length: Math.min(settings.lags, pulses - 2) }, (_, lag) => lag + 1);
  const along = (outs: ByLag, first: number, second: number) => {
    if (first >= channels || second >= channels) return [];
    while (outs.length < lags.length) outs.push(complexes());
    return lags.map((lag, at) => work.lagProduct(work.series(first), work.series(second), lag, outs[at].plane(work)));
  };
  const [inH, inV] = [along(own.lagsHH, 0, 0), along(own.lagsVV, 1, 1)];
  const across = [{ re: crossRe, im: crossIm }, ...along(own.lagsHV, 0, 1), ...along(own.lagsVH, 1, 0)];
  const [auto, cross] = [fitWeights(lags), fitWeights([0, ...lags, ...lags])];
  const last = inH[lags.length - 1];
  const leastSqi = falseAlarmSqi(pulses - lags.length, FALSE_ALARM_RATE);
  const mostPower = work.noiseH * (1 + fromDb(settings.below_snr_db));
  const [widths, mpsPerRad] = [work.widths(), nyquistMps(work.wavelengthM, work.timing.prtSeconds[0]) / Math.PI];
  for (let gate = 0; gate < gates; gate++) {
    if (
      powerH[gate] > mostPower ||
      !(Math.hypot(last.re[gate], last.im[gate]) > leastSqi * powerH[gate]) ||
      !isPlain(gate)
    )
      continue;
    powerH[gate] = totalH[gate] = Math.exp(weighted(auto.intercept, inH, gate)) + work.noiseH;
    widths[gate] = mpsPerRad * Math.sqrt(Math.max(-2 * weighted(auto.slope, inH, gate), 0));
    if (channels === 1) continue;
    powerV[gate] = Math.exp(weighted(auto.intercept, inV, gate)) + work.noiseV;
    const gain = Math.exp(weighted(cross.intercept, across, gate)) / Math.hypot(crossRe[gate], crossIm[gate]);
    crossRe[gate] *= gain;
    crossIm[gate] *= gain;
  }
}
