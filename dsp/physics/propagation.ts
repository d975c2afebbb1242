import { RAD_PER_DEG } from "./units.ts";

const LIGHT_MPS = 299_792_458;
const EFFECTIVE_EARTH_RADIUS_M = (4 / 3) * 6_371_000;

export const wavelengthM = (frequencyMhz: number): number => LIGHT_MPS / (frequencyMhz * 1e6);

export const nyquistMps = (wavelengthM: number, prtSeconds: number): number => wavelengthM / (4 * prtSeconds);

export const unambiguousRangeM = (prtSeconds: number): number => (LIGHT_MPS * prtSeconds) / 2;

/** Height of the beam above the antenna, on the 4/3 earth. */
export function beamHeightM(rangeM: number, elevationDeg: number, radiusM = EFFECTIVE_EARTH_RADIUS_M): number {
  return Math.sqrt(rangeM ** 2 + radiusM ** 2 + 2 * rangeM * radiusM * Math.sin(elevationDeg * RAD_PER_DEG)) - radiusM;
}

/** The same for each gate, with the sine taken once. */
export function fillBeamHeightsM(
  { firstGateM, gateSpacingM }: { firstGateM: number; gateSpacingM: number },
  elevationDeg: number,
  out: Float32Array,
): void {
  const [radiusM, sine] = [EFFECTIVE_EARTH_RADIUS_M, Math.sin(elevationDeg * RAD_PER_DEG)];
  for (let gate = 0, rangeM = firstGateM; gate < out.length; gate++, rangeM += gateSpacingM)
    out[gate] = Math.sqrt(rangeM * (rangeM + 2 * radiusM * sine) + radiusM * radiusM) - radiusM;
}

/** Distance over the ground to the point under the beam. It is negative past the zenith. */
export const groundRangeM = (rangeM: number, elevationDeg: number): number =>
  EFFECTIVE_EARTH_RADIUS_M *
  Math.atan2(
    rangeM * Math.cos(elevationDeg * RAD_PER_DEG),
    EFFECTIVE_EARTH_RADIUS_M + rangeM * Math.sin(elevationDeg * RAD_PER_DEG),
  );

/** Where the beam must point to reach a height over a point on the ground. */
export function sightOf(groundM: number, heightM: number): { rangeM: number; elevationDeg: number } {
  const [arcRad, radiusM] = [groundM / EFFECTIVE_EARTH_RADIUS_M, EFFECTIVE_EARTH_RADIUS_M + heightM];
  const [acrossM, upM] = [radiusM * Math.sin(arcRad), radiusM * Math.cos(arcRad) - EFFECTIVE_EARTH_RADIUS_M];
  return { rangeM: Math.sqrt(acrossM ** 2 + upM ** 2), elevationDeg: Math.atan2(upM, acrossM) / RAD_PER_DEG };
}

/**
 * Two-way loss to oxygen and water vapour at sea level: 15 °C, 1013 hPa, 7.5 g/m³ (Fukao and Hamazu 2014, chapter 6).
 * The oxygen term holds below 57 GHz.
 */
function gasLossesDbPerKm(frequencyMhz: number): { oxygen: number; vapour: number } {
  const f = frequencyMhz / 1000;
  const vapourGramsPerM3 = 7.5;
  const oxygen = (7.19e-3 + 6.09 / (f ** 2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * 1e-3;
  const lines = 3.6 / ((f - 22.2) ** 2 + 8.5) + 10.6 / ((f - 183.3) ** 2 + 9) + 8.9 / ((f - 325.4) ** 2 + 26.3);
  const vapour = (0.05 + 0.0021 * vapourGramsPerM3 + lines) * vapourGramsPerM3 * 1e-4;
  return { oxygen: 2 * oxygen * f ** 2, vapour: 2 * vapour * f ** 2 };
}

export function gasLossDbPerKm(frequencyMhz: number): number {
  const { oxygen, vapour } = gasLossesDbPerKm(frequencyMhz);
  return oxygen + vapour;
}

/** The heights over which each loss falls by e, as ITU-R P.676 first gave them for rainy air. */
const OXYGEN_HEIGHT_M = 6000;
const VAPOUR_HEIGHT_M = 2100;
/** The beam is taken as this many straight pieces, along each of which the loss sums exactly. */
const GAS_PIECES = 4;

/** The two-way loss out to a range, from an antenna at that altitude. */
export function gasPathLossDb(frequencyMhz: number, altitudeM: number, elevationDeg: number, rangeM: number): number {
  const { oxygen, vapour } = gasLossesDbPerKm(frequencyMhz);
  const meanShare = (fromM: number, toM: number, scaleM: number) => {
    const rise = (toM - fromM) / scaleM;
    return Math.exp(-fromM / scaleM) * (rise === 0 ? 1 : -Math.expm1(-rise) / rise);
  };
  let [sum, fromM] = [0, Math.max(altitudeM, 0)];
  for (let piece = 1; piece <= GAS_PIECES; piece++) {
    const toM = Math.max(altitudeM + beamHeightM((rangeM * piece) / GAS_PIECES, elevationDeg), 0);
    sum += oxygen * meanShare(fromM, toM, OXYGEN_HEIGHT_M) + vapour * meanShare(fromM, toM, VAPOUR_HEIGHT_M);
    fromM = toM;
  }
  return (sum / GAS_PIECES) * (rangeM / 1000);
}
