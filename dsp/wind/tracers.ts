import { GateFlag, type Radial } from "../data/radial.ts";

/** Whether a gate's velocity is the wind's. Of the echo that is not weather, only insects drift with it. */
export const tracesWind = ({ flags }: Pick<Radial, "flags">, gate: number): boolean =>
  (flags[gate] & (GateFlag.nonWeather | GateFlag.insects)) !== GateFlag.nonWeather;

/** Whether a gate has a velocity of the wind that dealiasing could not unfold. It is false in a radial that was not dealiased. */
export const hasUnknownFold = (radial: Pick<Radial, "fields" | "flags">, gate: number): boolean =>
  Number.isNaN(radial.fields.VRADDH?.[gate]) &&
  Number.isFinite(radial.fields.VRADH?.[gate]) &&
  tracesWind(radial, gate);

/** How many velocities were unfolded, and how many could not be. */
export function foldCountsOf(radials: readonly Radial[]): { known: number; unknown: number } {
  let [known, unknown] = [0, 0];
  for (const radial of radials) {
    const { VRADDH = [] } = radial.fields;
    for (let gate = 0; gate < VRADDH.length; gate++) {
      if (!Number.isNaN(VRADDH[gate])) known++;
      else if (hasUnknownFold(radial, gate)) unknown++;
    }
  }
  return { known, unknown };
}

/** The reflectivity that says how fast a gate's echo falls; NaN for insects, which do not. */
export const fallingDbz = ({ fields, flags }: Radial, gate: number): number =>
  flags[gate] & GateFlag.insects ? Number.NaN : ((fields.DBZH_AC ?? fields.DBZH)?.[gate] ?? Number.NaN);

/** Ground, even in a turning beam, stays under this in both velocity and width. */
const STILL_MPS = 0.7;

/** Whether a gate looks like ground that no filter took; a saturated one has no width. Drizzle in a calm does too, so this is a doubt and not a flag. */
export const isStill = ({ fields: { VRADH, WRADH } }: Radial, gate: number): boolean =>
  VRADH !== undefined && WRADH !== undefined && Math.abs(VRADH[gate]) < STILL_MPS && !(WRADH[gate] >= STILL_MPS);
