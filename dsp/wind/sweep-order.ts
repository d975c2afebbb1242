// What a sweep needs before it is dealiased, at the radar and at a collector alike.
import type { Radial } from "../data/radial.ts";
import { wrapDeg } from "../physics/angles.ts";

/** Sorts in place. Two beams take turns, and neighbours must lie side by side. */
export function putSideBySide(radials: Radial[], beams: number): void {
  const [{ azimuthDeg: startDeg }] = radials;
  if (beams > 1) radials.sort((a, b) => wrapDeg(a.azimuthDeg - startDeg) - wrapDeg(b.azimuthDeg - startDeg));
}

export const canDealias = (radials: readonly Radial[]): boolean =>
  ["ppi", "sector", "rhi"].includes(radials[0].scan.mode) && radials.some(({ fields }) => fields.VRADH);
