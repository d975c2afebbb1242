// What a CfRadial file says of each ray apart from its gates. Little of it is required, and writers differ in its shape.
import { degreesPerUnit, secondsPerUnit, unixSecondsOf, unpackInto } from "./cf.ts";
import { firstKnown, positive, refuseOver, type StoredRay, Unreadable, type Warn } from "./sweep-file.ts";
import { sizeOf, type Variable, type Variables } from "./variable.ts";

/** No variable of metadata is larger than the ranges of a long volume. */
const MOST_VALUES = 2 ** 23;

/** A file's small variables, read whole. One that is absent has no values. */
export function tableOf({ byName }: Variables) {
  const small = (name: string): Variable | undefined => {
    const variable = byName.get(name);
    if (variable) refuseOver(sizeOf(variable.shape), MOST_VALUES, `values in ${name}`);
    return variable && sizeOf(variable.shape) > 0 ? variable : undefined;
  };
  const values = (name: string): Float64Array => {
    const variable = small(name);
    if (!variable || variable.type === "text" || variable.type === "other") return new Float64Array(0);
    return unpackInto(new Float64Array(sizeOf(variable.shape)), variable, 0, variable.shape[0] ?? 1);
  };
  const units = (name: string) => byName.get(name)?.text("units") ?? "";
  const scaled = (name: string, factor: number) => values(name).map((value) => factor * value);
  return {
    values,
    units,
    degrees: (name: string) => scaled(name, degreesPerUnit(units(name))),
    seconds: (name: string) => scaled(name, secondsPerUnit(units(name))),
    first: (name: string) => values(name).find(Number.isFinite) ?? Number.NaN,
    texts(name: string): string[] {
      const variable = small(name);
      return variable?.type === "text" ? variable.texts() : [];
    },
    required(name: string): Variable {
      const variable = byName.get(name);
      if (variable) return variable;
      throw new Unreadable(`it has no variable named ${name}, so it is not a sweep in CfRadial 1`);
    },
  };
}

export type Table = ReturnType<typeof tableOf>;

/** Each ray's time, in Unix seconds. */
function timesOf(file: Variables, table: Table, rays: number, warn: Warn): Float64Array {
  const [unit, since = ""] = table.units("time").split(/\s+since\s+/i);
  const starts = [since, table.texts("time_coverage_start")[0] ?? "", file.text("time_coverage_start")];
  const startSeconds = firstKnown(...starts.map(unixSecondsOf), table.first("base_time"));
  if (Number.isNaN(startSeconds))
    warn("It does not say when it was scanned, so its times count from the start of 1970.");
  const [offsets, factor] = [table.values("time"), secondsPerUnit(unit)];
  if (Number.isNaN(factor)) throw new Unreadable(`its time is in "${unit}", which is not a known unit of time`);
  // A ray with no time takes that of the one before.
  let offset = offsets.find(Number.isFinite) ?? 0;
  return new Float64Array(rays).map((_, ray) => {
    offset = firstKnown(offsets[ray], offset);
    return (startSeconds || 0) + factor * offset;
  });
}

/** Some writers give `prt_ratio` as short over long, and others as long over short. */
function prtsOf(prtSeconds: number, ratio: number, unfolding: StoredRay["unfolding"], isLong: boolean): number[] {
  if (Number.isNaN(prtSeconds)) return [];
  const stretch = Math.max(ratio, 1 / ratio);
  if (unfolding === "dual-prf" && isLong && stretch > 1) return [prtSeconds * stretch];
  return unfolding === "staggered" && stretch > 1 ? [prtSeconds, prtSeconds * stretch] : [prtSeconds];
}

/** `spans` are the sweeps' rays, from the first to after the last. */
export function raysOf(file: Variables, table: Table, rays: number, spans: number[][], warn: Warn): StoredRay[] {
  if (sizeOf(table.required("elevation").shape) !== rays)
    throw new Unreadable("it does not have as many elevations as azimuths");
  const sweeps = new Int32Array(rays);
  for (const [sweep, [from, to]] of spans.entries()) sweeps.fill(sweep, from, to);
  /** A value may be given for each ray, for each sweep, or once. */
  const perRay = (values: Float64Array) => (ray: number) =>
    positive(values[values.length === rays ? ray : values.length === spans.length ? sweeps[ray] : 0]);
  const [azimuthsDeg, elevationsDeg] = [table.degrees("azimuth"), table.degrees("elevation")];
  const [nyquistMps, pulses, ratio] = ["nyquist_velocity", "n_samples", "prt_ratio"].map(table.values).map(perRay);
  const [prtSeconds, pulseWidthSeconds] = ["prt", "pulse_width"].map(table.seconds).map(perRay);
  const transitions = table.values("antenna_transition");
  const prfFlags = table.values("prf_flag");
  const prtModes = table.texts("prt_mode").map((mode) => mode.toLowerCase());
  return Array.from(timesOf(file, table, rays, warn), (timeUnixSeconds, row) => {
    const prtMode = prtModes[sweeps[row]] ?? "";
    const unfolding = prtMode.startsWith("stagger") ? "staggered" : prtMode.startsWith("dual") ? "dual-prf" : "none";
    return {
      row,
      timeUnixSeconds,
      azimuthDeg: azimuthsDeg[row],
      elevationDeg: elevationsDeg[row],
      nyquistMps: nyquistMps(row),
      pulses: Math.round(pulses(row)) || 0,
      prtSeconds: prtsOf(prtSeconds(row), ratio(row), unfolding, prfFlags[row] === 1),
      pulseWidthSeconds: pulseWidthSeconds(row),
      unfolding,
      ...(transitions[row] === 1 && { isInTransition: true }),
    };
  });
}
