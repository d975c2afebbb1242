import type { Config } from "../../config/schema/index.ts";
import { lossDbPerKm } from "../physics/rain.ts";
import type { PhaseProfile } from "./phase-profile.ts";

/** The power laws are made straight at the KDP of 40 mm/h, where most of the loss on a path arises. */
const TYPICAL_KDP_PER_GHZ = 0.27;
/** The power of Z in the loss (Testud et al. 2000). */
const ZPHI_POWER = 0.78;
/** Cells further apart than this each get their own share of the loss. */
const CELL_GAP_GATES = 10;
/** The gates behind the rain are those past this share of its phase. */
const BEHIND_SHARE = 0.8;
const LEAST_BEHIND_GATES = 8;
const LEAST_CONSTRAINED_DEG = 20;
const LEAST_LACK_DB = 0.3;
/** In dB/°. More would be a wrong ZDR calibration, which this must not hide. */
const MOST_BETA = 0.15;

const weightOf = (dbz: number): number => 10 ** (0.1 * ZPHI_POWER * dbz) || 0;

/** Two-way loss of Z and of ZDR for each degree of PHIDP. */
export function lossesPerDeg(
  attenuation: Config["products"]["attenuation"],
  frequencyMhz: number,
): { alpha: number; beta: number } {
  const kdp = (TYPICAL_KDP_PER_GHZ * frequencyMhz) / 1000;
  const slope = (kind: "z" | "zdr") => lossDbPerKm(kind, kdp, frequencyMhz) / kdp;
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
  let sumDeg = 0;
  let lastDeg = originDeg;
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
  for (let from = 0, to = 1; from < count; from = to++) {
    while (to < count && gates[to] - gates[to - 1] <= CELL_GAP_GATES) to++;
    const beforeDb = lossDb[gates[from]];
    const fading = 1 - 10 ** (-0.1 * ZPHI_POWER * (lossDb[gates[to - 1]] - beforeDb));
    let whole = 0;
    for (let at = from + 1; at < to; at++) whole += weightOf(dbz[gates[at]]);
    // Their equation for the specific attenuation integrates to this.
    for (let at = from + 1, passed = 0; at < to && whole > 0; at++) {
      passed += weightOf(dbz[gates[at]]);
      const nowDb = beforeDb - (10 / ZPHI_POWER) * Math.log10(1 - (fading * passed) / whole);
      lossDb.fill(nowDb, gates[at], at + 1 < to ? gates[at + 1] : gates[at] + 1);
    }
  }
}

/**
 * Big drops and melting hail take far more ZDR for each degree than rain does. The weather behind them cannot have a
 * negative ZDR, so what it lacks was lost (Smyth and Illingworth 1998). That is given back, shared out by reflectivity.
 */
export function constrainZdr(profile: PhaseProfile, pathDeg: Float32Array, dbz: Float32Array, zdr: Float32Array): void {
  const { gates, count } = profile;
  const wholeDeg = pathDeg[gates[count - 1]];
  let behind = count - LEAST_BEHIND_GATES;
  if (wholeDeg < LEAST_CONSTRAINED_DEG || behind < 1) return;
  while (behind > 1 && pathDeg[gates[behind - 1]] >= BEHIND_SHARE * wholeDeg) behind--;
  const lackDb = Math.min(-profile.medianFrom(behind, zdr), MOST_BETA * wholeDeg);
  if (!(lackDb > LEAST_LACK_DB)) return;
  let whole = 0;
  for (let at = 0; at < behind; at++) whole += weightOf(dbz[gates[at]]);
  for (let gate = gates[0], at = 0, passed = 0; gate < zdr.length && whole > 0; gate++) {
    if (at < behind && gates[at] === gate) passed += weightOf(dbz[gates[at++]]);
    zdr[gate] += (lackDb * passed) / whole;
  }
}
