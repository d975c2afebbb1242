import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { turnDeg, wrapDeg } from "../../../dsp/physics/angles.ts";
import type { MomentSweep } from "../../recordings/cfradial/reader.ts";
import type { Scene } from "./scene.ts";

/** Used where the file has reflectivity but lacks another moment. */
const LIGHT_RAIN = { VRADH: 0, WRADH: 1.5, ZDR: 0, PHIDP: 0, RHOHV: 0.99 };

const orElse = (value: number | undefined, fallback: number): number =>
  value === undefined || Number.isNaN(value) ? fallback : value;

/** A real sweep, sampled at the nearest ray and gate. Only the angle that it scanned is matched. */
export function sweepScene({ rangeM, azimuthDeg, elevationDeg, isRhi, fields }: MomentSweep): Scene {
  const rayAnglesDeg = isRhi ? elevationDeg : azimuthDeg;
  const stepsDeg = rayAnglesDeg.subarray(1).map((angle, ray) => Math.abs(turnDeg(rayAnglesDeg[ray], angle)));
  // A sweep that never turned, such as a vertical one, is seen in every direction.
  const reachDeg = 1.5 * stepsDeg.sort()[stepsDeg.length >> 1] || 180;
  const gates = rangeM.length;
  const halfGateM = gates > 1 ? (rangeM[gates - 1] - rangeM[0]) / (gates - 1) / 2 : 0;

  return (beam, truth) => {
    const angleDeg = isRhi ? beam.elevationDeg : beam.azimuthDeg;
    const offDeg = (ray: number) => Math.abs(turnDeg(angleDeg, rayAnglesDeg[ray]));
    const ray = rayAnglesDeg.reduce((best, _, other) => (offDeg(other) < offDeg(best) ? other : best), 0);
    if (offDeg(ray) > reachDeg) return;

    let nearest = 0;
    for (let gate = 0; gate < beam.gates; gate++) {
      const gateM = gateRangeM(beam, gate);
      if (gateM < rangeM[0] - halfGateM || gateM > rangeM[gates - 1] + halfGateM) continue;
      while (nearest < gates - 1 && rangeM[nearest + 1] - gateM < gateM - rangeM[nearest]) nearest++;
      const at = ray * gates + nearest;
      if (!(fields.DBZH[at] < 100)) continue;
      truth.DBZH[gate] = fields.DBZH[at];
      truth.VRADH[gate] = orElse(fields.VRADH?.[at], LIGHT_RAIN.VRADH);
      truth.WRADH[gate] = Math.max(orElse(fields.WRADH?.[at], LIGHT_RAIN.WRADH), 0.1);
      truth.ZDR[gate] = orElse(fields.ZDR?.[at], LIGHT_RAIN.ZDR);
      truth.PHIDP[gate] = wrapDeg(orElse(fields.PHIDP?.[at], LIGHT_RAIN.PHIDP), -180);
      truth.RHOHV[gate] = Math.min(Math.max(orElse(fields.RHOHV?.[at], LIGHT_RAIN.RHOHV), 0), 1);
    }
  };
}
