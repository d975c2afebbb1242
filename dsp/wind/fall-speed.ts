import { rainFallMps } from "../physics/rain.ts";
import { fromDb } from "../physics/units.ts";

const SNOW_MPS = 1;
/** Fainter echoes are cloud, insects or clear air. */
const LEAST_FALLING_DBZ = 0;

/** How fast the scatterers of an echo fall. Both heights are above the antenna. */
export function fallMps(dbz: number, heightM: number, freezingHeightM: number): number {
  if (!(dbz >= LEAST_FALLING_DBZ)) return 0;
  return heightM < freezingHeightM ? rainFallMps(fromDb(dbz)) : SNOW_MPS;
}
