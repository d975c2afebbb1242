// Doppler beam swinging: each beam's radial velocity is the wind along it (Fukao and Hamazu 2014, chapter 7). The air and
// the precipitation share the wind, but each has its own vertical speed, so one is never set against the other.
import { LeastSquares } from "../algebra/least-squares.ts";
import { deviationOf, meanOf, medianOf, sumOf } from "../algebra/statistics.ts";
import { directionOf, type Pointing } from "../physics/angles.ts";
import { LN_PER_DB } from "../physics/units.ts";
import { ROLES, type Role } from "../profiler/column.ts";
import type { Beam } from "./beams.ts";
import { type Agreed, known } from "./consensus.ts";

/** Beams resolve the wind if 1 m/s of error in each is at most this much in it. Three at 14° give 8.1. */
const MOST_SPREAD = 20;
/** The beams light air some hundreds of metres apart, whose mean motions differ by about this (study "A profiler's days"). */
const UNEVEN_AIR_MPS = 0.08;
/** One dwell shows no scatter, and is taken to have this much. */
const UNKNOWN_SCATTER_MPS = 0.15;
/** Rain falls as Z to this power (Joss and Waldvogel 1970). */
const FALL_POWER = 0.114;
/** The dwells' own slope outweighs that relation once their reflectivities vary by more than this, summed in quadrature. */
const FALL_RELATION_DB = 10;
/** Drop sizes vary at one Z, so a correction for Z is known to this share of itself. */
const FALL_DOUBT = 0.7;
/** Beams of precipitation that miss by this many times their errors may have the air's echo in some of them. */
const MOST_MISFIT = 2;
/** With that in one beam of each pair, only the vertical beam shows it, and the wind is off by this many times what the residual suggests. */
const MIXED_FACTOR = 2;
/** A few turns may agree by luck. They are pooled with this many in which the beams are taken to vary independently. */
const PRIOR_TURNS = 4;
/** Thermals last for several turns, which doubles the variance of such a mean. */
const PRIOR_PERSISTENCE = 2;
/** A greater correlation from one turn to the next cannot be told from a trend. */
const MOST_CORRELATION = 0.8;

/** An echo that was chosen in a beam. Its velocity is unfolded. */
export type Look = Agreed & { beam: Beam; levelDb: number; role: Role; isRoleSure: boolean };

export interface BeamFit {
  /** East, north and up. */
  wind: number[];
  /** Whose vertical speed that is: the air's, unless it has fewer than three looks and the precipitation has more. */
  role: Role;
  /** The RMS length of the horizontal wind's error. */
  errorMps: number;
  /** The part of that which is from the noise in the spectra, and so differs from height to height. */
  noiseMps: number;
  /** NaN where there is no look to spare. */
  residualMps: number;
}

/** What 1 m/s in each row adds to each fitted value. Empty if the rows do not determine them. */
function gainsOf(rows: number[][], weights = rows.map(() => 1)): number[][] {
  return rows.flatMap((own, unit) => {
    const fit = new LeastSquares(own.length);
    for (const [at, row] of rows.entries())
      fit.add(
        row.map((term) => term * weights[at]),
        at === unit ? weights[at] : 0,
      );
    // One more that says nothing, since the solver wants more rows than values.
    fit.add(
      own.map(() => 0),
      0,
    );
    const values = fit.solve()?.values;
    return values ? [[...values]] : [];
  });
}

/** The horizontal wind's error for 1 m/s in each row. */
function spreadOf(rows: number[][]): number {
  const gains = gainsOf(rows);
  const keeps = (term: number) => Math.abs(sumOf(gains.map((gain, at) => gain[term] * rows[at][term])) - 1) < 1e-3;
  return keeps(0) && keeps(1) ? Math.hypot(...gains.flatMap((gain) => gain.slice(0, 2))) : Number.POSITIVE_INFINITY;
}

export const resolveWind = (beams: Pointing[]): boolean => spreadOf(beams.map(directionOf)) <= MOST_SPREAD;

/** Brighter precipitation falls faster. Its looks are brought to one reflectivity, by the slope that their own dwells show. */
function atOneReflectivity(looks: Look[]): Look[] {
  const falling = looks.filter(({ role }) => role === "precipitation");
  const pairs = falling.flatMap(({ departuresMps, departuresDb }) =>
    departuresMps.map((mps, at) => [mps || 0, departuresDb[at] || 0]),
  );
  const usualMpsPerDb = FALL_POWER * LN_PER_DB * Math.min(meanOf(falling.map(({ velocityMps }) => velocityMps)), 0);
  const mpsPerDb =
    (sumOf(pairs.map(([mps, db]) => mps * db)) + usualMpsPerDb * FALL_RELATION_DB ** 2) /
    (sumOf(pairs.map(([, db]) => db * db)) + FALL_RELATION_DB ** 2);
  const levelDb = meanOf(falling.map((look) => look.levelDb));
  return looks.map((look) => {
    if (look.role === "air") return look;
    const shiftMps = mpsPerDb * (look.levelDb - levelDb);
    const departuresMps = look.departuresMps.map((mps, at) => mps - mpsPerDb * look.departuresDb[at]);
    const own = known(departuresMps);
    return {
      ...look,
      velocityMps: look.velocityMps - shiftMps,
      departuresMps,
      errorMps: Math.min(deviationOf(own) / Math.sqrt(own.length) || look.errorMps, look.errorMps),
      biasMps: Math.hypot(look.biasMps, FALL_DOUBT * shiftMps),
    };
  });
}

