import type { WaveformConfig } from "../../config/schema/scan.ts";
import { RAD_PER_DEG } from "../physics/units.ts";

/** Pulses after which the SZ(8/64) switching code repeats. */
const SZ_PERIOD = 32;
const RANDOM_PERIOD = 256;

/** ψ(m) = −(π/8)·Σ k² over k = 0 to m (Sachidananda and Zrnić 1999). */
export function szPhaseRad(pulse: number): number {
  const m = pulse % SZ_PERIOD;
  return (-Math.PI / 8) * (((m * (m + 1) * (2 * m + 1)) / 6) % 16);
}

/** Sixteen equal steps, which any shifter of four bits makes, drawn by Lehmer's generator. */
const RANDOM_CODE = ((state) =>
  Float64Array.from({ length: RANDOM_PERIOD }, () => {
    state = (state * 48_271) % 2_147_483_647;
    return (Math.PI / 8) * Math.floor((16 * state) / 2_147_483_647);
  }))(20_250_601);

/** The phase to command for a pulse, counted from the start of the code. */
export function codePhaseRad(code: WaveformConfig["phase_code"], pulse: number): number {
  if (code === "none") return 0;
  if (code === "sz-8-64") return szPhaseRad(pulse);
  return code === "random" ? RANDOM_CODE[pulse % RANDOM_PERIOD] : code[pulse % code.length] * RAD_PER_DEG;
}
