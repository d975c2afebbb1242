import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { beamHeightM } from "../../../dsp/physics/propagation.ts";
import { rainFallMps } from "../../../dsp/physics/rain.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../../../dsp/physics/units.ts";
import { hash, relief } from "../random.ts";
import { convectionAt, scatterCells, TILE_KM } from "./cells.ts";
import type { Scene } from "./scene.ts";

const MELTING_KM = 2.8;
const STEERING_KM = 3;
const SHEAR_TOP_KM = 8;
const LEAST_DBZ = -20;
const CLUTTER_REACH_KM = 20;

type Storms = Config["simulator"]["storms"];

function windAt(storms: Storms, heightKm: number): [uMps: number, vMps: number] {
  const levelKm = Math.min(Math.max(heightKm, 0), SHEAR_TOP_KM);
  const speedMps = storms.wind_speed_mps + storms.shear_mps_per_km * levelKm;
  const fromRad = (storms.wind_from_deg + storms.veer_deg_per_km * levelKm) * RAD_PER_DEG;
  return [-speedMps * Math.sin(fromRad), -speedMps * Math.cos(fromRad)];
}

/** From Z = 300·R^1.4 and R = 129·(KDP/f)^0.85, with f in GHz (Fukao and Hamazu 2014, chapter 6). */
function kdpDegPerKm(dbz: number, frequencyMhz: number): number {
  const rainMmPerHour = (fromDb(Math.min(dbz, 53)) / 300) ** (1 / 1.4);
  return (frequencyMhz / 1000) * (rainMmPerHour / 129) ** (1 / 0.85);
}

/** Storm cells and stratiform rain with a bright band, in a sheared wind, over patchy ground. */
export function stormScene({ simulator: { storms, seed }, radar }: Config): Scene {
  const [cellKey, warpKey, textureKey, rainKey, gustKey, groundKey] = [1, 2, 3, 4, 5, 6].map((n) => hash(~seed, n));
  const cells = scatterCells(cellKey, storms.cells, storms.peak_dbz);
  const [driftUMps, driftVMps] = windAt(storms, STEERING_KM);

  return (beam, truth) => {
    const up = Math.sin(beam.elevationDeg * RAD_PER_DEG);
    const level = Math.cos(beam.elevationDeg * RAD_PER_DEG);
    const east = level * Math.sin(beam.azimuthDeg * RAD_PER_DEG);
    const north = level * Math.cos(beam.azimuthDeg * RAD_PER_DEG);
    // The two-way Gaussian main lobe, over a floor of sidelobes.
    const aboveHorizonDeg = Math.max(Math.min(beam.elevationDeg, 180 - beam.elevationDeg), 0);
    const groundGainDb = Math.max(-6 * (aboveHorizonDeg / radar.beamwidth_deg) ** 2, -35 - aboveHorizonDeg / 3);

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

      const melting = Math.exp(-(((heightKm - MELTING_KM) / 0.25) ** 2));
      const liquid = 1 / (1 + Math.exp((heightKm - MELTING_KM) / 0.15));
      // Stratiform rain trails the squall line.
      const trailing = Math.cos((2 * Math.PI * (xKm - 0.5 * yKm + 38)) / TILE_KM) ** 3;
      const cover = relief(rainKey, (xKm - 0.5 * yKm) / 26, yKm / 50, 4) * 0.6 - 0.3 + 0.55 * trailing;
      const stratiformDbz = 27 - 22 * Math.exp(-4 * cover) + 8 * melting - 6 * Math.max(heightKm - MELTING_KM, 0);
      const textureDb = 4 * relief(textureKey, xKm / 2, yKm / 2, 3);
      const reflectivity = convection.reflectivity + fromDb(stratiformDbz);
      const dbz = toDb(reflectivity) + textureDb;
      if (!(dbz > LEAST_DBZ) || heightKm < 0) continue;

      const [uMps, vMps] = windAt(storms, heightKm);
      const turbulenceMps = 0.7 + 2.6 * (convection.reflectivity / (convection.reflectivity + 8000));
      const gustMps = turbulenceMps * relief(gustKey, xKm / 1.5, yKm / 1.5, 2);
      const fallMps = liquid * rainFallMps(fromDb(dbz)) + (1 - liquid);
      const shearWidthMps = 0.3 * storms.shear_mps_per_km * rangeKm * radar.beamwidth_deg * RAD_PER_DEG;

      truth.DBZH[gate] = dbz;
      truth.VRADH[gate] = (uMps + convection.uMps) * east + (vMps + convection.vMps) * north - fallMps * up + gustMps;
      truth.WRADH[gate] = Math.hypot(turbulenceMps, shearWidthMps, liquid * up);
      truth.ZDR[gate] = level ** 2 * (0.2 + melting + liquid * Math.min(0.0019 * Math.max(dbz - 12, 0) ** 2, 3.3));
      truth.KDP[gate] = liquid * level ** 2 * kdpDegPerKm(dbz, radar.frequency_mhz);
      // Large drops turn the phase as they scatter it.
      truth.PHIDP[gate] = 0.3 * truth.ZDR[gate] ** 1.8;
      truth.RHOHV[gate] = 0.995 - 0.06 * melting - 0.0012 * Math.max(dbz - 35, 0);
    }
  };
}
