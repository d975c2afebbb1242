import type { Config } from "../../config/schema/index.ts";
import type { Radial } from "../data/radial.ts";
import { calibratedNoiseDbm, noiseShiftDb } from "../physics/calibration.ts";
import { fromDb, toDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";
import { estimateNoise } from "./estimate.ts";

/** Sets the workspace's noise: as measured in the first `gates` gates, or else as calibrated. */
export function settleNoise(
  config: Config,
  work: Workspace,
  gates: number,
): Pick<Radial, "noiseDbm" | "isNoiseMeasured"> {
  const { channels, sampleScale } = work.dwell;
  const { estimate, max_change_db: mostChangeDb } = config.processing.noise;
  const calibrated = calibratedNoiseDbm(config).map((dbm) =>
    dbm === null ? 0 : fromDb(dbm + noiseShiftDb(work.dwell)) / sampleScale ** 2,
  );
  const most = calibrated[0] * fromDb(mostChangeDb) || Number.POSITIVE_INFINITY;
  const measured = estimate ? estimateNoise(work, gates, calibrated[0] * fromDb(-mostChangeDb), most) : undefined;
  const noise = measured ?? calibrated.slice(0, channels);
  const isKnown = noise.every((power) => power > 0);
  work.noiseH = isKnown ? noise[0] : 0;
  work.noiseV = isKnown ? noise[channels - 1] : 0;
  return {
    noiseDbm: noise.map((power) => (power > 0 ? toDb(power * sampleScale ** 2) : null)),
    isNoiseMeasured: measured !== undefined,
  };
}
