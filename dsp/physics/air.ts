// What clear air does to the wave (Fukao and Hamazu 2014, chapters 3 and 7).

import type { Config } from "../../config/schema/index.ts";
import { wavelengthM } from "./propagation.ts";
import { reflectivityPerZ } from "./radar-equation.ts";
import { RAD_PER_DEG, toDb } from "./units.ts";

/** √(γR/M) of dry air. */
const SOUND_MPS_PER_ROOT_K = 20.047;
/** From a half-width at half power to a standard deviation. */
const PER_HALF_WIDTH = 1 / Math.sqrt(2 * Math.LN2);

export const soundMps = (virtualK: number): number => SOUND_MPS_PER_ROOT_K * Math.sqrt(virtualK);
export const virtualTemperatureK = (mps: number): number => (mps / SOUND_MPS_PER_ROOT_K) ** 2;

/** The Z, in mm⁶/m³, of Bragg scatter with a Cn² of 1: η = 0.38 Cn² λ^(−1/3). */
export const zPerCn2 = (dielectricFactor: number, wavelengthM: number): number =>
  (0.38 * wavelengthM ** (-1 / 3)) / reflectivityPerZ(dielectricFactor, wavelengthM);

export const dbzPerCn2Of = (radar: Config["radar"]): number =>
  toDb(zPerCn2(radar.dielectric_factor, wavelengthM(radar.frequency_mhz)));

/** The deviation of angles within a beam, both ways, from its one-way 3 dB widths. */
export const twoWayDeviationRad = (transmitDeg: number, receiveDeg = transmitDeg): number =>
  (PER_HALF_WIDTH * RAD_PER_DEG) / 2 / Math.hypot(1 / transmitDeg, 1 / receiveDeg);

/** The spectrum width that a wind across the beam makes. */
export const beamBroadeningMps = (beamwidthDeg: number, acrossMps: number): number =>
  twoWayDeviationRad(beamwidthDeg) * acrossMps;

/** The same of a shear along a tilted beam. */
export const shearBroadeningMps = (shearPerSecond: number, zenithDeg: number, depthM: number): number =>
  (PER_HALF_WIDTH * shearPerSecond * Math.sin(zenithDeg * RAD_PER_DEG) * depthM) / 2;

/** In stably layered air. */
export const dissipationWPerKg = (varianceM2PerS2: number, buoyancyPerSecond: number): number =>
  0.4 * varianceM2PerS2 * buoyancyPerSecond;
