// Fuzzy-logic classes. The memberships are the X-band ones of Dolan and Rutledge (2009), as extended to hail, big drops and
// wet snow after Dolan et al. (2013), whose way of scoring is used too.

import { EchoClass } from "../data/radial.ts";
import { X_BAND_MHZ } from "../physics/rain.ts";

const HEAVY_RAIN_DBZ = 45;
const WEIGHTS = { zdr: 0.8, kdp: 1, rhohv: 0.8 };
const LEAST_SCORE = 1e-3;

/** The centre, the half-width and the steepness of a beta function. */
type Beta = [m: number, a: number, b: number];

const TYPES: [named: number, dbz: Beta, celsius: Beta, zdr: Beta, kdp: Beta, rhohv: Beta][] = [
  // Drizzle, rain and big drops.
  [EchoClass.rain, [2, 29, 10], [40, 41, 50], [0.45, 0.45, 5], [0.03, 0.03, 2], [1, 0.015, 2]],
  [EchoClass.rain, [42, 17, 10], [48, 51, 30], [2.85, 3.02, 9], [12.75, 13, 60], [1, 0.04, 2]],
  [EchoClass.rain, [56, 9, 10], [48, 51, 30], [4.3, 2, 8], [3.6, 3.3, 6], [0.98, 0.03, 3]],
  [EchoClass.hail, [59, 10.3, 6], [0, 100, 5], [0.12, 0.5, 8], [0.5, 1.5, 6], [0.97, 0.15, 3]],
  [EchoClass.wetSnow, [28, 29, 10], [1, 3.5, 5], [1.6, 1.2, 10], [-7, 8.1, 6], [0.7, 0.26, 10]],
  [EchoClass.drySnow, [16, 17, 15], [-25, 26, 15], [0.7, 0.7, 7], [0.2, 0.2, 1], [0.998, 0.02, 3]],
  // Crystals, lying flat and stood up by an electric field.
  [EchoClass.iceCrystals, [-3, 22, 20], [-50, 50, 25], [3.2, 2.6, 10], [0.15, 0.15, 6], [1, 0.03, 3]],
  [EchoClass.iceCrystals, [-3, 22, 20], [-50, 50, 25], [-0.9, 1, 10], [-0.79, 0.79, 3], [0.98, 0.02, 3]],
  // Graupel of low and of high density.
  [EchoClass.graupel, [36, 9, 8], [-50, 50, 25], [0.3, 1, 6], [0.7, 2.1, 3], [1, 0.015, 1]],
  [EchoClass.graupel, [43, 9, 5], [-2.5, 20, 2], [0.6, 1.5, 2], [1.55, 3.05, 3], [1, 0.035, 1]],
];

/** Where a beam lies against the melting layer. `lower` starts where its upper edge enters, and `leaving` where its centre leaves. */
export const Zone = { unknown: 0, under: 1, lower: 2, upper: 3, leaving: 4, over: 5 } as const;

const { rain, hail, wetSnow, drySnow, graupel, iceCrystals } = EchoClass;

/** The types that each zone may hold, after Park et al. (2009). */
const TYPES_BY_ZONE = [
  [rain, hail, wetSnow, drySnow, graupel, iceCrystals],
  [rain, hail],
  [rain, hail, wetSnow, graupel],
  [hail, wetSnow, drySnow, graupel],
  [hail, wetSnow, drySnow, graupel, iceCrystals],
  [hail, drySnow, graupel, iceCrystals],
].map((allowed: number[]) => Uint8Array.from([...TYPES.keys()].filter((type) => allowed.includes(TYPES[type][0]))));

const STEPS = 1024;

/** Every type's membership over a range of values, and the function that finds a value's row. */
function tabled(column: 1 | 2 | 3 | 4 | 5, least: number, most: number) {
  const table = Float32Array.from({ length: STEPS * TYPES.length }, (_, at) => {
    const [m, a, b] = TYPES[at % TYPES.length][column];
    return (
      1 / (1 + Math.abs((least + ((most - least) * Math.floor(at / TYPES.length)) / (STEPS - 1) - m) / a) ** (2 * b))
    );
  });
  const rowOf = (value: number) =>
    TYPES.length * Math.round((STEPS - 1) * Math.min(Math.max((value - least) / (most - least), 0), 1));
  return { table, rowOf };
}

const [DBZ, CELSIUS, ZDR, KDP, RHOHV] = [
  tabled(1, -20, 68),
  tabled(2, -50, 40),
  tabled(3, -3, 7),
  tabled(4, -2, 18),
  tabled(5, 0.4, 1),
];

/** The class of a gate of weather, from values that are corrected for attenuation. KDP may be NaN. */
export function classOf(
  dbz: number,
  celsius: number,
  zdr: number,
  kdp: number,
  rhohv: number,
  frequencyMhz: number,
  zone: number = Zone.unknown,
): number {
  const kdpWeight = Number.isNaN(kdp) ? 0 : WEIGHTS.kdp;
  const z = DBZ.rowOf(dbz);
  const t = CELSIUS.rowOf(celsius);
  const d = ZDR.rowOf(zdr);
  const k = KDP.rowOf(((kdp || 0) * X_BAND_MHZ) / frequencyMhz);
  const r = RHOHV.rowOf(rhohv);
  const types = TYPES_BY_ZONE[zone];
  let best = -1;
  let named = Number.NaN;
  for (let at = 0; at < types.length; at++) {
    const type = types[at];
    // Reflectivity and temperature each have a veto. The rest vote.
    const votes =
      LEAST_SCORE +
      WEIGHTS.zdr * ZDR.table[d + type] +
      kdpWeight * KDP.table[k + type] +
      WEIGHTS.rhohv * RHOHV.table[r + type];
    const score = DBZ.table[z + type] * CELSIUS.table[t + type] * votes;
    if (score <= best) continue;
    best = score;
    named = TYPES[type][0];
  }
  return named === EchoClass.rain && dbz >= HEAVY_RAIN_DBZ ? EchoClass.heavyRain : named;
}
