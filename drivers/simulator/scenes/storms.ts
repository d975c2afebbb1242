import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { beamHeightM } from "../../../dsp/physics/propagation.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { hash, relief } from "../random.ts";
import { surfaceGainDb } from "../site/pattern.ts";
import { convectionAt, scatterCells, TILE_KM } from "./cells.ts";
import { idealPrecipitation, layeredPrecipitation } from "./precipitation.ts";
import type { Scene } from "./scene.ts";

const STEERING_KM = 3;
const SHEAR_TOP_KM = 8;
const LEAST_DBZ = -20;
/** About what rain of that reflectivity gives. Less is called dry. */
const LEAST_MM_PER_HOUR = 0.002;
const CLUTTER_REACH_KM = 20;

type Profile = Pick<
  Config["simulator"]["storms"],
  "wind_speed_mps" | "wind_from_deg" | "shear_mps_per_km" | "veer_deg_per_km"
>;

export function windAt(storms: Profile, heightKm: number): [uMps: number, vMps: number] {
  const levelKm = Math.min(Math.max(heightKm, 0), SHEAR_TOP_KM);
  const speedMps = storms.wind_speed_mps + storms.shear_mps_per_km * levelKm;
  const fromRad = (storms.wind_from_deg + storms.veer_deg_per_km * levelKm) * RAD_PER_DEG;
  return [-speedMps * Math.sin(fromRad), -speedMps * Math.cos(fromRad)];
}

/** Storm cells and stratiform rain with a bright band, in a sheared wind, over patchy ground. */
export function stormScene(config: Config): Scene {
  const { simulator, radar } = config;
  const { storms, seed } = simulator;
  const isIdeal = simulator.scene !== "site" && storms.freezing_level_m === null;
  const precipitationOf = (isIdeal ? idealPrecipitation : layeredPrecipitation)(config);
  const [cellKey, warpKey, textureKey, rainKey, gustKey, groundKey] = [1, 2, 3, 4, 5, 6].map((n) => hash(~seed, n));
  const cells = scatterCells(cellKey, storms.cells, storms.peak_dbz);
  const [driftUMps, driftVMps] = windAt(storms, STEERING_KM);

  function stratiformDbzAt(xKm: number, yKm: number): number {
    if (storms.stratiform_dbz === null) return Number.NEGATIVE_INFINITY;
    const patches = relief(rainKey, (xKm - 0.5 * yKm) / 26, yKm / 50, 4);
    if (storms.widespread) return storms.stratiform_dbz + 4 * (patches - 1);
    // It trails the squall line.
    const trailing = Math.cos((2 * Math.PI * (xKm - 0.5 * yKm + 38)) / TILE_KM) ** 3;
    return storms.stratiform_dbz - 22 * Math.exp(-4 * (patches * 0.6 - 0.3 + 0.55 * trailing));
  }

  return (beam, truth) => {
    const up = Math.sin(beam.elevationDeg * RAD_PER_DEG);
    const level = Math.cos(beam.elevationDeg * RAD_PER_DEG);
    const east = level * Math.sin(beam.azimuthDeg * RAD_PER_DEG);
    const north = level * Math.cos(beam.azimuthDeg * RAD_PER_DEG);
    const groundGainDb = surfaceGainDb(beam.elevationDeg, radar.beamwidth_deg);

    for (let gate = 0; gate < beam.gates; gate++) {
      const rangeKm = gateRangeM(beam, gate) / 1000;
      if (rangeKm <= 0) continue;
      if (storms.clutter_dbz !== null && rangeKm < CLUTTER_REACH_KM) {
        const terrain = relief(groundKey, (east * rangeKm) / 2, (north * rangeKm) / 2, 5) - rangeKm / 16;
        if (terrain > -0.3) truth.CLUTTER_DBZ[gate] = storms.clutter_dbz + groundGainDb + 30 * terrain;
      }

      const heightKm = beamHeightM(1000 * rangeKm, beam.elevationDeg) / 1000;
      // The shear tilts everything eastward.
      const xKm = east * rangeKm - (driftUMps * beam.timeSeconds) / 1000 - 0.4 * heightKm;
      const yKm = north * rangeKm - (driftVMps * beam.timeSeconds) / 1000;
      const warpedXKm = xKm + 3 * relief(warpKey, xKm / 6, yKm / 6, 3);
      const warpedYKm = yKm + 3 * relief(~warpKey, xKm / 6, yKm / 6, 3);
      const convection = convectionAt(cells, warpedXKm, warpedYKm, heightKm, beam.timeSeconds);

      const falling = precipitationOf({
        heightKm,
        rangeKm,
        level,
        convective: convection.reflectivity,
        convectiveAtGround: convection.atGround,
        stratiformDbz: stratiformDbzAt(xKm, yKm),
        textureDb: 4 * relief(textureKey, xKm / 2, yKm / 2, 3),
      });
      truth.RATE[gate] = falling.groundMmPerHour > LEAST_MM_PER_HOUR ? falling.groundMmPerHour : 0;
      if (!(falling.dbz > LEAST_DBZ) || heightKm < 0) continue;

      const [uMps, vMps] = windAt(storms, heightKm);
      const turbulenceMps = 0.7 + 2.6 * (convection.reflectivity / (convection.reflectivity + 8000));
      const gustMps = turbulenceMps * relief(gustKey, xKm / 1.5, yKm / 1.5, 2);
      const { dbz, fallMps, liquid } = falling;
      const shearWidthMps = 0.3 * storms.shear_mps_per_km * rangeKm * radar.beamwidth_deg * RAD_PER_DEG;

      truth.DBZH[gate] = dbz;
      truth.VRADH[gate] = (uMps + convection.uMps) * east + (vMps + convection.vMps) * north - fallMps * up + gustMps;
      truth.WRADH[gate] = Math.hypot(turbulenceMps, shearWidthMps, liquid * up);
      truth.ZDR[gate] = falling.zdrDb;
      truth.KDP[gate] = falling.kdpDegPerKm;
      truth.PHIDP[gate] = falling.backscatterDeg;
      truth.RHOHV[gate] = falling.rhohv;
      truth.CONTENT[gate] = falling.content;
    }
  };
}
