import type { Config } from "../../config/schema/index.ts";
import type { Radial } from "../data/radial.ts";
import { noiseShiftDb } from "../physics/calibration.ts";
import { fromDb, toDb } from "../physics/units.ts";
import type { Workspace } from "../workspace.ts";
import { estimateNoise } from "./estimate.ts";
import { estimateFloor } from "./floor.ts";
import { estimateLink, isSharedAt } from "./link.ts";

/** Without `max_change_db`: how far the receiver's own noise may be from its calibration. */
const MOST_DRIFT_DB = 10;

export interface SettledNoise extends Pick<Radial, "noiseDbm" | "isNoiseMeasured"> {
  /** Of H over its calibration; null unless both are known. */
  riseDb: number | null;
}

/**
 * Sets the workspace's noise: as measured in the first `gates` gates, or else as calibrated. `oversampling` is the
 * number of gates in a pulse's length. With `note`, it also looks for a level that has been ruled out.
 */
export function settleNoise(
  { estimate, max_change_db }: Config["processing"]["noise"],
  calibratedDbm: (number | null)[],
  work: Workspace,
  gates: number,
  oversampling: number,
  note?: (message: string) => void,
): SettledNoise {
  const mostChangeDb = max_change_db ?? MOST_DRIFT_DB;
  const { channels, sampleScale } = work.dwell;
  const calibrated = calibratedDbm.map((dbm) =>
    dbm === null ? 0 : fromDb(dbm + noiseShiftDb(work.dwell)) / sampleScale ** 2,
  );
  const least = calibrated[0] * fromDb(-mostChangeDb);
  const most = calibrated[0] * fromDb(mostChangeDb) || Number.POSITIVE_INFINITY;
  const plain = estimate ? estimateNoise(work, gates, least, most, calibrated[0]) : undefined;
  const mostLink = max_change_db === null ? Number.POSITIVE_INFINITY : most;
  const mayBeLink = estimate && (!plain || isSharedAt(work, gates, plain));
  const inEmptyGates = mayBeLink
    ? estimateLink(work, gates, plain ? least : calibrated[0], mostLink, oversampling)
    : undefined;
  const mayBeUnderEcho = estimate && !plain && max_change_db === null;
  const link = inEmptyGates ?? (mayBeUnderEcho ? estimateFloor(work, gates, calibrated[0], oversampling) : undefined);
  const measured = plain ?? link?.powers;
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
  work.noiseCrossRe = link?.crossRe ?? 0;
  work.noiseCrossIm = link?.crossIm ?? 0;
  return {
    noiseDbm: noise.map((power) => (power > 0 ? toDb(power * sampleScale ** 2) : null)),
    isNoiseMeasured: measured !== undefined,
    riseDb: measured && calibrated[0] > 0 ? toDb(measured[0] / calibrated[0]) : null,
  };
}

/** Takes the noise's part out of the products of H and V, so that a link changes neither RHOHV nor PHIDP. */
export function removeNoiseCross({ planes, notched, dwell, noiseCrossRe, noiseCrossIm }: Workspace): void {
  if (noiseCrossRe === 0 && noiseCrossIm === 0) return;
  for (let gate = 0; gate < dwell.gates; gate++) {
    planes.crossRe[gate] -= (1 - notched[gate]) * noiseCrossRe;
    planes.crossIm[gate] -= (1 - notched[gate]) * noiseCrossIm;
  }
}
