import { nearest, phaseOf, unitPhaseRad } from "../ambiguity/unfold.ts";
import { GateFlag } from "../data/radial.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { CELL, type NotchResponse, WIDTH_STEPS } from "./notch-response.ts";

const MOST_ROUNDS = 10;
const SETTLED = 0.01;
/** With less of its power left than this, weather cannot be told from a residue of the clutter. */
const LEAST_KEPT = 0.06;
/** The notch for trees is as wide as rain, so a Gaussian fitted to its edges alone is 5 to 10 dB off. */
const LEAST_KEPT_IN_TREES = 0.15;
/** What is left must stand this many deviations over the noise, or the fit would only amplify noise. */
const SIGNIFICANCE = 4;

/**
 * Fits Gaussian weather to the covariances that the filter has left, and gives back what the notch took from it. As in
 * GMAP (Siggia and Passarelli 2004) the fit is repeated, but on covariances and with the filter's exact response.
 * `mostCorrelation` is that of the narrowest weather that is allowed.
 */
export function restoreWeather(
  work: Workspace,
  orders: Int32Array,
  holdsTrees: Int32Array,
  response: NotchResponse,
  mostCorrelation: number,
): void {
  const { powerH, powerV, lag1Re, lag1Im, lag2Re, lag2Im, totalH } = work.planes;
  const { noiseH, noiseV } = work;
  const { ratio } = work.timing;
  const { phaseSteps, tables, white } = response;
  const leastSignal = (SIGNIFICANCE * noiseH) / Math.sqrt(work.dwell.pulses);
  const rowLength = CELL * phaseSteps;
  for (let gate = 0; gate < work.dwell.gates; gate++) {
    if (orders[gate] === 0) continue;
    const table = tables[orders[gate] - 1];
    const noiseShares = white[orders[gate] - 1];
    const left = powerH[gate] - noiseH * noiseShares[0];
    const left1Re = lag1Re[gate] - noiseH * noiseShares[1];
    const left2Re = ratio ? lag2Re[gate] - noiseH * noiseShares[2] : 0;
    let signal = left;
    let kept = 1;
    let re1 = left1Re;
    let im1 = lag1Im[gate];
    let re2 = left2Re;
    let im2 = lag2Im[gate];
    for (let round = 0; round < MOST_ROUNDS && left > leastSignal; round++) {
      const rad = ratio ? unitPhaseRad(phaseOf(im1, re1), phaseOf(im2, re2), ratio) : phaseOf(im1, re1);
      const correlation = Math.min(Math.sqrt(re1 * re1 + im1 * im1) / signal, mostCorrelation);
      const row = Math.min(WIDTH_STEPS * Math.sqrt(Math.sqrt(1 - correlation)), WIDTH_STEPS - 1e-3);
      const a = (row | 0) * rowLength + CELL * (nearest((rad * phaseSteps) / (2 * Math.PI)) & (phaseSteps - 1));
      const b = a + rowLength;
      const along = row - (row | 0);
      const before = signal;
      kept = table[a] + along * (table[b] - table[a]);
      signal = left / Math.max(kept, LEAST_KEPT);
      re1 = left1Re + signal * (table[a + 1] + along * (table[b + 1] - table[a + 1]));
      im1 = lag1Im[gate] + signal * (table[a + 2] + along * (table[b + 2] - table[a + 2]));
      re2 = left2Re + signal * (table[a + 3] + along * (table[b + 3] - table[a + 3]));
      im2 = lag2Im[gate] + signal * (table[a + 4] + along * (table[b + 4] - table[a + 4]));
      if (Math.abs(signal - before) < SETTLED * signal) break;
    }
    if (kept < (holdsTrees[gate] ? LEAST_KEPT_IN_TREES : LEAST_KEPT)) work.hide(gate, Hidden.all, GateFlag.clutter);
    // Weather cannot be stronger than all that was received.
    const scale = signal > leastSignal ? Math.min((totalH[gate] - noiseH) / signal, 1) : 1;
    work.setSignal(gate, scale * signal, left, powerV[gate] - noiseV * noiseShares[0]);
    lag1Re[gate] = scale * re1;
    lag1Im[gate] = scale * im1;
    lag2Re[gate] = scale * re2;
    lag2Im[gate] = scale * im2;
  }
}
