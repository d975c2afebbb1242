// Each wind is held against a quadric surface through its neighbours in height and in time, as in Japan's profiler
// network (Fukao and Hamazu 2014, section 12.6.1). One that stands apart is withheld, and not replaced.
import { LeastSquares } from "../algebra/least-squares.ts";

/** The network takes twelve profiles and seven heights. */
const PROFILES = 12;
const HEIGHT_REACH = 3;
/** A wind may always miss the surface by this. */
const ALLOWED_MPS = 3;
/** It may also miss by this many times its own error and the surface's scatter together. */
const ALLOWED_DEVIATIONS = 2.5;
/** Terms that the neighbours do not determine are held near 0 with this weight. */
const RIDGE = 0.1;
const LEAST_NEIGHBOURS = 3;
/** A front moves a whole layer from one profile to the next. This many of its own neighbours show that it has. */
const LEAST_WITNESSES = 2;

export interface Wind {
  heightM: number;
  /** East and north first; NaN where there is none. */
  wind: number[];
  errorMps: number;
  /** It has a beam to spare, so its beams check each other. */
  isChecked: boolean;
}

export interface Profile {
  /** Counted in periods. */
  period: number;
  winds: Wind[];
}

interface Point {
  /** In heights and in periods, from the wind that is judged. */
  up: number;
  ago: number;
  wind: number[];
}

function isOffSurface(own: Wind, points: Point[]): boolean {
  if (points.length < LEAST_NEIGHBOURS) return false;
  const termsOf = ({ up, ago }: Point) => {
    const [z, t] = [up / HEIGHT_REACH, ago / PROFILES];
    return [1, z, t, z * z, z * t, t * t];
  };
  const fits = [0, 1].map((axis) => {
    const fit = new LeastSquares(6);
    for (const point of points) fit.add(termsOf(point), point.wind[axis]);
    for (let term = 1; term < 6; term++)
      fit.add(
        Array.from({ length: 6 }, (_, at) => (at === term ? RIDGE : 0)),
        0,
      );
    return fit.solve();
  });
  const [u, v] = fits;
  if (!u || !v) return false;
  const scatterMps = Math.hypot(u.residual, v.residual) * Math.hypot(1, u.spreadOf([1]));
  const missMps = Math.hypot(own.wind[0] - u.values[0], own.wind[1] - v.values[0]);
  return missMps > Math.max(ALLOWED_MPS, ALLOWED_DEVIATIONS * Math.hypot(scatterMps, own.errorMps));
}

/** The places of the winds that stand apart. `earlier` are the profiles before, as they were fitted. */
export function outliersOf({ period, winds }: Profile, earlier: Profile[]): number[] {
  const spacingM = winds.length > 1 ? winds[1].heightM - winds[0].heightM : 1;
  return [...winds.keys()].filter((at) => {
    const own = winds[at];
    if (Number.isNaN(own.wind[0])) return false;
    const pointsOf = (profile: Profile) =>
      profile.winds
        .filter((other) => other !== own && !Number.isNaN(other.wind[0]))
        .map(({ heightM, wind }) => ({ up: (heightM - own.heightM) / spacingM, ago: period - profile.period, wind }))
        .filter(({ up, ago }) => Math.abs(up) < HEIGHT_REACH + 0.5 && ago < PROFILES);
    const beside = pointsOf({ period, winds });
    const isWitness = ({ wind }: Point) => Math.hypot(wind[0] - own.wind[0], wind[1] - own.wind[1]) <= ALLOWED_MPS;
    if (own.isChecked && beside.filter(isWitness).length >= LEAST_WITNESSES) return false;
    return isOffSurface(own, [...beside, ...earlier.filter((profile) => profile.period < period).flatMap(pointsOf)]);
  });
}

/** The profiles that the next one is held against. */
export const remembered = (earlier: Profile[], latest: Profile): Profile[] =>
  [...earlier.filter(({ period }) => period < latest.period), latest].slice(1 - PROFILES);
