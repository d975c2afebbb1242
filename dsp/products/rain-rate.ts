import type { Config } from "../../config/schema/index.ts";
import { EchoClass } from "../data/radial.ts";
import { rateOfKdp, rateOfZ, relationsOf, waterOfKdp, waterOfZ, withZdr, X_BAND_MHZ, Z_R } from "../physics/rain.ts";
import { fromDb, LN_PER_DB } from "../physics/units.ts";
import { kdpOfDbz } from "./self-consistency.ts";

/** The blend moves from Z to KDP between these values of KDP at X band, and only where Z bears KDP out. */
const [BLEND_FROM_KDP, BLEND_TO_KDP] = [0.4, 1];
const LEAST_KDP_DBZ = 32;
/** KDP is trusted while its error is under this at X band, or under that share of the KDP that Z implies (study `phaseFaults`). */
const TRUSTED_KDP_ERROR = 0.3;
const TRUSTED_KDP_SHARE = 0.7;
/** The relations with ZDR run wild outside the range that rain has. */
const [LEAST_ZDR_DB, MOST_ZDR_DB] = [0, 4];
/** Where no band was found to correct by, melting snow still looks heavier than it is (Giangrande and Ryzhkov 2008). */
const WET_SNOW_SHARE = 0.6;

export interface Gate {
  dbz: number;
  zdrDb: number;
  kdp: number;
  kdpError: number;
  named: number;
  /** What the bright band adds to Z, and NaN outside it. */
  excessDb: number;
}

/** Writes a gate's rate, in mm/h, and its liquid water, in g/m³. Snow has a melted rate, and no liquid. */
export type RainEstimator = (gate: Gate, out: { rate: number; water: number }) => void;

/** A power law of Z as a function of dBZ, which takes one exponential and no power. */
function ofDbz(law: (z: number) => number): (dbz: number) => number {
  const factor = law(1);
  const lnPerDb = Math.log(law(10) / factor) / 10;
  return (dbz) => factor * Math.exp(lnPerDb * dbz);
}

export function rainEstimatorOf(rain: Config["products"]["rain"], mhz: number, isDual: boolean): RainEstimator {
  const zR = typeof rain.z_r === "string" ? Z_R[rain.z_r] : rain.z_r;
  const relations = relationsOf(mhz);
  const estimator = isDual ? rain.estimator : "z";
  const [rainRate, snowRate] = [zR, Z_R.snow].map((relation) => ofDbz((z) => rateOfZ(z, relation)));
  const water = ofDbz(waterOfZ);
  return ({ dbz, zdrDb, kdp, kdpError, named, excessDb }, out) => {
    if (rain.estimator === "blended" && !Number.isNaN(excessDb)) {
      const rainDbz = Math.min(dbz - excessDb, rain.max_dbz);
      out.rate = rainRate(rainDbz);
      out.water = named === EchoClass.drySnow || named === EchoClass.iceCrystals ? 0 : water(rainDbz);
      return;
    }
    const cappedDbz = Math.min(dbz, rain.max_dbz);
    const rising = Math.max(kdp, 0);
    if (estimator === "z-zdr" || estimator === "kdp-zdr") {
      const zdr = Math.exp(LN_PER_DB * Math.min(Math.max(zdrDb, LEAST_ZDR_DB), MOST_ZDR_DB));
      const z = fromDb(cappedDbz);
      const isOfZ = estimator === "z-zdr";
      out.rate = withZdr(isOfZ ? relations.rateZ : relations.rateKdp, isOfZ ? z : rising, zdr);
      out.water = withZdr(isOfZ ? relations.waterZ : relations.waterKdp, isOfZ ? z : rising, zdr);
      return;
    }
    const isFrozen = named === EchoClass.drySnow || named === EchoClass.iceCrystals || named === EchoClass.graupel;
    if (estimator === "blended" && (isFrozen || named === EchoClass.wetSnow)) {
      out.rate = isFrozen ? snowRate(cappedDbz) : WET_SNOW_SHARE * rainRate(cappedDbz);
      out.water = isFrozen ? 0 : WET_SNOW_SHARE * water(cappedDbz);
      return;
    }
    let share = estimator === "kdp" ? 1 : 0;
    if (estimator === "blended" && dbz >= LEAST_KDP_DBZ && !Number.isNaN(kdp)) {
      const along = ((kdp * X_BAND_MHZ) / mhz - BLEND_FROM_KDP) / (BLEND_TO_KDP - BLEND_FROM_KDP);
      share = named === EchoClass.hail ? 1 : Math.min(Math.max(along, 0), 1);
      if (share > 0 && named !== EchoClass.hail) {
        // The trust is gone at one and a half times the trusted error.
        const trusted = Math.max((TRUSTED_KDP_ERROR * mhz) / X_BAND_MHZ, TRUSTED_KDP_SHARE * kdpOfDbz(cappedDbz, mhz));
        share *= Math.min(Math.max(3 - (2 * kdpError) / trusted, 0), 1);
      }
    }
    out.rate = (share < 1 ? (1 - share) * rainRate(cappedDbz) : 0) + (share > 0 ? share * rateOfKdp(rising, mhz) : 0);
    out.water = (share < 1 ? (1 - share) * water(cappedDbz) : 0) + (share > 0 ? share * waterOfKdp(rising, mhz) : 0);
  };
}
