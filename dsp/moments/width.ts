// Spectrum width from several lags (Meymaris et al. 2009; Torres et al. 2010, section 4). Widths here are shares of vN.

import type { Config } from "../../config/schema/index.ts";
import { normAt, startOf, TO_NEXT } from "../kernels/tiles.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { toDb } from "../physics/units.ts";
import { complexes } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

const WIDEST = 1 / Math.sqrt(3);

/** The hybrid's thresholds by the number of pulses. Under the first of each, that estimator is never chosen. */
const LARGE = {
  pulses: [25, 30, 35, 40, 45, 50, 55, 58, 70, 80, 100, 150, 200, 300],
  shares: [0.161, 0.163, 0.165, 0.168, 0.17, 0.171, 0.173, 0.174, 0.176, 0.177, 0.179, 0.184, 0.185, 0.189],
};
const SMALL = { pulses: [59, 70, 80, 100, 150, 200], shares: [0.073, 0.074, 0.072, 0.073, 0.073, 0.074] };

/** The modified hybrid's, in m/s at a Nyquist velocity of 25 m/s: a row for each SNR. */
const MODIFIED = {
  nyquistMps: 25,
  pulses: [25, 50, 75, 100, 150, 200],
  snrDb: [10, 20, 25, 30],
  large: [
    [4.95, 4.6, 4.45, 4.35, 4.25, 4.1],
    [4.35, 3.85, 3.6, 3.4, 3.15, 3],
    [4.35, 3.85, 3.55, 3.35, 3.15, 2.95],
    [4.25, 3.8, 3.5, 3.4, 3.1, 2.95],
  ],
  medium: [
    [2.85, 2.7, 2.59, 2.5, 2.45, 2.45],
    [2.35, 2.15, 2, 1.9, 1.7, 1.65],
    [2.25, 2.05, 1.95, 1.85, 1.65, 1.6],
    [1.95, 1.5, 1.25, 1.1, 0.95, 0.8],
  ],
  small: [0.8, 0.95, 1.1, 1.25, 1.5, 1.95],
};

const own = { lag2: complexes(), lag3: complexes() };

function interpolated(xs: readonly number[], ys: readonly number[], x: number): number {
  const after = xs.findIndex((known) => known >= x);
  if (after <= 0) return ys[after === 0 ? 0 : ys.length - 1];
  return ys[after - 1] + ((ys[after] - ys[after - 1]) * (x - xs[after - 1])) / (xs[after] - xs[after - 1]);
}

/** From the sizes of the correlation at two lags: |R(m)| = S·exp(−(π·w·m)²/2). */
const between = (near: number, far: number, nearLag: number, farLag: number): number =>
  near > far ? Math.sqrt((2 * Math.log(near / far)) / (farLag ** 2 - nearLag ** 2)) / Math.PI : 0;

interface Lags {
  gate: number;
  signal: number;
  w01: number;
  w12: number;
  w13: number;
  r1: number;
  r2: number;
}

function hybrid(pulses: number): (lags: Lags) => number {
  const [large, small] = [LARGE, SMALL].map((table) =>
    pulses < table.pulses[0] ? -1 : interpolated(table.pulses, table.shares, pulses),
  );
  return ({ signal, r1, r2, w01, w12, w13 }) => {
    // The least-squares slope of ln |R| against the square of the lag, over lags 0, 1 and 2.
    const slope = (7 * Math.log(r2) - 5 * Math.log(signal) - 2 * Math.log(r1)) / 26;
    const w012 = Math.sqrt(-2 * Math.min(slope, 0)) / Math.PI;
    return (w01 + w012) / 2 > large ? w01 : w13 < small ? w13 : w12;
  };
}

/** From the mean change of power between pulses, which is P·√(1 − ρ²) (Melnikov and Doviak 2002). */
function fromPowerChanges(work: Workspace, { gate, signal }: Lags): number {
  const [h, { pulses }] = [work.series(0), work.dwell];
  let change = 0;
  for (let pulse = 1, at = startOf(pulses, gate); pulse < pulses; pulse++, at += TO_NEXT) {
    change += Math.abs(normAt(h, at + TO_NEXT) - normAt(h, at)) / (pulses - 1);
  }
  const power = signal + work.noiseH;
  return between(signal, Math.sqrt(Math.max(power ** 2 - change ** 2, 0)), 0, 1);
}

function modifiedHybrid(work: Workspace): (lags: Lags) => number {
  const atPulses = (row: number[]) => interpolated(MODIFIED.pulses, row, work.dwell.pulses) / MODIFIED.nyquistMps;
  const [larges, mediums, small] = [
    MODIFIED.large.map(atPulses),
    MODIFIED.medium.map(atPulses),
    atPulses(MODIFIED.small),
  ];
  return (lags) => {
    const { w01, w12, w13 } = lags;
    const snrDb = toDb(lags.signal / work.noiseH);
    const medium = interpolated(MODIFIED.snrDb, mediums, snrDb);
    // A wide spectrum hardly ever makes R2 exceed R1 while R3 does too, so such a gate is narrow and R0 has misled.
    if (w01 > interpolated(MODIFIED.snrDb, larges, snrDb) && (w12 > 0 || w13 > 0 || snrDb > 10)) return w01;
    if (w12 > medium) return w12;
    const byPower = snrDb > 20 ? fromPowerChanges(work, lags) : Number.POSITIVE_INFINITY;
    const narrow = byPower < small ? byPower : w13;
    return narrow || ([w13, w12, w01].find((width) => width > 0 && width < medium) ?? 0);
  };
}

/** Replaces the R0/R1 width in each gate that `isPlain`. */
export function estimateWidths(
  work: Workspace,
  method: Config["processing"]["width"],
  isPlain: (gate: number) => boolean,
): void {
  const { powerH, lag1Re, lag1Im } = work.planes;
  const h = work.series(0);
  const lag2 = work.lagProduct(h, h, 2, own.lag2.plane(work));
  const lag3 = work.lagProduct(h, h, 3, own.lag3.plane(work));
  const choose =
    method === "hybrid"
      ? hybrid(work.dwell.pulses)
      : method === "modified-hybrid"
        ? modifiedHybrid(work)
        : ({ w12 }: Lags) => w12;
  const [widths, nyquist] = [work.widths(), nyquistMps(work.wavelengthM, work.timing.prtSeconds[0])];
  for (let gate = 0; gate < work.dwell.gates; gate++) {
    const signal = powerH[gate] - work.noiseH;
    if (!(signal > 0) || !isPlain(gate)) continue;
    const r1 = Math.hypot(lag1Re[gate], lag1Im[gate]);
    const r2 = Math.hypot(lag2.re[gate], lag2.im[gate]);
    const [w01, w12, w13] = [
      between(signal, r1, 0, 1),
      between(r1, r2, 1, 2),
      between(r1, Math.hypot(lag3.re[gate], lag3.im[gate]), 1, 3),
    ];
    widths[gate] = nyquist * Math.min(choose({ gate, signal, r1, r2, w01, w12, w13 }), WIDEST);
  }
}
