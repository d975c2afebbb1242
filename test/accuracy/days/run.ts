import { sweepProducts } from "../../support/simulated.ts";
import { TURNS } from "./draw.ts";
import { scoreDay } from "./score.ts";

/** Simulates a day's period, processes it with default settings, and scores its last profile. */
export async function runDay(day) {
  const { product, truths } = await sweepProducts(day.config, TURNS * day.config.scan.cuts[0].beams.length);
  return scoreDay(day, product("wind_profile"), truths);
}
