// Where it rains and snows over a profiler: everywhere, in some beams, or in cells that the wind carries past.
import type { Config } from "../../../config/schema/index.ts";
import { hash } from "../random.ts";
import { windAt } from "../scenes/air.ts";
import { Content } from "../scenes/scene.ts";
import { sizesOf, spectrumOf } from "./drops.ts";
import { Synthesis } from "./synthesis.ts";
import { type AirTruth, notePrecipitation } from "./truth.ts";
import { type Air, type Echoes, FAINTEST_SNR_DB, isSameBeam, type View, type Volume } from "./view.ts";

// The column has the shape that Fabry and Zawadzki (1995) found, in round numbers.
const MELTING_DEPTH_M = 500;
const SNOW_UNDER_RAIN_DB = 3;
const SNOW_FADE_DB_PER_KM = 5;
/** How much weaker a cell is at its radius. */
const CELL_EDGE_DB = 20;
/** Cells move with the wind at half their height, or at this if it is lower. */
const HIGHEST_STEERING_M = 2000;

type Shower = Air["showers"][number];

/** The echo over that of the rain beneath, and how far the flakes have taken on the drops' speed. */
function columnAt(air: Air, heightM: number) {
  const depth = (air.melting_level_m - heightM) / MELTING_DEPTH_M;
  if (depth >= 1) return { content: Content.rain, overRainDb: 0, melted: 1 };
  if (depth <= 0) {
    const fadeDb = (SNOW_FADE_DB_PER_KM * (heightM - air.melting_level_m)) / 1000;
    return { content: Content.snow, overRainDb: -SNOW_UNDER_RAIN_DB - fadeDb, melted: 0 };
  }
  const bandDb = (air.bright_band_db + SNOW_UNDER_RAIN_DB / 2) * Math.sin(Math.PI * depth) ** 2;
  // Flakes grow wet and bright first, and speed up as they collapse.
  const melted = Math.sin((Math.PI / 2) * depth ** 1.5) ** 2;
  return { content: Content.melting, overRainDb: bandDb - SNOW_UNDER_RAIN_DB * (1 - depth), melted };
}

export class Showers implements Echoes {
  readonly #config: Config;
  readonly #synthesis = new Synthesis();
  /** Those that the beam may see, each with its core's place, east and north. */
  #seen: { shower: Shower; coreM: number[] }[] = [];

  constructor(config: Config) {
    this.#config = config;
  }

  look({ beam, middleSeconds }: View): void {
    const isSeen = ({ beams }: Shower) => beams.length === 0 || beams.some((named) => isSameBeam(beam, named));
    this.#seen = this.#config.simulator.air.showers.filter(isSeen).map((shower) => {
      const [uMps, vMps] = windAt(this.#config, Math.min(shower.top_m / 2, HIGHEST_STEERING_M));
      const [seconds, rad] = [middleSeconds - shower.passes_s, Math.atan2(uMps, vMps)];
      const coreM = [uMps * seconds + shower.aside_m * Math.cos(rad), vMps * seconds - shower.aside_m * Math.sin(rad)];
      return { shower, coreM };
    });
  }

  addTo(series: Float64Array, view: View, volume: Volume, truth: AirTruth): void {
    const { air } = this.#config.simulator;
    const [[eastM, northM, heightM], up] = [volume.placeM, view.axis[2]];
    const { content, overRainDb, melted } = columnAt(air, heightM);
    for (const [index, { shower, coreM }] of this.#seen.entries()) {
      const radii = shower.radius_m === null ? 0 : Math.hypot(eastM - coreM[0], northM - coreM[1]) / shower.radius_m;
      const rainDbz = shower.dbz - CELL_EDGE_DB * radii ** 2;
      const dbz = rainDbz + overRainDb;
      if (heightM > shower.top_m || dbz - volume.summedNoiseDbz < FAINTEST_SNR_DB) continue;
      const sizes = sizesOf(shower, { rainDbz, heightM, melted, snowMps: air.snow_fall_mps });
      const spectrum = spectrumOf(sizes, up, volume.velocityMps, volume.widthMps);
      this.#synthesis.add(series, view, hash(hash(view.key, volume.key), index), volume.powerOf(dbz), spectrum);
      const meanFallMps = sizes.reduce((sum, { share, fallMps }) => sum + share * fallMps, 0);
      notePrecipitation(truth, volume, content, dbz, volume.velocityMps - up * meanFallMps);
    }
  }
}
