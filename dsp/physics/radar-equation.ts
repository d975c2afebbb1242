// SI units, with gains and losses as power ratios. Beam widths are one-way, at half power (Fukao and Hamazu 2014, chapter 3).
import { toDb } from "./units.ts";

const SPHERE = 4 * Math.PI;

export const fluxWPerM2 = (powerW: number, gain: number, rangeM: number): number =>
  (powerW * gain) / (SPHERE * rangeM ** 2);

const apertureM2 = (gain: number, wavelengthM: number): number => (gain * wavelengthM ** 2) / SPHERE;

export interface Link {
  powerW: number;
  wavelengthM: number;
  transmitGain: number;
  receiveGain: number;
}

/** One way (Friis 1946). */
export const friisPowerW = (link: Link, rangeM: number): number =>
  fluxWPerM2(link.powerW, link.transmitGain, rangeM) * apertureM2(link.receiveGain, link.wavelengthM);

/** By way of a point target. With one range, it is the monostatic equation. */
export const pointTargetPowerW = (link: Link, crossSectionM2: number, outM: number, backM = outM): number =>
  friisPowerW(
    { ...link, powerW: fluxWPerM2(link.powerW, link.transmitGain, outM) * crossSectionM2, transmitGain: 1 },
    backM,
  );

/** For a sphere much larger than the wavelength. */
export const sphereCrossSectionM2 = (diameterM: number): number => (Math.PI * diameterM ** 2) / 4;

export const plateCrossSectionM2 = (areaM2: number, wavelengthM: number): number =>
  (SPHERE * areaM2 ** 2) / wavelengthM ** 2;

/** A triangular trihedral on its axis, by the length of the three edges that meet in its corner. */
export const trihedralCrossSectionM2 = (innerEdgeM: number, wavelengthM: number): number =>
  plateCrossSectionM2(innerEdgeM ** 2 / Math.sqrt(3), wavelengthM);

/** η, in m² for each m³, of 1 mm⁶/m³. */
export const reflectivityPerZ = (dielectricFactor: number, wavelengthM: number): number =>
  (1e-18 * Math.PI ** 5 * dielectricFactor) / wavelengthM ** 4;

/** The cross-section of a Gaussian beam that is full of scatterers, for each unit of η and each metre of depth. */
export const beamAreaM2 = (beamwidthRad: number, rangeM: number): number =>
  (Math.PI * (rangeM * beamwidthRad) ** 2) / (8 * Math.LN2);

/** Probert-Jones (1962): the beam's volume as one point target. */
export const weatherPowerW = (
  link: Link,
  beamwidthRad: number,
  depthM: number,
  reflectivityPerM: number,
  rangeM: number,
): number => pointTargetPowerW(link, reflectivityPerM * beamAreaM2(beamwidthRad, rangeM) * depthM, rangeM);

export const toDbm = (powerW: number): number => toDb(powerW) + 30;

/** 2D²/λ, for the dish whose beam is 1.27λ/D wide. */
export const farFieldM = (beamwidthRad: number, wavelengthM: number): number =>
  2 * wavelengthM * (1.27 / beamwidthRad) ** 2;
