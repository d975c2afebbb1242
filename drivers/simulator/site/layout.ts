// Where a site's towers, turbines, vehicles, aircraft and birds are, drawn from its seed. Sizes, heights and speeds are
// plausible ones, and were not measured.
import type { Config } from "../../../config/schema/index.ts";
import { directionOf } from "../../../dsp/physics/angles.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import { surroundingsOf } from "./shares.ts";
import { windOf } from "./wind.ts";

type Simulator = Config["simulator"];
type Placed = Simulator["surroundings"]["objects"][number];

export interface SiteObject {
  kind: Placed["kind"];
  key: number;
  /** East, north and up from the antenna, halfway along its track. */
  middleM: number[];
  velocityMps: number[];
  /** It runs a straight track this long, and starts again. 0 holds it in place. */
  trackM: number;
  strength: { crossSectionM2: number } | { snrDb: number };
}

const ROAD_M = 4000;
const AIRWAY_M = 100_000;
const FLIGHT_M = 10_000;
/** The 4/3 earth drops away by the square of the distance over this. */
const EARTH_DIAMETER_M = 17e6;
const AT_REST = [0, 0, 0];

type Draw = (least: number, most: number) => number;

/** Makes `count` things, each with its own key and its own run of random numbers. */
function several<Thing>(key: number, count: number, make: (draw: Draw, key: number) => Thing): Thing[] {
  return Array.from({ length: count }, (_, index) => {
    const own = hash(key, index);
    let drawn = 0;
    return make((least, most) => least + (most - least) * uniform(own, 100 + drawn++), own);
  });
}

const level = (azimuthDeg: number, size: number): number[] =>
  directionOf({ azimuthDeg, elevationDeg: 0 }).map((part) => part * size);

const raised = ([eastM, northM]: number[], heightM: number): number[] => [
  eastM,
  northM,
  heightM - (eastM ** 2 + northM ** 2) / EARTH_DIAMETER_M,
];

const standing = (kind: Placed["kind"], key: number, middleM: number[], dbsm: number): SiteObject => ({
  kind,
  key,
  middleM,
  velocityMps: AT_REST,
  trackM: 0,
  strength: { crossSectionM2: fromDb(dbsm) },
});

function placed({ kind, range_m, snr_db, velocity_mps, ...at }: Placed, key: number): SiteObject {
  const direction = directionOf({ azimuthDeg: at.azimuth_deg, elevationDeg: at.elevation_deg });
  const along = (size: number) => direction.map((part) => part * size);
  return {
    kind,
    key,
    middleM: along(range_m),
    velocityMps: along(velocity_mps),
    trackM: 0,
    strength: { snrDb: snr_db },
  };
}

export function layOut(simulator: Simulator, siteKey: number): SiteObject[] {
  const keys = surroundingsOf(simulator);
  const towers = several(hash(siteKey, 0), keys.towers, (draw, key) =>
    standing("tower", key, raised(level(draw(0, 360), draw(2000, 20_000)), draw(10, 120)), draw(10, 30)),
  );
  const turbines = several(hash(siteKey, 1), keys.wind_farms, (ofFarm, farmKey) => {
    const [[eastM, northM], hubM] = [level(ofFarm(0, 360), ofFarm(6000, 35_000)), ofFarm(80, 300)];
    const columns = Math.ceil(Math.sqrt(keys.turbines_per_farm));
    let index = 0;
    return several(farmKey, keys.turbines_per_farm, (draw, key) => {
      const [acrossM, alongM] = [index % columns, Math.floor(index++ / columns)].map(
        (place) => (place - columns / 2 + draw(0.25, 0.75)) * keys.turbine_spacing_m,
      );
      return standing("turbine", key, raised([eastM + acrossM, northM + alongM], hubM), draw(22, 34));
    });
  });
  const vehicles = several(hash(siteKey, 2), keys.roads, (ofRoad, roadKey) => {
    const middleM = raised(level(ofRoad(0, 360), ofRoad(2500, 12_000)), ofRoad(0, 60));
    const [headingDeg, limitMps] = [ofRoad(0, 360), ofRoad(14, 33)];
    return several(roadKey, Math.round((keys.vehicles_per_km * ROAD_M) / 1000), (draw, key) => ({
      ...standing("vehicle", key, middleM, draw(0, 18)),
      velocityMps: level(headingDeg, (draw(-1, 1) < 0 ? -1 : 1) * limitMps * draw(0.75, 1.1)),
      trackM: ROAD_M,
    }));
  });
  const aircraft = several(hash(siteKey, 3), keys.aircraft, (draw, key) => ({
    ...standing("aircraft", key, raised(level(draw(0, 360), draw(3000, 40_000)), draw(300, 4000)), draw(0, 20)),
    velocityMps: level(draw(0, 360), draw(50, 180)),
    trackM: AIRWAY_M,
  }));
  const birds = several(hash(siteKey, 4), keys.birds, (draw, key) => {
    const heightM = 20 + 1500 * draw(0, 1) ** 2;
    const wind = [...windOf(simulator, heightM / 1000), 0];
    return {
      ...standing("bird", key, raised(level(draw(0, 360), 15_000 * Math.sqrt(draw(0, 1))), heightM), draw(-33, -18)),
      velocityMps: level(draw(0, 360), draw(8, 16)).map((mps, axis) => mps + wind[axis]),
      trackM: FLIGHT_M,
    };
  });
  const chosen = keys.objects.map((object, index) => placed(object, hash(hash(siteKey, 5), index)));
  return [towers, turbines.flat(), vehicles.flat(), aircraft, birds, chosen].flat();
}

/** Writes where an object is. */
export function locate({ key, middleM, velocityMps, trackM }: SiteObject, seconds: number, outM: number[]): void {
  const lapSeconds = trackM && trackM / Math.sqrt(velocityMps[0] ** 2 + velocityMps[1] ** 2);
  const laps = trackM && uniform(key, 0) + seconds / lapSeconds;
  const fromMiddleSeconds = (laps - Math.floor(laps) - 0.5) * lapSeconds;
  for (let axis = 0; axis < 3; axis++) outM[axis] = middleM[axis] + velocityMps[axis] * fromMiddleSeconds;
}
