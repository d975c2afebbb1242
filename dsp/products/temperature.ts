import type { Config } from "../../config/schema/index.ts";

/** That of the standard atmosphere. */
const LAPSE_C_PER_M = 0.0065;

/** Above the sea, on a summer's day in middle latitudes. */
const USUAL_FREEZING_LEVEL_M = 3000;

/** The freezing level above the antenna: the one that is set, or else the top of a melting layer that was found. */
export function freezingHeightOf(
  { products, site }: Pick<Config, "products" | "site">,
  layer?: { topM: number },
): number {
  if (products.freezing_level_m === null && layer) return layer.topM;
  return (products.freezing_level_m ?? USUAL_FREEZING_LEVEL_M) - (site.altitude_m ?? 0);
}

/** The temperature that the freezing level implies. Both heights are above the antenna. */
export const celsiusAt = (freezingHeightM: number, heightM: number): number =>
  LAPSE_C_PER_M * (freezingHeightM - heightM);
