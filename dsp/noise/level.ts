import type { Config } from "../../config/schema/index.ts";
import type { Radial } from "../data/radial.ts";
import { noiseShiftDb } from "../physics/calibration.ts";
import { fromDb, toDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";
import { estimateNoise } from "./estimate.ts";

/**
 * Sets the workspace's noise: as measured in the first `gates` gates, or else as calibrated. With `note`, it also
 * looks for a level that `max_change_db` has ruled out.
 */
export function settleNoise(
  { estimate, max_change_db }: Config["processing"]["noise"],
  calibratedDbm: (number | null)[],
  work: Workspace,
  gates: number,
  note?: (message: string) => void,
): Pick<Radial, "noiseDbm" | "isNoiseMeasured"> {
  const mostChangeDb = max_change_db ?? 10;
  const { channels, sampleScale } = work.dwell;
  const calibrated = calibratedDbm.map((dbm) =>
    dbm === null ? 0 : fromDb(dbm + noiseShiftDb(work.dwell)) / sampleScale ** 2,
  );
  const most = calibrated[0] * fromDb(mostChangeDb) || Number.POSITIVE_INFINITY;
  const measured = estimate
    ? estimateNoise(work, gates, calibrated[0] * fromDb(-mostChangeDb), most, calibrated[0])
    : undefined;
  if (note && estimate && !measured && calibrated[0] > 0) {
    const [free = Number.NaN] = estimateNoise(work, gates, 0, Number.POSITIVE_INFINITY, calibrated[0]) ?? [];
    const changeDb = toDb(free / calibrated[0]);
    if (Math.abs(changeDb) > mostChangeDb) {
      const [side, effect] = changeDb > 0 ? ["over", "noise may pass as echo"] : ["under", "weak echoes may be lost"];
      note(
        `The noise seems to lie more than ${mostChangeDb} dB ${side} its calibration, which is used instead, so ${effect}. Check calibration.noise_h_dbm, or raise processing.noise.max_change_db.`,
      );
    }
  }
  const noise = measured ?? calibrated.slice(0, channels);
  const isKnown = noise.every((power) => power > 0);
  work.noiseH = isKnown ? noise[0] : 0;
  work.noiseV = isKnown ? noise[channels - 1] : 0;
  return {
    noiseDbm: noise.map((power) => (power > 0 ? toDb(power * sampleScale ** 2) : null)),
    isNoiseMeasured: measured !== undefined,
  };
}
