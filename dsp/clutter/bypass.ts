import type { Config } from "../../config/schema/index.ts";
import { middleOf } from "../data/dwell.ts";
import { isWithinArc } from "../physics/angles.ts";
import { ints } from "../scratch.ts";
import type { Workspace } from "../workspace.ts";

/** An echo this little over the noise is censored with or without its clutter. */
const LEAST_POWER_OVER_NOISE = 1.25;

const own = { allowed: ints() };

type BypassMap = Config["processing"]["clutter"]["bypass"];

/** 1 for each gate that holds an echo and lies outside the bypass map; undefined if there is none. */
export function gatesToFilter(bypass: BypassMap, work: Workspace, reachGates: number): Int32Array | undefined {
  const { dwell, planes } = work;
  const allowed = own.allowed.plane(work).fill(0);
  const least = LEAST_POWER_OVER_NOISE * work.noiseH;
  for (let gate = 0; gate < reachGates; gate++) allowed[gate] = planes.totalH[gate] > least ? 1 : 0;
  const beam = bypass.length > 0 ? middleOf(dwell) : undefined;
  const gateAt = (rangeM: number) => Math.max(Math.ceil((rangeM - dwell.firstGateM) / dwell.gateSpacingM), 0);
  for (const region of bypass) {
    if (!beam || beam.elevationDeg < region.above_elevation_deg) continue;
    if (!isWithinArc(beam.azimuthDeg, region.from_azimuth_deg, region.to_azimuth_deg)) continue;
    allowed.fill(0, gateAt(region.from_m), gateAt(region.to_m));
  }
  return allowed.includes(1) ? allowed : undefined;
}
