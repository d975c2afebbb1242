import type { Config } from "../../config/schema/index.ts";
import { lossDbPerKm } from "../physics/rain.ts";
import type { PhaseProfile } from "./phase-profile.ts";

/** The power laws are made straight at the KDP of 40 mm/h, where most of the loss on a path arises. */
const TYPICAL_KDP_PER_GHZ = 0.27;
/** The power of Z in the loss (Testud et al. 2000). */
const ZPHI_POWER = 0.78;
/** Cells further apart than this each get their own share of the loss. */
const CELL_GAP_GATES = 10;

/** Two-way loss of Z and of ZDR for each degree of PHIDP. */
export function lossesPerDeg({ products: { attenuation }, radar }: Config): { alpha: number; beta: number } {
  const kdp = (TYPICAL_KDP_PER_GHZ * radar.frequency_mhz) / 1000;
  const slope = (kind: "z" | "zdr") => lossDbPerKm(kind, kdp, radar.frequency_mhz) / kdp;
  return { alpha: attenuation.alpha_db_per_deg ?? slope("z"), beta: attenuation.beta_db_per_deg ?? slope("zdr") };
}

/** The nearest sequence that never falls, in place, by pooling adjacent violators. `sizes` is scratch. */
function makeRising(values: Float32Array, sizes: Int32Array): void {
  let pools = 0;
  for (let at = 0; at < values.length; at++) {
    values[pools] = values[at];
    sizes[pools++] = 1;
    for (; pools > 1 && values[pools - 2] > values[pools - 1]; pools--) {
      const size = sizes[pools - 2] + sizes[pools - 1];
      values[pools - 2] += ((values[pools - 1] - values[pools - 2]) * sizes[pools - 1]) / size;
      sizes[pools - 2] = size;
    }
  }
  for (let end = values.length; pools-- > 0; end -= sizes[pools]) values.fill(values[pools], end - sizes[pools], end);
}

/** The phase that rain has added up to each gate. It holds across gaps, and ice adds none, since it hardly absorbs. */
export function accumulatePhase(
  profile: PhaseProfile,
  originDeg: number,
  isLiquid: (gate: number) => boolean,
  sizes: Int32Array,
  out: Float32Array,
): void {
  const { gates, count } = profile;
  const rising = profile.phasesDeg.subarray(0, count);
  makeRising(rising, sizes);
  let [sumDeg, lastDeg] = [0, originDeg];
  for (let gate = 0, at = 0; gate < out.length; gate++) {
    if (at < count && gates[at] === gate) {
      const nowDeg = Math.max(rising[at++], originDeg);
      if (isLiquid(gate)) sumDeg += nowDeg - lastDeg;
      lastDeg = nowDeg;
    }
    out[gate] = sumDeg;
  }
}

/** ZPHI: within each cell, shares the loss that the phase has given out by the measured reflectivity. */
export function shareByReflectivity({ gates, count }: PhaseProfile, dbz: Float32Array, lossDb: Float32Array): void {
  const weightOf = (gate: number) => 10 ** (0.1 * ZPHI_POWER * dbz[gate]) || 0;
  for (let from = 0, to = 1; from < count; from = to++) {
    while (to < count && gates[to] - gates[to - 1] <= CELL_GAP_GATES) to++;
    const beforeDb = lossDb[gates[from]];
    const fading = 1 - 10 ** (-0.1 * ZPHI_POWER * (lossDb[gates[to - 1]] - beforeDb));
    let whole = 0;
    for (let at = from + 1; at < to; at++) whole += weightOf(gates[at]);
    // Their equation for the specific attenuation integrates to this.
    for (let at = from + 1, passed = 0; at < to && whole > 0; at++) {
      passed += weightOf(gates[at]);
      const nowDb = beforeDb - (10 / ZPHI_POWER) * Math.log10(1 - (fading * passed) / whole);
      lossDb.fill(nowDb, gates[at], at + 1 < to ? gates[at + 1] : gates[at] + 1);
    }
  }
}
