// Seen from below, drops and flakes have no preferred axis, so their ZDR over a whole turn is 0 (Gorgucci et al. 1999).
import type { Config } from "../../config/schema/index.ts";
import { deviationOf, meanOf } from "../algebra/statistics.ts";
import { gateRangeM } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import { wavelengthM } from "../physics/propagation.ts";
import { farFieldM } from "../physics/radar-equation.ts";
import { RAD_PER_DEG } from "../physics/units.ts";
import { fixed, type Measurement, type Meter } from "./meter.ts";

const MOST_TILT_DEG = 3;
/** Nearer, the receiver's protection is still recovering, and unequally in the two channels. */
const LEAST_RANGE_M = 600;
const LEAST_SNR_DB = 20;
/** This leaves the melting layer and the ground out. */
const LEAST_RHOHV = 0.97;
const MOST_DBZ = 45;
const SECTORS = 12;
const LEAST_SECTOR_GATES = 30;
const MOST_UNCERTAINTY_DB = 0.1;

export class ZdrMeter implements Meter {
  readonly overrides = { calibration: { zdr_correction_db: 0 } };
  readonly #sectors = Array.from({ length: SECTORS }, () => ({ radials: 0, gates: 0, sumDb: 0 }));

  add(radial: Radial, { radar }: Config): void {
    const { ZDR, SNRH, RHOHV, DBZH } = radial.fields;
    if (!ZDR || !SNRH || !RHOHV || Math.abs(radial.elevationDeg - 90) > MOST_TILT_DEG) return;
    const sector = this.#sectors[Math.floor((radial.azimuthDeg * SECTORS) / 360)];
    const farM = farFieldM(radar.beamwidth_deg * RAD_PER_DEG, wavelengthM(radar.frequency_mhz));
    sector.radials++;
    for (let gate = 0; gate < radial.gates; gate++) {
      const isSound = SNRH[gate] >= LEAST_SNR_DB && RHOHV[gate] >= LEAST_RHOHV && !((DBZH?.[gate] ?? 0) > MOST_DBZ);
      if (!isSound || Number.isNaN(ZDR[gate]) || gateRangeM(radial, gate) < Math.max(farM, LEAST_RANGE_M)) continue;
      sector.gates++;
      sector.sumDb += ZDR[gate];
    }
  }

  result(): Measurement | string {
    const sectors = this.#sectors;
    if (sectors.every(({ radials }) => radials === 0))
      return "It has no dual-pol radials that point up. Record a cut of the type vertical";
    if (sectors.some(({ radials }) => radials === 0))
      return "The antenna does not make a whole turn, which is what cancels the ground's ZDR and that of tilted drops";
    if (sectors.some(({ gates }) => gates < LEAST_SECTOR_GATES))
      return `It has too little steady rain or snow: each 30° needs ${LEAST_SECTOR_GATES} gates over ${LEAST_SNR_DB} dB with a RHOHV over ${LEAST_RHOHV}`;
    const meansDb = sectors.map(({ gates, sumDb }) => sumDb / gates);
    // What turns with the antenna goes as twice the azimuth, so it cancels between sectors at right angles.
    const pairsDb = meansDb.flatMap((db, at) => (at % 6 < 3 ? [(db + meansDb[at + 3]) / 2] : []));
    const [value, uncertainty] = [meanOf(meansDb), deviationOf(pairsDb) / Math.sqrt(pairsDb.length)];
    if (uncertainty > MOST_UNCERTAINTY_DB)
      return `The offset is uncertain by ${fixed(uncertainty)} dB, since ZDR changes during the turn. Record more turns`;
    const gates = sectors.reduce((sum, sector) => sum + sector.gates, 0);
    return {
      value,
      uncertainty,
      unit: "dB",
      notes: [
        `From ${gates} gates. ZDR varies by ${fixed(Math.max(...meansDb) - Math.min(...meansDb))} dB around the turn.`,
      ],
      calibration: { zdr_correction_db: fixed(-value) },
    };
  }
}
