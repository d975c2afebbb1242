// Velocity-azimuth display (Browning and Wexler 1968): v = a₀ + a₁ cos φ + b₁ sin φ + a₂ cos 2φ + b₂ sin 2φ on each ring.
import type { Config } from "../../config/schema/index.ts";
import { LeastSquares } from "../algebra/least-squares.ts";
import { gateRangeM } from "../data/dwell.ts";
import { type Radial, stepDegOf } from "../data/radial.ts";
import { beamHeightM } from "../physics/propagation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { fallMps } from "./fall-speed.ts";
import { fallingDbz, tracesWind } from "./tracers.ts";

const LEAST_RANGE_M = 500;
const SECTORS = 72;
const LEAST_COVERAGE = 0.45;
/** The second harmonic is fitted where that costs the wind less than this much in deviation. */
const MOST_HARMONIC_COST = 2;
const MOST_ERROR_MPS = 1;
const MOST_RESIDUAL_MPS = 4;
/** Random velocities leave 0.58 of the Nyquist velocity. */
const MOST_RESIDUAL_SHARE = 0.3;
/** Under this elevation a₀ is mostly divergence, and over the second it is vertical motion. */
const [MOST_DIVERGENCE_DEG, LEAST_VERTICAL_DEG] = [25, 45];

export interface WindLevel {
  heightM: number;
  uMps: number;
  vMps: number;
  /** Of the scatterers, so with their fall. */
  wMps: number;
  divergencePerSecond: number;
  residualMps: number;
  errorMps: number;
  coverage: number;
}

/** A ray's mean velocity in one layer, which may be folded. */
interface Sample {
  rad: number;
  velocityMps: number;
  nyquistMps: number;
}

const folded = (velocityMps: number, nyquistMps: number): number =>
  velocityMps - 2 * nyquistMps * Math.round(velocityMps / (2 * nyquistMps));
const harmonics = (rad: number): number[] => [1, Math.cos(rad), Math.sin(rad), Math.cos(2 * rad), Math.sin(2 * rad)];
const modelAt = (values: ArrayLike<number>, rad: number): number =>
  harmonics(rad).reduce((sum, term, at) => sum + term * (values[at] ?? 0), 0);

function circularMeanMps(velocitiesMps: number[], nyquistMps: number): { meanMps: number; agreement: number } {
  let [re, im] = [0, 0];
  for (const mps of velocitiesMps) {
    re += Math.cos((Math.PI * mps) / nyquistMps);
    im += Math.sin((Math.PI * mps) / nyquistMps);
  }
  return { meanMps: (nyquistMps * Math.atan2(im, re)) / Math.PI, agreement: Math.hypot(re, im) / velocitiesMps.length };
}

/** A first guess from the steps between rays a few degrees apart, which are too small to fold. Then a₀ is what is left. */
function firstGuess(samples: Sample[], lagDeg: number): number[] | undefined {
  const fit = new LeastSquares(2);
  for (let at = 0, ahead = 0; at < samples.length; at++) {
    while (ahead < samples.length && samples[ahead].rad - samples[at].rad < lagDeg * RAD_PER_DEG) ahead++;
    const [a, b] = [samples[at], samples[ahead]];
    if (!b || b.rad - a.rad > 2.5 * lagDeg * RAD_PER_DEG || Math.abs(b.nyquistMps / a.nyquistMps - 1) > 0.02) continue;
    fit.add(
      [Math.cos(b.rad) - Math.cos(a.rad), Math.sin(b.rad) - Math.sin(a.rad)],
      folded(b.velocityMps - a.velocityMps, a.nyquistMps),
    );
  }
  const wind = fit.solve()?.values;
  if (!wind) return undefined;
  const left = samples.map(({ rad, velocityMps }) => velocityMps - modelAt([0, ...wind], rad));
  return [circularMeanMps(left, samples[samples.length >> 1].nyquistMps).meanMps, ...wind];
}

