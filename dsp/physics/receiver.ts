// A rectangular pulse through a Gaussian filter (Doviak and Zrnić 1979). `product` is the 6 dB bandwidth times the pulse width.
import { fromDb } from "./units.ts";

const BOLTZMANN_J_PER_K = 1.380649e-23;
const ROOM_K = 290;
const GROUND_PICKUP_K = 36;
const A = Math.PI / (2 * Math.sqrt(Math.LN2));

/** By its series in positive terms, which cannot cancel. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = 0;
  for (let n = 0, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); term *= (2 * x * x) / (2 * ++n + 1)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** The voltage of a point target's echo, that many pulse lengths from its peak, over that with no filter. */
export const rangeWeight = (offsetPulses: number, product: number): number =>
  (erf(A * product * (offsetPulses + 0.5)) - erf(A * product * (offsetPulses - 0.5))) / 2;

/** The share of weather's power that the filter passes: the integral of the weight's square, in closed form. */
export function bandwidthGain(product: number): number {
  const s = (A * product) / Math.SQRT2;
  return erf(s) - (1 - Math.exp(-s * s)) / (s * Math.sqrt(Math.PI));
}

export const noiseBandwidthHz = (sixDbBandwidthHz: number): number =>
  (sixDbBandwidthHz * Math.sqrt(Math.PI / (2 * Math.LN2))) / 2;

/** The sky, with what the sidelobes take from the ground (Fukao and Hamazu 2014, chapter 5). */
export const antennaTemperatureK = (skyK: number): number => skyK * (1 - GROUND_PICKUP_K / ROOM_K) + GROUND_PICKUP_K;

/** At the receiver's input, behind a loss at room temperature. */
export const systemTemperatureK = (antennaK: number, lossDb: number, noiseFigureDb: number): number =>
  (antennaK - ROOM_K) / fromDb(lossDb) + ROOM_K * fromDb(noiseFigureDb);

export const noisePowerW = (temperatureK: number, bandwidthHz: number): number =>
  BOLTZMANN_J_PER_K * temperatureK * bandwidthHz;
