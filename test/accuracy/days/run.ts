import { sweepProducts } from "../../support/simulated.ts";
import { TURNS } from "./draw.ts";
import { scoreDay } from "./score.ts";

/** Simulates a day's period, processes it with default settings, and scores its last profile. */
export async function runDay(day) {
  // As one turn, the period is spared the profiles that a live radar makes on the way.
  const asOneTurn = (radial) => Object.assign(radial, { scan: { ...radial.scan, volume: 0 } });
  const { product, truths } = await sweepProducts(day.config, TURNS * day.config.scan.cuts[0].beams.length, asOneTurn);
  return scoreDay(day, product("wind_profile"), truths);
}
