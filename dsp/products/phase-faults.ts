// What the phase shows to be wrong with the radar. Rain can only add phase, and its Z and ZDR say how much: their
// self-consistency. Limits with no other source are from the study `phaseFaults` of test/accuracy.

import type { Radial } from "../data/radial.ts";
import { wrapPhaseDeg } from "../physics/angles.ts";
import { X_BAND_MHZ } from "../physics/rain.ts";
import { fromDb, toDb } from "../physics/units.ts";
import type { PhaseProfile } from "./phase-profile.ts";
import { KDP_POWER_OF_Z, kdpOfDbz, kdpOfZAndZdr } from "./self-consistency.ts";

export type PhaseFault = NonNullable<Radial["phaseFault"]>;

/** Colder gates may hold ice or wet snow, whose phase follows other laws. */
const LEAST_RAIN_C = 3;
/** Hail, and rain that fills the beam unevenly, have less. */
const LEAST_RAIN_RHOHV = 0.94;
/** A ray's phase must change by more than backscatter can at X band, to count. */
const LEAST_CHANGE_DEG = 12;
/** Propagation changes the phase over kilometres. A fall within this length is an edge between two kinds of echo. */
const EDGE_M = 500;
/** Where KDP is under this at X band, Z must account for that share of the fall, which the Z of ice does not. */
const MOST_FALLING_KDP = -0.25;
const LEAST_EXPLAINED_SHARE = 0.25;
/** The rays' changes are summed. The sense is wrong once the sum is this far under 0. */
const REVERSED_DEG = 20;
/** The sum is kept within these, so that it takes several rays to overturn and no more. */
const MOST_FALLEN_DEG = 60;
const MOST_RISEN_DEG = 200;
const REVERSED_HOLD_SECONDS = 3600;
/** At X band. Z is judged only in rain with more KDP, whose drops vary least. */
const LEAST_JUDGED_KDP = 0.8;
/** KDP must stand this many errors over 0, or the gates that are judged are those whose noise rose. */
const LEAST_KDP_ERRORS = 1.5;
/** A path that peaks under this is not heavy rain under any loss that leaves the radar of use. Its phase is from sidelobes or the noise. */
const LEAST_JUDGED_DBZ = 30;
/** Rain has a ZDR between these. */
const LEAST_RAIN_ZDR_DB = 0;
const MOST_RAIN_ZDR_DB = 4;
/** It is judged over at least this much phase, and stops at that much, before errors in the attenuation add up. */
const LEAST_JUDGED_DEG = 15;
const MOST_JUDGED_DEG = 50;
/** Drop sizes alone make Z seem this much too low. */
const LEAST_LOSS_DB = 1.7;
/** So much of a rise may be the backscatter phase of big drops. */
const BACKSCATTER_DEG = 8;
/** One ray must show this much more, for its noise. Neighbours share that out. */
const LOSS_NOISE_DB = 1.6;
const NEIGHBOURS = 6;
/** Rays whose losses differ by more lie on two sides of a blockage's edge. */
const MOST_NEIGHBOUR_STEP_DB = 2.5;
/** Small drops lower Z too, and they lower ZDR with it. So the loss must show in this share with ZDR allowed for. */
const LEAST_ZDR_SHARE = 0.5;

/** One ray's measured Z and ZDR, as means along it, and its other values by gate. */
export interface RainPath {
  profile: PhaseProfile;
  originDeg: number;
  dbz: Float32Array;
  zdr: Float32Array;
  rhohv: Float32Array;
  kdp: Float32Array;
  kdpError: Float32Array;
  celsius: Float32Array;
  /** Not NaN in the bright band. */
  excessDb: Float32Array;
}

export class PhaseCheck {
  readonly #frequencyMhz: number;
  readonly #losses: { alpha: number; beta: number };
  #balanceDeg = 0;
  #balanceSeconds = 0;
  #lossesDb: number[] = [];

  /** `losses` are those of rain, in dB/°, whether or not the products correct for them. */
  constructor(frequencyMhz: number, losses: { alpha: number; beta: number }) {
    this.#frequencyMhz = frequencyMhz;
    this.#losses = losses;
  }

