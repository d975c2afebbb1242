import type { Config } from "../../../config/schema/index.ts";
import type { Scene } from "./scene.ts";

export function uniformScene({ simulator: { uniform } }: Config): Scene {
  return ({ noiseDbz }, truth) => {
    truth.CLUTTER_DBZ.set(noiseDbz.map((dbz) => dbz + (uniform.clutter_to_noise_db ?? Number.NaN)));
    if (uniform.snr_db === null) return;
    const snrDb = uniform.snr_db;
    truth.DBZH.set(noiseDbz.map((dbz) => dbz + snrDb));
    truth.VRADH.fill(uniform.velocity_mps);
    truth.WRADH.fill(uniform.width_mps);
    truth.ZDR.fill(uniform.zdr_db);
    truth.PHIDP.fill(uniform.phidp_deg);
    truth.RHOHV.fill(uniform.rhohv);
  };
}
