// What falls through a gate of the storms, from the reflectivity that its column has as rain.
import type { Config } from "../../../config/schema/index.ts";
import { rainFallMps, rateOfZ, Z_R } from "../../../dsp/physics/rain.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";
import { quickFromDb } from "../decibels.ts";
import { Content } from "./scene.ts";

export interface Column {
  heightKm: number;
  rangeKm: number;
  /** Cosine of the elevation. */
  level: number;
  /** The cells' reflectivity in mm⁶/m³, at the gate and at the ground. */
  convective: number;
  convectiveAtGround: number;
  /** The steady rain's at the ground. */
  stratiformDbz: number;
  /** Fine detail, which scales them all. */
  textureDb: number;
}

export interface Precipitation {
  dbz: number;
  zdrDb: number;
  kdpDegPerKm: number;
  backscatterDeg: number;
  rhohv: number;
  fallMps: number;
  /** Share of it that is rain. */
  liquid: number;
  content: number;
  groundMmPerHour: number;
}

/** A gate is said to hold what gives this share of its echo. */
const NAMED_SHARE = 0.1;
/** Echo over this is taken to be from hail, and brings no more rain. */
const MOST_RAIN_Z = fromDb(53);

/** From R = 129·(KDP/f)^0.85, with f in GHz (Fukao and Hamazu 2014, chapter 6). */
const kdpOfRate = (mmPerHour: number, frequencyMhz: number): number =>
  (frequencyMhz / 1000) * (mmPerHour / 129) ** (1 / 0.85);

const convectiveRate = (z: number): number => rateOfZ(Math.min(z, MOST_RAIN_Z), Z_R.convective);
const rainZdrDb = (dbz: number): number => Math.min(0.0019 * Math.max(dbz - 12, 0) ** 2, 3.3);
/** Large drops turn the phase as they scatter it. */
const backscatterDegOf = (zdrDb: number): number => 0.3 * zdrDb ** 1.8;
const rhohvLossOf = (dbz: number): number => 0.0012 * Math.max(dbz - 35, 0);

const IDEAL_BAND_KM = 2.8;

/** A thin band at a fixed height, as a beam of no width would see it. All rain has Z = 300·R^1.4. */
export const idealPrecipitation =
  ({ radar }: Config) =>
  ({ heightKm, level, convective, convectiveAtGround, stratiformDbz, textureDb }: Column): Precipitation => {
    const melting = Math.exp(-(((heightKm - IDEAL_BAND_KM) / 0.25) ** 2));
    const liquid = 1 / (1 + Math.exp((heightKm - IDEAL_BAND_KM) / 0.15));
    const aloftDbz = stratiformDbz + 8 * melting - 6 * Math.max(heightKm - IDEAL_BAND_KM, 0);
    const dbz = toDb(convective + fromDb(aloftDbz)) + textureDb;
    const zdrDb = level ** 2 * (0.2 + melting + liquid * rainZdrDb(dbz));
    return {
      dbz,
      zdrDb,
      kdpDegPerKm: liquid * level ** 2 * kdpOfRate(convectiveRate(fromDb(dbz)), radar.frequency_mhz),
      backscatterDeg: backscatterDegOf(Math.fround(zdrDb)),
      rhohv: 0.995 - 0.06 * melting - rhohvLossOf(dbz),
      fallMps: liquid * rainFallMps(fromDb(dbz)) + (1 - liquid),
      liquid,
      content: melting > NAMED_SHARE ? Content.melting : liquid > 0.5 ? Content.rain : Content.snow,
      groundMmPerHour: convectiveRate((convectiveAtGround + fromDb(stratiformDbz)) * fromDb(textureDb)),
    };
  };

const DEFAULT_FREEZING_M = 3050;

// The layer has the shape that Fabry and Zawadzki (1995) describe, with plausible numbers. Depths are under 0 °C.
/** Wet flakes are brightest, and lower down the half-melted ones are flattest and most mixed. Each is a Gaussian in height. */
const WET = [
  { depthKm: 0.22, deviationKm: 0.09, share: 0.8, zdrDb: 0.8, rhohv: 0.94, backscatterDeg: 2, fallMps: 1.7 },
  { depthKm: 0.36, deviationKm: 0.08, share: 0.45, zdrDb: 1.8, rhohv: 0.87, backscatterDeg: 5, fallMps: 3.5 },
];
const RAIN_DEPTH_KM = 0.42;
const SNOW_DEPTH_KM = 0.12;
const EDGE_KM = 0.06;
/** Dry snow's echo over that of the rain it becomes, and how that falls with height. */
const SNOW_DB = -3;
const SNOW_DB_PER_KM = -5;
const SNOW_ZDR_DB = 0.2;
const SNOW_FALL_MPS = 1;
const PURE_RHOHV = 0.995;
/** The two-way beam's standard deviation in beamwidths, 1/(4·√ln 2). */
const BEAM_DEVIATION = 0.3003;
/** The logistic curve with this slope is within 0.01 of the normal distribution. */
const LOGISTIC_SLOPE = 1.702;

