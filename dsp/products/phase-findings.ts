// Gathers the phase faults of a sweep's radials into one finding, and words it.
import { medianOf } from "../algebra/statistics.ts";
import type { Radial } from "../data/radial.ts";
import { wrapDeg } from "../physics/angles.ts";

/** A loss on fewer rays may be one odd cell. */
const LEAST_LOSS_RADIALS = 3;
/** Rays closer than this belong to one sector. */
const SECTOR_GAP_DEG = 5;
const SECTORS_NAMED = 4;

export interface PhaseFinding {
  kind: "reversed" | "loss";
  radials: number;
  /** NaN unless it is a loss. */
  lossDb: number;
  /** Each runs clockwise, in whole degrees. */
  sectorsDeg: [from: number, to: number][];
}

export type FaultyRay = Pick<Radial, "azimuthDeg" | "phaseFault">;

function sectorsOf(rays: readonly FaultyRay[]): [number, number][] {
  const degrees = [...new Set(rays.map(({ azimuthDeg }) => wrapDeg(Math.round(azimuthDeg))))].sort((a, b) => a - b);
  const gapsDeg = degrees.map((deg, at) => wrapDeg(deg - (degrees.at(at - 1) ?? deg)) || 360);
  // A coarse scan has wider gaps between all its rays.
  const mostDeg = Math.max(SECTOR_GAP_DEG, Math.min(1.5 * medianOf(gapsDeg), 3 * SECTOR_GAP_DEG));
  const starts = [...degrees.keys()].filter((at) => gapsDeg[at] > mostDeg);
  if (starts.length === 0) return [[0, 360]];
  return starts.map((start, at) => [degrees[start], degrees.at(starts[(at + 1) % starts.length] - 1) ?? 0]);
}

/** A reversed phase comes first, since no loss can be judged with it. */
export function phaseFindingOf(rays: readonly FaultyRay[]): PhaseFinding | undefined {
  const reversed = rays.filter(({ phaseFault }) => phaseFault?.kind === "reversed");
  if (reversed.length > 0)
    return { kind: "reversed", radials: reversed.length, lossDb: Number.NaN, sectorsDeg: sectorsOf(reversed) };
  const lossesDb = rays.flatMap(({ phaseFault }) => (phaseFault?.kind === "loss" ? [phaseFault.lossDb] : []));
  if (lossesDb.length < LEAST_LOSS_RADIALS) return undefined;
  const sectorsDeg = sectorsOf(rays.filter(({ phaseFault }) => phaseFault));
  return { kind: "loss", radials: lossesDb.length, lossDb: medianOf(lossesDb), sectorsDeg };
}

export function messageOf({ kind, lossDb, sectorsDeg }: PhaseFinding): string {
  if (kind === "reversed") {
    return (
      "PHIDP falls through rain, so the echo is flagged suspect, and has no KDP and no rain behind the fall. " +
      "If the receiver has the other sense, velocities are negated too: change receiver.conjugate. " +
      "If velocities are right, H and V are swapped."
    );
  }
  const named = sectorsDeg
    .slice(0, SECTORS_NAMED)
    .map(([from, to]) => (from === to ? `${from}°` : `${from}° to ${to}°`));
  const where = `${named.join(", ")}${sectorsDeg.length > SECTORS_NAMED ? " and more" : ""}`;
  return (
    `Z is about ${lossDb.toFixed(0)} dB lower than KDP implies at azimuths ${where}, so the echo there is flagged suspect, ` +
    "and its rain is too light. Look for a blocked beam, a wet radome or a wrong calibration."
  );
}