/** The error of the mean wind, from how it changes from turn to turn. A thermal that lifts all the beams at once cancels. */
function samplingErrorMps(looks: Look[], gains: number[][]): number {
  const turns = Math.max(...looks.map(({ departuresMps }) => departuresMps.length));
  if (turns < 2) return 0;
  const scales = looks.map(({ departuresMps }) => turns / known(departuresMps).length);
  const series = Array.from({ length: turns }, (_, turn) =>
    [0, 1].map((axis) => sumOf(looks.map((look, at) => gains[at][axis] * scales[at] * look.departuresMps[turn] || 0))),
  );
  const covariance = (lag: number) =>
    sumOf(series.slice(lag).map(([u, v], turn) => u * series[turn][0] + v * series[turn][1]));
  const correlation = Math.min(Math.max(covariance(1) / covariance(0) + 1 / turns || 0, 0), MOST_CORRELATION);
  const seen = ((covariance(0) / turns / (turns - 1)) * (1 + correlation)) / (1 - correlation);
  const prior = sumOf(
    looks.map(({ departuresMps, errorMps, noiseMps }, at) =>
      departuresMps.length > 0
        ? (gains[at][0] ** 2 + gains[at][1] ** 2) *
          (PRIOR_PERSISTENCE * Math.max(errorMps ** 2 - noiseMps ** 2, 0) + noiseMps ** 2)
        : 0,
    ),
  );
  return Math.sqrt(((turns - 1) * seen + PRIOR_TURNS * prior) / (turns - 1 + PRIOR_TURNS));
}

/** What the look may be off by, beyond what the scatter of its dwells shows. */
function unseenErrorMps(look: Look, looks: Look[]): number {
  const dwells = known(look.departuresMps).length;
  if (dwells > 1) return Math.hypot(UNEVEN_AIR_MPS, UNKNOWN_SCATTER_MPS / dwells);
  // It may be the echo of only those moments at which it stood clear, and the other beams show how much it moved.
  const scatterMps = medianOf(looks.filter(({ share }) => share > 0).map((other) => other.scatterMps)) || 0;
  return Math.hypot(UNEVEN_AIR_MPS, look.errorMps, dwells === 1 ? UNKNOWN_SCATTER_MPS : scatterMps / 2);
}

/** Undefined if the looks do not resolve the wind. */
export function fitWind(chosen: Look[]): BeamFit | undefined {
  const looks = atOneReflectivity(chosen);
  const countOf = (own: Role) => Math.min(looks.filter(({ role }) => role === own).length, 3);
  const roles = ROLES.filter((role) => countOf(role) > 0).sort((a, b) => countOf(b) - countOf(a));
  const rows = looks.map(({ beam: { direction }, role }) => [
    direction[0],
    direction[1],
    ...roles.map((own) => (own === role ? direction[2] : 0)),
  ]);
  const unseenMps = looks.map((look) => unseenErrorMps(look, looks));
  const weights = looks.map(({ errorMps, biasMps }, at) => 1 / Math.hypot(errorMps, biasMps, unseenMps[at]));
  const gains = gainsOf(rows, weights);
  const spread = spreadOf(rows);
  if (!(spread <= MOST_SPREAD) || gains.length < rows.length) return undefined;

  const values = rows[0].map((_, term) => sumOf(looks.map(({ velocityMps }, at) => gains[at][term] * velocityMps)));
  const missesMps = rows.map(
    (row, at) => looks[at].velocityMps - sumOf(row.map((term, place) => term * values[place])),
  );
  const spare = looks.length - values.length;
  const residualMps = spare > 0 ? Math.hypot(...missesMps) / Math.sqrt(spare) : Number.NaN;
  const misfit = Math.hypot(...missesMps.map((mps, at) => mps * weights[at])) / Math.sqrt(spare || Number.NaN);
  // Clutter pushes the echoes of opposite beams apart, so their biases add up.
  const biasesMps = [0, 1].map((axis) => sumOf(looks.map(({ biasMps }, at) => Math.abs(gains[at][axis]) * biasMps)));
  const expectedMps = Math.hypot(
    samplingErrorMps(looks, gains),
    ...biasesMps,
    ...gains.map(([u, v], at) => Math.hypot(u, v) * unseenMps[at]),
  );
  const mayBeMixed = roles[0] === "precipitation" && misfit > MOST_MISFIT;
  return {
    wind: values.slice(0, 3),
    role: roles[0],
    errorMps: Math.max(expectedMps * Math.max(misfit || 0, 1), mayBeMixed ? MIXED_FACTOR * spread * residualMps : 0),
    noiseMps: Math.hypot(...gains.map(([u, v], at) => Math.hypot(u, v) * looks[at].noiseMps)),
    residualMps,
  };
}
