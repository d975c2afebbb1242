// What an echo's own features say of it, as the natural logarithm of the odds (after Cornman et al. 1998). One dwell's
// echoes and a period's are judged alike. The study "A profiler's days" holds these limits to their figures.
import { toDb } from "../physics/units.ts";
import type { Echo } from "./echoes.ts";
import type { Candidate } from "./tracker.ts";

/** Odds that nothing else outweighs. */
export const RULED_OUT = -20;
/** A choice is kept if it has these odds over the next best: about 5 to 1. */
export const SURE_ODDS = 1.6;
/** At this significance, a peak where one is expected is as likely noise as the tracker's odds assume. */
const EVEN_SIGNIFICANCE = 3.5;
/** Noise passes this in about one spectrum of 500. */
export const SURELY_ECHO = 4.2;
/** The fading of many small scatterers seldom passes this (study "A profiler's days"). */
const MOST_EVEN = 2.5;
/** A line is seldom theirs, and is held to less. */
const MOST_EVEN_LINE = 1.8;
/** A single target is narrower than this within one spectrum. */
const MOST_LINE_WIDTH_MPS = 0.2;
/** Drops of many sizes make rain wider than this. */
export const LEAST_RAIN_WIDTH_MPS = 0.8;
/** One dwell gives the mean speed of ground within this of zero. */
const AT_REST_MPS = 0.12;
/** What the ground filter removed is a peak's own top if it has this share of the width of what is left. */
const CUT_TOP_SHARE = 0.25;
/** Trees in a gale are this wide (Billingsley 2002). Air is narrower only when it is still and stable. */
const MOST_GROUND_WIDTH_MPS = 0.35;
/** A Gaussian has 3 and an exponential 6. One dwell of air is usually under this. */
export const USUAL_AIR_KURTOSIS = 3.5;
/** It is seldom over this. */
const MOST_AIR_KURTOSIS = 4.4;
/** Cn² is seldom over this, even at the top of a moist boundary layer (Fukao and Hamazu 2014, chapter 3). */
const BRIGHT_LOG_CN2 = -12.6;
/** Each such step in log₁₀ Cn² multiplies the odds of precipitation by e. */
const LOG_CN2_PER_ODDS = 0.6;
/** However faint it is, an echo may be from drizzle or ice. */
const MOST_AIR_ODDS = 2.5;

export const noiseOdds = ({ significance }: Echo): number =>
  Math.min((significance ** 2 - EVEN_SIGNIFICANCE ** 2) / 2, 0);

const isLine = ({ widthMps }: Echo): boolean => widthMps < MOST_LINE_WIDTH_MPS;

const fadesUnevenly = (echo: Echo): boolean => echo.unevenness > (isLine(echo) ? MOST_EVEN_LINE : MOST_EVEN);

/** A steady line at zero: a still target, or what removing a dwell's mean leaves beside bright rain. */
const isStillTarget = (echo: Echo): boolean =>
  isLine(echo) && Math.abs(echo.velocityMps) < AT_REST_MPS && fadesUnevenly(echo);

const isUneven = (echo: Echo): boolean => fadesUnevenly(echo) && !isStillTarget(echo);

export const isPeaked = ({ kurtosis }: Echo): boolean => kurtosis > MOST_AIR_KURTOSIS;

export const isNarrow = ({ widthMps }: Echo): boolean => widthMps < MOST_GROUND_WIDTH_MPS;

/** A bird's wings make lines beside its own, and several birds a pointed blend. Still air and trees can look the same. */
export const mayBeBird = (echo: Echo): boolean =>
  isLine(echo) || (isPeaked(echo) && echo.widthMps < LEAST_RAIN_WIDTH_MPS);

/** `others` are the echoes of its gate. */
export const isBirdlike = (echo: Echo, others: Echo[]): boolean =>
  isUneven(echo) || (mayBeBird(echo) && others.some(isUneven));

/** Still air can look the same. */
export const mayBeGround = (echo: Echo): boolean =>
  Math.abs(echo.velocityMps) < AT_REST_MPS && (isNarrow(echo) || echo.kurtosis > USUAL_AIR_KURTOSIS);

export function isGround(echo: Echo, others: Echo[]): boolean {
  if (isStillTarget(echo)) return true;
  // The ground filter leaves the two skirts of wide clutter, which look like one peak with its top cut off.
  if (Math.abs(echo.velocityMps) < 2 * AT_REST_MPS && echo.removedWidthMps > CUT_TOP_SHARE * echo.widthMps) return true;
  const isAirBeside = (other: Echo) => other.snrDb < echo.snrDb && other.significance >= SURELY_ECHO && !isLine(other);
  return mayBeGround(echo) && (isPeaked(echo) || others.some(isAirBeside));
}

/** That one dwell's echo moves with the wind, and is not noise, a bird or the ground. At most 0. */
export const tracerOdds = (echo: Echo, others: Echo[]): number =>
  isGround(echo, others) || isBirdlike(echo, others) ? RULED_OUT : noiseOdds(echo);

/** That it is from precipitation and not from the air, by its brightness. `dbzPerCn2` is that of a Cn² of 1. */
const brightnessOdds = ({ dbz }: Echo, dbzPerCn2: number): number =>
  Math.max(((dbz - dbzPerCn2) / 10 - BRIGHT_LOG_CN2) / LOG_CN2_PER_ODDS, -MOST_AIR_ODDS) || 0;

export const isFaintEnoughForAir = (echo: Echo, dbzPerCn2: number): boolean => brightnessOdds(echo, dbzPerCn2) < 0;

export const isSurelyRain = (echo: Echo, dbzPerCn2: number): boolean =>
  echo.widthMps >= LEAST_RAIN_WIDTH_MPS && brightnessOdds(echo, dbzPerCn2) >= SURE_ODDS;

/** The reflectivity, or without a calibration what differs from it by a constant. */
export const levelDbOf = ({ dbz, snrDb }: Echo, rangeM: number): number =>
  Number.isNaN(dbz) ? snrDb + 2 * toDb(Math.max(rangeM, 1)) : dbz;

/** `eddyMps` is how far the air itself may put it from the smooth wind. */
export const candidateOf = (
  echo: Echo,
  rangeM: number,
  dbzPerCn2: number,
  eddyMps: number,
): Omit<Candidate, "tracerOdds"> => ({
  velocityMps: echo.velocityMps,
  errorMps: Math.hypot(echo.errorMps, eddyMps),
  levelDb: levelDbOf(echo, rangeM),
  precipitationOdds: brightnessOdds(echo, dbzPerCn2),
});
