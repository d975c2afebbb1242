// The Doppler spectrum of rain and snow: a normalised gamma distribution of drops (Testud and others 2001) that scatter
// as D⁶ and fall as Atlas and others (1973) give. Above the melting layer each drop is a flake.
import { fromDb } from "../../../dsp/physics/units.ts";
import type { Spectrum } from "./synthesis.ts";
import type { Air } from "./view.ts";

const SIZES = 160;
/** In mass-weighted mean diameters. Larger drops give under 0.3% of the echo. */
const LARGEST_SHARE = 5;
/** Larger drops break up. */
const LARGEST_MM = 8;
/** The spectrum's step, which is also the least that the air is taken to broaden it. */
const STEP_MPS = 0.08;
/** The broadening is followed to 78 dB down. */
const REACH_DEVIATIONS = 6;
/** Drops fall faster in thin air, as its density to the power −0.4 (Foote and du Toit 1969). */
const THIN_AIR_PER_M = 0.4 / 9600;
/** Flakes' speeds then scatter by a fifth of their mean. Plausible. */
const FLAKE_POWER = 0.5;

export interface Fall {
  /** Of the rain that reaches the ground. */
  rainDbz: number;
  heightM: number;
  /** 0 in snow, and 1 in rain. */
  melted: number;
  snowMps: number;
}

const dropMps = (diameterMm: number): number => Math.max(9.65 - 10.3 * Math.exp(-0.6 * diameterMm), 0);

/** The speed at which each size falls, and its share of the echo. */
export function sizesOf(shower: Air["showers"][number], { rainDbz, heightM, melted, snowMps }: Fall) {
  const { intercept_per_m3_mm: intercept, shape } = shower;
  // Z = Nw·Dm⁷·(6/4⁴)·(μ + 5)(μ + 6)/(μ + 4)², and the echo's mean diameter is Dm·(μ + 7)/(μ + 4).
  const meanMm = ((fromDb(rainDbz) * 256 * (shape + 4) ** 2) / (6 * intercept * (shape + 5) * (shape + 6))) ** (1 / 7);
  const echoShare = (shape + 7) / (shape + 4);
  const step = Math.min(LARGEST_SHARE, LARGEST_MM / meanMm) / SIZES;
  const thinAir = Math.exp(THIN_AIR_PER_M * heightM);
  let sum = 0;
  const sizes = Array.from({ length: SIZES }, (_, size) => {
    const diameter = (size + 0.5) * step;
    const share = Math.exp((shape + 6) * Math.log(diameter) - (shape + 4) * diameter);
    const flakeMps = snowMps * (diameter / echoShare) ** FLAKE_POWER;
    sum += share;
    return { share, fallMps: flakeMps + melted * (thinAir * dropMps(diameter * meanMm) - flakeMps) };
  });
  for (const size of sizes) size.share /= sum;
  return sizes;
}

/** As a beam sees them, whose axis has the upward part `up`, in air of that radial velocity and width. */
export function spectrumOf(sizes: ReturnType<typeof sizesOf>, up: number, airMps: number, widthMps: number): Spectrum {
  const steps = sizes.map(({ fallMps }) => (-up * fallMps) / STEP_MPS);
  const first = Math.floor(Math.min(...steps));
  const still = new Float64Array(Math.floor(Math.max(...steps)) - first + 2);
  steps.forEach((step, size) => {
    const below = Math.floor(step);
    still[below - first] += sizes[size].share * (below + 1 - step);
    still[below - first + 1] += sizes[size].share * (step - below);
  });
  const deviation = Math.max(widthMps / STEP_MPS, 1);
  const reach = Math.ceil(REACH_DEVIATIONS * deviation);
  const densities = new Float64Array(still.length + 2 * reach);
  for (let shift = 0; shift <= 2 * reach; shift++) {
    const weight = Math.exp(-0.5 * ((shift - reach) / deviation) ** 2);
    for (let at = 0; at < still.length; at++) densities[at + shift] += weight * still[at];
  }
  return { firstMps: airMps + (first - reach) * STEP_MPS, stepMps: STEP_MPS, densities };
}
