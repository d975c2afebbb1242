import type { Config } from "../../config/schema/index.ts";
import { rainFallMps } from "../physics/rain.ts";
import { fromDb } from "../physics/units.ts";
import { celsiusAt } from "../products/radial-products.ts";

const SNOW_MPS = 1;
/** Fainter echoes are cloud, insects or clear air. */
const LEAST_FALLING_DBZ = 0;

/** How fast the scatterers of an echo fall, at a height above the antenna. */
export function fallMps(config: Config, dbz: number, heightM: number): number {
  if (!(dbz >= LEAST_FALLING_DBZ)) return 0;
  return celsiusAt(config, heightM) > 0 ? rainFallMps(fromDb(dbz)) : SNOW_MPS;
}
