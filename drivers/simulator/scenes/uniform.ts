import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { hash, uniform } from "../random.ts";
import type { Scene } from "./scene.ts";

export function uniformScene({ simulator: { uniform: whole, seed } }: Config): Scene {
  const bands = whole.bands.map((band) => ({ ...whole, ...(band.snr_db !== undefined && { dbz: null }), ...band }));
  const spreadKey = hash(4, seed);
  return (beam, truth) => {
    const [east, north] = [Math.sin, Math.cos].map((part) => part(beam.azimuthDeg * RAD_PER_DEG));
    const [up, level] = [Math.sin, Math.cos].map((part) => part(beam.elevationDeg * RAD_PER_DEG));
    for (let gate = 0; gate < beam.gates; gate++) {
      const rangeM = gateRangeM(beam, gate);
      const echo = bands.findLast(({ from_m, to_m }) => rangeM >= from_m && rangeM < to_m) ?? whole;
      truth.CLUTTER_DBZ[gate] = beam.noiseDbz[gate] + (echo.clutter_to_noise_db ?? Number.NaN);
      truth.DBZH[gate] = echo.dbz ?? beam.noiseDbz[gate] + (echo.snr_db ?? Number.NaN);
      if (Number.isNaN(truth.DBZH[gate])) continue;
      const outflowMps = (echo.divergence_per_s * rangeM * level) / 2;
      const windMps = level * (echo.wind_u_mps * east + echo.wind_v_mps * north + outflowMps) + up * echo.wind_w_mps;
      truth.KDP[gate] = echo.kdp_deg_per_km;
      truth.VRADH[gate] = windMps + echo.velocity_mps + echo.velocity_spread_mps * (2 * uniform(spreadKey, gate) - 1);
      truth.WRADH[gate] = echo.width_mps;
      truth.ZDR[gate] = echo.zdr_db;
      truth.PHIDP[gate] = echo.phidp_deg;
      truth.RHOHV[gate] = echo.rhohv;
    }
  };
}
