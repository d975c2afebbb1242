// The KDP, in °/km, that rain of a given Z and ZDR has. `z` is linear.
import { X_BAND_MHZ } from "../physics/rain.ts";
import { LN_PER_DB } from "../physics/units.ts";

/** At X band, rain takes 1.37e-4·Z^0.78 dB/km (Park et al. 2005), and 0.25 dB for each degree. */
export const KDP_POWER_OF_Z = 0.78;
const X_BAND_KDP_FACTOR = 5.5e-4;

/** 10⁵·KDP/Z as a cubic in ZDR, at each band (Gourley et al. 2009). */
const CUBICS = [
  { belowMhz: 4000, mhz: 2725, terms: [3.696, -1.963, 0.504, -0.051] },
  { belowMhz: 7500, mhz: 5600, terms: [6.746, -2.97, 0.711, -0.079] },
  { belowMhz: Number.POSITIVE_INFINITY, mhz: X_BAND_MHZ, terms: [11.74, -4.02, -0.14, 0.13] },
];
/** The cubics hold between these. */
const LEAST_ZDR_DB = 0.2;
const MOST_ZDR_DB = 3;

export const kdpOfDbz = (dbz: number, frequencyMhz: number): number =>
  (X_BAND_KDP_FACTOR * Math.exp(KDP_POWER_OF_Z * LN_PER_DB * dbz) * frequencyMhz) / X_BAND_MHZ;

export function kdpOfZAndZdr(z: number, zdrDb: number, frequencyMhz: number): number {
  const { mhz, terms } = CUBICS.find(({ belowMhz }) => frequencyMhz < belowMhz) ?? CUBICS[2];
  const db = Math.min(Math.max(zdrDb, LEAST_ZDR_DB), MOST_ZDR_DB);
  return (1e-5 * z * (terms[0] + db * (terms[1] + db * (terms[2] + db * terms[3]))) * frequencyMhz) / mhz;
}
