// Where a stored sweep's gates and rays lie, in the terms of a radial.
import { LIMITS } from "../../../config/limits.ts";
import { medianOf } from "../../../dsp/algebra/statistics.ts";
import type { GateGeometry, ScanPosition, SweepMode } from "../../../dsp/data/dwell.ts";
import { type Pointing, SAME_BEAM_DEG, turnDeg, wrapDeg } from "../../../dsp/physics/angles.ts";
import { firstKnown, refuseOver, type StoredSweep, Unreadable, type Warn } from "./sweep-file.ts";

/** Ranges are stored as floats, or rounded to the metre. Gates within this share of a spacing from their place are even. */
const EVEN_SHARE = 0.1;
const LEAST_VERTICAL_DEG = 89;
/** A PPI with a larger gap is a sector. */
const MOST_GAP_DEG = 45;
const MOST_RANGE_M = 1e7;

/** `sources` has, for each gate, the stored gate that serves it. */
export type Gates = GateGeometry & { sources?: Int32Array };

const toMillimetre = (metres: number): number => Math.round(1000 * metres) / 1000;

/** A radial's gates are evenly spaced. Uneven ones are repeated to fill the finest spacing. */
export function gatesOf({ rangeM: all, number, rays }: StoredSweep, warn: Warn): Gates {
  // Ranges may be padded with the fill value.
  const rangeM = all.subarray(0, all.findLastIndex(Number.isFinite) + 1);
  const stepsM = rangeM.subarray(1).map((metres, gate) => metres - rangeM[gate]);
  const [gates, firstM, lastM] = [rangeM.length, rangeM[0], rangeM[rangeM.length - 1]];
  if (gates < 2 || !stepsM.every((step) => step >= 0.001) || lastM - firstM > MOST_RANGE_M)
    throw new Unreadable(`sweep ${number} does not have two gates or more at ranges that rise`);
  const spacingM = (lastM - firstM) / (gates - 1);
  const firstGateM = toMillimetre(firstM);
  if (rangeM.every((metres, gate) => Math.abs(metres - firstM - gate * spacingM) <= EVEN_SHARE * spacingM))
    return { gates, firstGateM, gateSpacingM: toMillimetre(spacingM) };

  const gateSpacingM = toMillimetre(stepsM.reduce((a, b) => Math.min(a, b)));
  const count = Math.round((lastM - firstM) / gateSpacingM) + 1;
  refuseOver(
    count,
    Math.min(LIMITS.gates, Math.floor(LIMITS.sweepGates / rays.length)),
    "gates, once they are made even",
  );
  warn(`Its gates are unevenly spaced. They are laid out every ${gateSpacingM} m, each with the value of the nearest.`);
  let nearest = 0;
  const sources = new Int32Array(count).map((_, gate) => {
    while (nearest < gates - 1 && firstM + gate * gateSpacingM > rangeM[nearest] + stepsM[nearest] / 2) nearest++;
    return nearest;
  });
  return { gates: count, firstGateM, gateSpacingM, sources };
}

/** The arc that azimuths cover: the circle less its widest gap. */
function arcDegOf(rays: readonly Pointing[]): number {
  const sorted = rays.map(({ azimuthDeg }) => wrapDeg(azimuthDeg)).sort((a, b) => a - b);
  return 360 - sorted.reduce((widest, deg, at) => Math.max(widest, (sorted[at + 1] ?? sorted[0] + 360) - deg), 0);
}

/** For a file that does not say, or says it in words that are not known. */
function modeOf(rays: readonly Pointing[]): SweepMode {
  const elevationsDeg = rays.map(({ elevationDeg }) => elevationDeg).sort((a, b) => a - b);
  const [lowestDeg, arcDeg] = [elevationsDeg[0], arcDegOf(rays)];
  const riseDeg = elevationsDeg[rays.length - 1] - lowestDeg;
  if (lowestDeg >= LEAST_VERTICAL_DEG && riseDeg < 2 * SAME_BEAM_DEG) return "vertical";
  if (Math.max(arcDeg, riseDeg) < SAME_BEAM_DEG) return "fixed";
  return riseDeg > arcDeg ? "rhi" : arcDeg >= 360 - MOST_GAP_DEG ? "ppi" : "sector";
}

export function scanOf(sweep: StoredSweep, rays: readonly Pointing[]): Pick<ScanPosition, "mode" | "fixedAngleDeg"> {
  const seen = modeOf(rays);
  const hasSeveralBeams = sweep.mode === "fixed" && seen !== "fixed" && seen !== "vertical";
  const mode = hasSeveralBeams ? "beam-list" : (sweep.mode ?? seen);
  const { azimuthDeg: aboutDeg } = rays[rays.length >> 1];
  const heldDeg =
    mode === "rhi"
      ? wrapDeg(aboutDeg + medianOf(rays.map(({ azimuthDeg }) => turnDeg(aboutDeg, azimuthDeg))))
      : medianOf(rays.map(({ elevationDeg }) => elevationDeg));
  return { mode, fixedAngleDeg: firstKnown(sweep.fixedAngleDeg, heldDeg) };
}