/** Cells that give less of the echo than this are left out of the rate. */
const LEAST_CELL_SHARE = 1e-3;

/** The two relations, weighted by the reflectivity of each kind of rain. */
function mixedRate(cells: number, steady: number): number {
  const steadyRate = rateOfZ(Math.min(cells + steady, MOST_RAIN_Z), Z_R["marshall-palmer"]);
  if (cells <= LEAST_CELL_SHARE * steady) return steadyRate;
  return (cells * convectiveRate(cells + steady) + steady * steadyRate) / (cells + steady);
}

/**
 * Snow, a melting layer and rain, each weighted by its share of the beam. Cells have no bright band. Their rain has
 * Z = 300·R^1.4, and steady rain has Marshall and Palmer's Z = 200·R^1.6.
 */
export function layeredPrecipitation({ radar, simulator: { storms } }: Config): (column: Column) => Precipitation {
  const freezingKm = (storms.freezing_level_m ?? DEFAULT_FREEZING_M) / 1000;
  const band = quickFromDb(storms.bright_band_db);
  return ({ heightKm, rangeKm, level, convective, convectiveAtGround, stratiformDbz, textureDb }) => {
    const [texture, stratiform] = [quickFromDb(textureDb), quickFromDb(stratiformDbz)];
    const depthKm = freezingKm - heightKm;
    const beamVariance = (BEAM_DEVIATION * radar.beamwidth_deg * RAD_PER_DEG * rangeKm * level) ** 2;
    const shareBelow = (km: number) =>
      1 / (1 + Math.exp((LOGISTIC_SLOPE * km) / Math.sqrt(EDGE_KM ** 2 + beamVariance)));
    const melted = shareBelow(RAIN_DEPTH_KM - depthKm);
    const dry = shareBelow(depthKm - SNOW_DEPTH_KM) * quickFromDb(SNOW_DB + SNOW_DB_PER_KM * Math.max(-depthKm, 0));
    const [cells, steady] = [convective * texture, stratiform * texture];
    const groundMmPerHour = mixedRate(convectiveAtGround * texture, steady);

    // Each moment is a mean weighted by reflectivity.
    const rainDbz = toDb(cells + steady);
    const [rain, snow] = [(convective + stratiform) * melted, convective * (1 - melted) + stratiform * dry];
    const dropsZdrDb = 0.2 + rainZdrDb(rainDbz);
    let wet = 0;
    let zdrDb = rain * dropsZdrDb + snow * SNOW_ZDR_DB;
    let rhohv = (rain + snow) * (PURE_RHOHV - rhohvLossOf(rainDbz));
    let backscatterDeg = rain * backscatterDegOf(level ** 2 * dropsZdrDb);
    let fallMps = rain * rainFallMps(cells + steady) + snow * SNOW_FALL_MPS;
    for (const flakes of WET) {
      const variance = flakes.deviationKm ** 2 + beamVariance;
      const shape = Math.exp(-((depthKm - flakes.depthKm) ** 2) / (2 * variance)) / Math.sqrt(variance);
      const z = stratiform * band * flakes.share * flakes.deviationKm * shape;
      wet += z;
      zdrDb += z * flakes.zdrDb;
      rhohv += z * flakes.rhohv;
      backscatterDeg += z * flakes.backscatterDeg * level ** 2;
      fallMps += z * flakes.fallMps;
    }
    const whole = rain + wet + snow;
    const named = (z: number, content: number) => (z > NAMED_SHARE * whole ? content : 0);
    return {
      dbz: toDb(whole) + textureDb,
      zdrDb: (level ** 2 * zdrDb) / whole,
      kdpDegPerKm:
        melted *
        level ** 2 *
        kdpOfRate(
          convectiveAtGround > LEAST_CELL_SHARE * stratiform ? mixedRate(cells, steady) : groundMmPerHour,
          radar.frequency_mhz,
        ),
      backscatterDeg: backscatterDeg / whole,
      rhohv: rhohv / whole,
      fallMps: fallMps / whole,
      liquid: rain / whole,
      content: named(rain, Content.rain) | named(wet, Content.melting) | named(snow, Content.snow),
      groundMmPerHour,
    };
  };
}
