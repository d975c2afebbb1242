// Makes radials of a stored sweep.
import { LIMITS } from "../../../config/limits.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { ScanPosition } from "../../../dsp/data/dwell.ts";
import { fieldEntries, GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import { wrapDeg, wrapElevationDeg } from "../../../dsp/physics/angles.ts";
import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import { type Gates, gatesOf, scanOf } from "./geometry.ts";
import type { FieldMatches } from "./names.ts";
import { NOT_MEASURED, type StoredRay, type StoredSweep, Unreadable, type Warn } from "./sweep-file.ts";
import { valuesOf } from "./units.ts";

/** A pulse that is deeper than this many gates was compressed, and the file does not say by how much. */
const MOST_OVERSAMPLING = 8;
/** A staggered or dual PRF's estimate may pass the extended Nyquist velocity, by up to this factor at a ratio of 2/3. */
const NYQUIST_SLACK = 1.5;
/** Outliers are fewer than this share of the velocities. */
const MOST_OUTLIER_SHARE = 0.002;
/** For a sweep that has no Nyquist velocity and next to no motion. */
const LEAST_NYQUIST_MPS = 1;

function rowOf<Values extends Float32Array | Uint16Array>(
  all: Values,
  start: number,
  { gates, sources }: Gates,
): Values {
  if (!sources) return all.slice(start, start + gates) as Values;
  const row = new (all.constructor as new (length: number) => Values)(gates);
  for (let gate = 0; gate < gates; gate++) row[gate] = all[start + sources[gate]];
  return row;
}

/** Reflectivity says where there is echo, or in a file without it, the first field. */
function flagsOf(fields: Radial["fields"], gates: number): Uint16Array {
  const values = fields.DBZH ?? Object.values(fields)[0];
  return new Uint16Array(gates).map((_, gate) => {
    if (!values || values[gate] === NOT_MEASURED) return GateFlag.missing;
    return Number.isNaN(values[gate]) ? GateFlag.noise : 0;
  });
}

/**
 * Folded velocities reach the Nyquist velocity, and unfolded ones need none beyond their own span. So the largest speed
 * serves where the file has no Nyquist velocity, or has velocities far beyond it.
 */
function settleNyquist(radials: Radial[], warn: Warn): void {
  let [count, beyond, mostMps] = [0, 0, 0];
  for (const { fields, nyquistMps } of radials) {
    for (const mps of fields.VRADH ?? []) {
      if (Number.isNaN(mps)) continue;
      count++;
      if (!(Math.abs(mps) <= NYQUIST_SLACK * nyquistMps)) beyond++;
      mostMps = Math.max(mostMps, Math.abs(mps));
    }
  }
  if (beyond <= MOST_OUTLIER_SHARE * count) return;
  warn(
    radials.every(({ nyquistMps }) => Number.isNaN(nyquistMps))
      ? "It has no Nyquist velocity, so the largest speed in each sweep stands for it. If you know it, set import.nyquist_mps."
      : "Its velocities go far beyond its Nyquist velocity, so they are taken as unfolded, up to the largest speed in each sweep.",
  );
  for (const radial of radials) radial.nyquistMps = Math.max(mostMps, LEAST_NYQUIST_MPS);
}

function raysToTake({ rays, number }: StoredSweep, warn: Warn): StoredRay[] {
  const aimed = rays.filter(
    ({ azimuthDeg, elevationDeg }) => Math.abs(azimuthDeg) <= 720 && Math.abs(elevationDeg) <= 360,
  );
  if (aimed.length < rays.length)
    warn(`Sweep ${number} has ${rays.length - aimed.length} rays with no direction, which are left out.`);
  if (!aimed.every(({ timeUnixSeconds }) => Math.abs(timeUnixSeconds) <= LIMITS.lastUnixSeconds / 5))
    throw new Unreadable(`the times of sweep ${number} are not possible`);
  return aimed.map((ray) => ({
    ...ray,
    azimuthDeg: wrapDeg(ray.azimuthDeg),
    elevationDeg: wrapElevationDeg(ray.elevationDeg),
  }));
}

/** Their arrays are their own. */
export function radialsOf(sweep: StoredSweep, matches: FieldMatches, config: Config, warn: Warn): Radial[] {
  const geometry = gatesOf(sweep, warn);
  const { gates, firstGateM, gateSpacingM } = geometry;
  const planes = fieldEntries(matches).map(([name, field]) => [name, valuesOf(name, field, config)] as const);
  const storedFlags = sweep.readFlags?.();
  const gateSeconds = gateSpacingM / unambiguousRangeM(1);
  const scan: ScanPosition = { volume: 0, sweep: sweep.number, mode: "ppi", fixedAngleDeg: 0 };
  const radials = raysToTake(sweep, warn).flatMap(({ row, ...ray }): Radial | [] => {
    const start = row * sweep.rangeM.length;
    const fields: Radial["fields"] = Object.fromEntries(
      planes.map(([name, all]) => [name, rowOf(all, start, geometry)]),
    );
    const flags = flagsOf(fields, gates);
    if (storedFlags) {
      const own = rowOf(storedFlags, start, geometry);
      // ODIM has rows all round, and ours leaves those of a sector's far side empty and without flags.
      if (flags.every((flag, gate) => flag !== 0 && own[gate] === 0)) return [];
      for (let gate = 0; gate < gates; gate++) flags[gate] = own[gate] || (flags[gate] && GateFlag.missing);
    }
    for (const values of Object.values(fields))
      for (let gate = 0; gate < gates; gate++) if (!Number.isFinite(values[gate])) values[gate] = Number.NaN;
    return {
      ...ray,
      ...{ gates, firstGateM, gateSpacingM, scan, fields, flags },
      nyquistMps: config.import.nyquist_mps ?? ray.nyquistMps,
      resolutionSeconds: ray.pulseWidthSeconds <= MOST_OVERSAMPLING * gateSeconds ? ray.pulseWidthSeconds : gateSeconds,
      noiseDbm: fields.ZDR || fields.PHIDP || fields.RHOHV ? [null, null] : [null],
      isNoiseMeasured: false,
    };
  });
  if (radials.length > 0) Object.assign(scan, scanOf(sweep, radials));
  settleNyquist(radials, warn);
  return radials;
}
