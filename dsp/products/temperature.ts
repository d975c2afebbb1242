import type { Config } from "../../config/schema/index.ts";

/** That of the standard atmosphere. */
const LAPSE_C_PER_M = 0.0065;

/** The freezing level, as a height above the antenna. */
export const freezingHeightOf = ({ products, site }: Pick<Config, "products" | "site">): number =>
  (products.freezing_level_m ?? 3000) - (site.altitude_m ?? 0);

/** The temperature that the freezing level implies. Both heights are above the antenna. */
export const celsiusAt = (freezingHeightM: number, heightM: number): number =>
  LAPSE_C_PER_M * (freezingHeightM - heightM);