  /** Call it with the fitted phases. */
  faultOf(radial: Radial, path: RainPath): PhaseFault | undefined {
    if (this.#isReversed(radial, path)) return { kind: "reversed" };
    const { db: lossDb, doubtDb } = this.#lossOf(radial, path);
    const neighbours = this.#lossesDb.filter((db) => Math.abs(db - lossDb) <= MOST_NEIGHBOUR_STEP_DB);
    this.#lossesDb = Number.isNaN(lossDb) ? [] : [lossDb, ...neighbours].slice(0, NEIGHBOURS);
    const rays = this.#lossesDb.length;
    const meanDb = this.#lossesDb.reduce((sum, db) => sum + db, 0) / rays;
    return meanDb - doubtDb >= LEAST_LOSS_DB + LOSS_NOISE_DB / rays ? { kind: "loss", lossDb: meanDb } : undefined;
  }

  /** The sense is the receiver's, so what one ray shows holds for the rest. */
  #isReversed({ gateSpacingM, timeUnixSeconds, fields }: Radial, path: RainPath): boolean {
    const { gates, phasesDeg, count } = path.profile;
    let changeDeg = 0;
    for (let at = 1; at < count; at++) if (isRain(path, at)) changeDeg += phasesDeg[at] - phasesDeg[at - 1];
    if (changeDeg <= -LEAST_CHANGE_DEG && fields.PHIDP)
      changeDeg = Math.min(changeDeg + steepestFallDeg(path.profile, fields.PHIDP, gateSpacingM), 0);
    let explainedDeg = 0;
    for (let at = 1; at < count && changeDeg <= -LEAST_CHANGE_DEG; at++) {
      if (!(path.kdp[gates[at]] <= (MOST_FALLING_KDP * this.#frequencyMhz) / X_BAND_MHZ) || !isRain(path, at)) continue;
      const dbz = path.dbz[gates[at]] + this.#losses.alpha * Math.max(phasesDeg[0] - phasesDeg[at], 0);
      explainedDeg += (kdpOfDbz(dbz, this.#frequencyMhz) * gateSpacingM) / 500;
    }
    if (Math.abs(timeUnixSeconds - this.#balanceSeconds) > REVERSED_HOLD_SECONDS) this.#balanceDeg = 0;
    if (Math.abs(changeDeg) >= LEAST_CHANGE_DEG && explainedDeg >= -LEAST_EXPLAINED_SHARE * changeDeg) {
      this.#balanceDeg = Math.min(Math.max(this.#balanceDeg + changeDeg, -MOST_FALLEN_DEG), MOST_RISEN_DEG);
      this.#balanceSeconds = timeUnixSeconds;
    }
    return this.#balanceDeg <= -REVERSED_DEG;
  }

  /** How much more Z the rain would need to add the phase that it does. NaN where it adds too little to tell. */
  #lossOf({ gateSpacingM }: Radial, path: RainPath): { db: number; doubtDb: number } {
    const { gates, phasesDeg, count } = path.profile;
    const { alpha, beta } = this.#losses;
    const mhz = this.#frequencyMhz;
    let risenDeg = 0;
    let ofZ = 0;
    let ofZdr = 0;
    let mostDbz = 0;
    for (let at = 1; at < count && phasesDeg[at] - path.originDeg <= MOST_JUDGED_DEG; at++) {
      const gate = gates[at];
      if (!(path.kdp[gate] >= (LEAST_JUDGED_KDP * mhz) / X_BAND_MHZ) || !isRain(path, at)) continue;
      if (path.kdp[gate] < LEAST_KDP_ERRORS * path.kdpError[gate]) continue;
      const pathDeg = Math.max(phasesDeg[at] - path.originDeg, 0);
      const [dbz, zdrDb] = [path.dbz[gate] + alpha * pathDeg, path.zdr[gate] + beta * pathDeg];
      // Such a ZDR is not that of rain, or the path has taken more than the phase says.
      if (zdrDb < LEAST_RAIN_ZDR_DB || zdrDb > MOST_RAIN_ZDR_DB) continue;
      risenDeg += phasesDeg[at] - phasesDeg[at - 1];
      mostDbz = Math.max(mostDbz, dbz);
      ofZ += kdpOfDbz(dbz, mhz);
      ofZdr += kdpOfZAndZdr(fromDb(dbz), zdrDb, mhz);
    }
    if (risenDeg < LEAST_JUDGED_DEG || mostDbz < LEAST_JUDGED_DBZ) return { db: Number.NaN, doubtDb: 0 };
    const measured = (500 * risenDeg) / gateSpacingM;
    return {
      db: Math.min(toDb(measured / ofZ) / KDP_POWER_OF_Z, toDb(measured / ofZdr) / LEAST_ZDR_SHARE),
      doubtDb: toDb(risenDeg / (risenDeg - BACKSCATTER_DEG)) / KDP_POWER_OF_Z,
    };
  }
}

/** Whether the step of phase that ends at the profile's gate `at` lies in plain rain. */
function isRain({ profile: { gates }, celsius, rhohv, dbz, excessDb }: RainPath, at: number): boolean {
  const gate = gates[at];
  return (
    gate - gates[at - 1] <= 3 &&
    celsius[gate] >= LEAST_RAIN_C &&
    rhohv[gate] >= LEAST_RAIN_RHOHV &&
    Number.isNaN(excessDb[gate]) &&
    !Number.isNaN(dbz[gate])
  );
}

/** The most that the measured phase falls from its mean over one `EDGE_M` to that over the next. The fit has smeared such edges. */
function steepestFallDeg(
  { gates, phasesDeg, count }: PhaseProfile,
  measuredDeg: Float32Array,
  gateSpacingM: number,
): number {
  const span = Math.max(Math.round(EDGE_M / gateSpacingM), 1);
  const unwrappedAt = (at: number) => phasesDeg[at] + (wrapPhaseDeg(measuredDeg[gates[at]] - phasesDeg[at]) || 0);
  let steepestDeg = 0;
  for (let edge = span; edge + span <= count; edge++) {
    let fallDeg = 0;
    for (let step = 0; step < span; step++) fallDeg += (unwrappedAt(edge - 1 - step) - unwrappedAt(edge + step)) / span;
    steepestDeg = Math.max(steepestDeg, fallDeg);
  }
  return steepestDeg;
}
