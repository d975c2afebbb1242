// What is believed of the column at one height, as a Kalman filter that climbs it: the wind, and the vertical speed and
// brightness of the air's echo and of the precipitation's. The two share the wind and nothing else.

export const ROLES = ["air", "precipitation"] as const;
export type Role = (typeof ROLES)[number];

const [U, V, SIZE] = [0, 1, 6];
const UPWARD = { air: 2, precipitation: 3 };
const BRIGHTNESS = { air: 4, precipitation: 5 };

/** A quantity's mean and deviation before anything is seen, and how much it changes in 100 m. */
export interface Prior {
  mean: number;
  deviation: number;
  step: number;
}

/** For each role, of its upward speed in m/s. */
export interface UpwardPriors extends Record<Role, Prior> {
  /** An echo that sinks at this speed is as likely precipitation as air. */
  evenFallMps: number;
  /** Each further step of this size multiplies the odds of precipitation by e. */
  fallPerOddsMps: number;
}

/** The deviation of each component near the ground, and its gain with height. They are wide, so that a gale is not passed over. */
const WIND_MPS = 12;
const WIND_GAIN_PER_S = 0.003;
/** A strong shear, 0.015/s. */
const WIND_STEP_MPS = 1.5;
/** Layers of turbulence and the bright band change a reflectivity this much in 100 m. */
const BRIGHTNESS_STEP_DB = 4;
/** The echoes that a profiler hears span about four times this. */
const BRIGHTNESS_DB = 15;

export interface Column {
  means: number[];
  /** By row, then column. */
  covariances: number[];
}

function diagonalOf(deviations: number[]): number[] {
  const matrix: number[] = Array(SIZE * SIZE).fill(0);
  for (const [at, deviation] of deviations.entries()) matrix[at * (SIZE + 1)] = deviation ** 2;
  return matrix;
}

/** With nothing known but, where there is a column `below`, about what its wind was. */
export function freshColumn({ air, precipitation }: UpwardPriors, heightM: number, below?: Column): Column {
  const windMps = below ? WIND_MPS : WIND_MPS + WIND_GAIN_PER_S * heightM;
  const [u, v] = below?.means ?? [0, 0];
  return {
    means: [u, v, air.mean, precipitation.mean, Number.NaN, Number.NaN],
    covariances: diagonalOf([windMps, windMps, air.deviation, precipitation.deviation, BRIGHTNESS_DB, BRIGHTNESS_DB]),
  };
}

/** The column that much higher. The wind and the brightness wander, and the upward speeds return to their means. */
export function climb({ means, covariances }: Column, { air, precipitation }: UpwardPriors, riseM: number): Column {
  const steps = riseM / 100;
  const keptOf = ({ deviation, step }: Prior) => Math.exp((-steps * step ** 2) / (2 * deviation ** 2));
  const kept = [1, 1, keptOf(air), keptOf(precipitation), 1, 1];
  const [wind, brightness] = [WIND_STEP_MPS, BRIGHTNESS_STEP_DB].map((step) => step * Math.sqrt(steps));
  const [rising, falling] = [air, precipitation].map((prior) => prior.deviation * Math.sqrt(1 - keptOf(prior) ** 2));
  const added = diagonalOf([wind, wind, rising, falling, brightness, brightness]);
  const rests = [0, 0, air.mean, precipitation.mean, 0, 0];
  return {
    means: means.map((mean, at) => rests[at] + kept[at] * (mean - rests[at])),
    covariances: covariances.map((value, at) => value * kept[Math.floor(at / SIZE)] * kept[at % SIZE] + added[at]),
  };
}

export const windsApartMps = (a: Column, b: Column): number =>
  Math.hypot(a.means[U] - b.means[U], a.means[V] - b.means[V]);

export const upwardOf = ({ means, covariances }: Column, role: Role) => ({
  mps: means[UPWARD[role]],
  variance: covariances[UPWARD[role] * (SIZE + 1)],
});

/** The radial part of the velocities that start at `from`. */
const along = (direction: number[], values: number[], role: Role, from = 0): number =>
  direction[0] * values[from + U] + direction[1] * values[from + V] + direction[2] * values[from + UPWARD[role]];

/** The covariance of each of the four velocities with a radial one. */
const gainsOf = ({ covariances }: Column, direction: number[], role: Role): number[] =>
  [0, SIZE, 2 * SIZE, 3 * SIZE].map((row) => along(direction, covariances, role, row));

export const expectedMps = ({ means }: Column, direction: number[], role: Role): number =>
  along(direction, means, role);

export const copyOf = ({ means, covariances }: Column): Column => ({
  means: [...means],
  covariances: [...covariances],
});

const logDensity = (miss: number, variance: number): number =>
  -0.5 * (miss ** 2 / variance + Math.log(2 * Math.PI * variance));

/** Takes in a radial velocity, in place. Returns the logarithm of its probability density. */
export function seeVelocity(column: Column, direction: number[], role: Role, mps: number, errorMps: number): number {
  const { means, covariances } = column;
  const gains = gainsOf(column, direction, role);
  const variance = along(direction, gains, role) + errorMps ** 2;
  const miss = mps - expectedMps(column, direction, role);
  for (let row = 0; row < gains.length; row++) {
    means[row] += (gains[row] * miss) / variance;
    for (let at = 0; at < gains.length; at++) covariances[row * SIZE + at] -= (gains[row] * gains[at]) / variance;
  }
  return logDensity(miss, variance);
}

/** The same of a reflectivity. The first that is seen may have any value. */
export function seeBrightness({ means, covariances }: Column, role: Role, db: number, errorDb: number): number {
  const at = BRIGHTNESS[role];
  const known = Math.min(covariances[at * (SIZE + 1)], BRIGHTNESS_DB ** 2);
  if (Number.isNaN(means[at])) means[at] = db;
  const [variance, miss] = [known + errorDb ** 2, db - means[at]];
  means[at] += (known * miss) / variance;
  covariances[at * (SIZE + 1)] = known - known ** 2 / variance;
  return logDensity(miss, variance);
}
