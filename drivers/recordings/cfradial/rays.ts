// The rays and sweeps of a CfRadial file that is being written, and what their variables share.
import type { Config } from "../../../config/schema/index.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import { type SweepWaveform, waveformOf } from "../dual-prf-sweep.ts";
import type { Attributes } from "./netcdf.ts";

export const FILL = -9999;

/** A radial without its gates, and the config that it was made under. */
export interface Ray extends Omit<Radial, "fields" | "flags"> {
  config: Config;
}

export const floats = <T>(items: T[], value: (item: T) => number | null | undefined) =>
  Float32Array.from(items, (item) => {
    const number = value(item) ?? FILL;
    return Number.isFinite(number) ? number : FILL;
  });
export const about = (long_name: string, units?: string): Attributes => (units ? { long_name, units } : { long_name });
export const filled = { _FillValue: Float32Array.of(FILL) };
export const instrument = { meta_group: "instrument_parameters" };
const sameGeometry = (a: Ray, b: Ray) => a.firstGateM === b.firstGateM && a.gateSpacingM === b.gateSpacingM;

/** Its rays run from `start` to `end`, and both are among them. */
export interface Sweep extends SweepWaveform {
  start: number;
  end: number;
}

/** A change of gate geometry starts a sweep too, since a sweep has one range. */
export function sweepsOf(rays: Ray[]): Sweep[] {
  const starts = [...rays.keys()].filter(
    (n) => n === 0 || rays[n].scan.sweep !== rays[n - 1].scan.sweep || !sameGeometry(rays[n], rays[n - 1]),
  );
  return starts.map((start, sweep) => {
    const end = (starts[sweep + 1] ?? rays.length) - 1;
    return { start, end, ...waveformOf(rays.slice(start, end + 1)) };
  });
}

/** The sweep of each ray. */
export const byRay = (sweeps: Sweep[]): Sweep[] =>
  sweeps.flatMap((sweep) => new Array<Sweep>(sweep.end - sweep.start + 1).fill(sweep));

export const hasMixedGates = (rays: Ray[]): boolean => rays.some((ray) => !sameGeometry(ray, rays[0]));
