import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { hash, uniform } from "../random.ts";
import type { Scene } from "./scene.ts";

export function uniformScene({ simulator: { uniform: whole, seed } }: Config): Scene {
  const bands = whole.bands.map((band) => ({ ...whole, ...band }));
  const spreadKey = hash(4, seed);
  return (beam, truth) => {
    for (let gate = 0; gate < beam.gates; gate++) {
      const rangeM = gateRangeM(beam, gate);
      const echo = bands.findLast(({ from_m, to_m }) => rangeM >= from_m && rangeM < to_m) ?? whole;
      truth.CLUTTER_DBZ[gate] = beam.noiseDbz[gate] + (echo.clutter_to_noise_db ?? Number.NaN);
      if (echo.snr_db === null) continue;
      truth.DBZH[gate] = beam.noiseDbz[gate] + echo.snr_db;
      truth.VRADH[gate] = echo.velocity_mps + echo.velocity_spread_mps * (2 * uniform(spreadKey, gate) - 1);
      truth.WRADH[gate] = echo.width_mps;
      truth.ZDR[gate] = echo.zdr_db;
      truth.PHIDP[gate] = echo.phidp_deg;
      truth.RHOHV[gate] = echo.rhohv;
    }
  };
}