/** Unfolds each sample to the model and fits it again, with outliers such as ground echoes left out. */
function refine(samples: Sample[], guess: ArrayLike<number>) {
  let model = guess;
  for (let round = 0; ; round++) {
    const misses = samples.map(({ rad, velocityMps, nyquistMps }) =>
      folded(velocityMps - modelAt(model, rad), nyquistMps),
    );
    const sizes = misses.map(Math.abs).sort((a, b) => a - b);
    const mostMps = Math.max(4 * sizes[sizes.length >> 1], 1);
    const [fit, sectors] = [new LeastSquares(5), new Set<number>()];
    samples.forEach(({ rad }, at) => {
      if (Math.abs(misses[at]) > mostMps) return;
      fit.add(harmonics(rad), modelAt(model, rad) + misses[at]);
      sectors.add(Math.floor((rad * SECTORS) / (2 * Math.PI)));
    });
    const [plain, full] = [fit.solve(3), fit.solve(5)];
    if (!plain) return undefined;
    const spread = (solution: typeof plain) => Math.hypot(solution.spreadOf([0, 1]), solution.spreadOf([0, 0, 1]));
    const chosen = full && round > 0 && spread(full) < MOST_HARMONIC_COST * spread(plain) ? full : plain;
    model = chosen.values;
    if (round < 4) continue;
    // Rays within one sector share their errors.
    return {
      ...chosen,
      errorMps: chosen.residual * spread(chosen) * Math.sqrt(fit.count / sectors.size),
      coverage: sectors.size / SECTORS,
      missMps: sizes[sizes.length >> 1],
    };
  }
}

function fitRing(samples: Sample[]) {
  samples.sort((a, b) => a.rad - b.rad);
  const guesses = [4, 12, 25].map((lagDeg) => firstGuess(samples, lagDeg)).filter((guess) => guess !== undefined);
  const fits = guesses.map((guess) => refine(samples, guess)).filter((fit) => fit !== undefined);
  return fits.sort((a, b) => a.missMps - b.missMps).at(0);
}

/** The wind in each layer that a PPI crosses. Values are NaN where the ring is too bare or too rough. */
export function vadProfile(
  settings: Config["products"]["wind"],
  freezingHeightM: number,
  radials: readonly Radial[],
): WindLevel[] {
  const { height_step_m: stepM, max_range_m: mostRangeM } = settings;
  const elevationDeg = radials.reduce((sum, radial) => sum + radial.elevationDeg, 0) / radials.length;
  const [level, up] = [Math.cos(elevationDeg * RAD_PER_DEG), Math.sin(elevationDeg * RAD_PER_DEG)];
  const [first] = radials;
  const sectorsPerRay = Math.max((SECTORS * stepDegOf(radials, "azimuthDeg")) / 360, 1);
  const layers = new Map<number, number[]>();
  for (let gate = 0; gate < first.gates; gate++) {
    const rangeM = gateRangeM(first, gate);
    const layer = Math.round(beamHeightM(rangeM, elevationDeg) / stepM);
    if (rangeM >= LEAST_RANGE_M && rangeM <= mostRangeM && layer > 0)
      layers.set(layer, [...(layers.get(layer) ?? []), gate]);
  }
  return [...layers].map(([layer, gates]) => {
    const samples: Sample[] = [];
    let [dbzSum, dbzCount] = [0, 0];
    for (const radial of radials) {
      const { fields, azimuthDeg, nyquistMps } = radial;
      const seen = gates.filter((gate) => Number.isFinite(fields.VRADH?.[gate]) && tracesWind(radial, gate));
      const { meanMps, agreement } = circularMeanMps(
        seen.map((gate) => fields.VRADH?.[gate] ?? 0),
        nyquistMps,
      );
      if (agreement > 0.5) samples.push({ rad: azimuthDeg * RAD_PER_DEG, velocityMps: meanMps, nyquistMps });
      const dbz = fallingDbz(radial, seen[seen.length >> 1]);
      if (Number.isFinite(dbz)) [dbzSum, dbzCount] = [dbzSum + dbz, dbzCount + 1];
    }
    const heightM = layer * stepM;
    const fit = samples.length >= 8 ? fitRing(samples) : undefined;
    const coverage = (fit?.coverage ?? 0) * sectorsPerRay;
    const mostResidualMps = Math.min(MOST_RESIDUAL_MPS, MOST_RESIDUAL_SHARE * first.nyquistMps);
    const isGood =
      fit && coverage >= LEAST_COVERAGE && fit.residual <= mostResidualMps && fit.errorMps / level <= MOST_ERROR_MPS;
    const [a0, a1, b1] = isGood ? fit.values : [Number.NaN, Number.NaN, Number.NaN];
    const rangeM = (gateRangeM(first, gates[0]) + gateRangeM(first, gates[gates.length - 1])) / 2;
    const outflowMps = a0 + fallMps(dbzSum / dbzCount, heightM, freezingHeightM) * up;
    return {
      heightM,
      uMps: b1 / level,
      vMps: a1 / level,
      wMps: elevationDeg >= LEAST_VERTICAL_DEG ? a0 / up : Number.NaN,
      divergencePerSecond: elevationDeg <= MOST_DIVERGENCE_DEG ? (2 * outflowMps) / (rangeM * level ** 2) : Number.NaN,
      residualMps: fit?.residual ?? Number.NaN,
      errorMps: (fit?.errorMps ?? Number.NaN) / level,
      coverage: Math.min(coverage, 1),
    };
  });
}
