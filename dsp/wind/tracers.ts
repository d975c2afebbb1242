import { GateFlag, type Radial } from "../data/radial.ts";

/** Whether a gate's velocity is the wind's. Of the echo that is not weather, only insects drift with it. */
export const tracesWind = ({ flags }: Radial, gate: number): boolean =>
  (flags[gate] & (GateFlag.nonWeather | GateFlag.insects)) !== GateFlag.nonWeather;

/** The reflectivity that says how fast a gate's echo falls; NaN for insects, which do not. */
export const fallingDbz = ({ fields, flags }: Radial, gate: number): number =>
  flags[gate] & GateFlag.insects ? Number.NaN : ((fields.DBZH_AC ?? fields.DBZH)?.[gate] ?? Number.NaN);

/** Ground, even in a turning beam, stays under this in both velocity and width. */
const STILL_MPS = 0.7;

/** Whether a gate looks like ground that no filter took; a saturated one has no width. Drizzle in a calm does too, so this is a doubt and not a flag. */
export const isStill = ({ fields: { VRADH, WRADH } }: Radial, gate: number): boolean =>
  VRADH !== undefined && WRADH !== undefined && Math.abs(VRADH[gate]) < STILL_MPS && !(WRADH[gate] >= STILL_MPS);
