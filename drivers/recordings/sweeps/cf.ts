// What the CF conventions and the netCDF guide say of a variable's values: packing, missing values, units and times.
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { firstKnown, NOT_MEASURED, Unreadable } from "./sweep-file.ts";
import { numberIn, type Variable } from "./variable.ts";

/** What netCDF leaves where nothing was written, by type and bytes. It has none for single bytes. */
const DEFAULT_FILLS: Record<string, number> = {
  signed2: -32_767,
  unsigned2: 65_535,
  signed4: -2_147_483_647,
  unsigned4: 4_294_967_295,
  float4: Math.fround(9.969209968386869e36),
  float8: 9.969209968386869e36,
};

/**
 * Unpacks a span of the first dimension into `out`. A missing value is NaN. One over the valid range may be a strong echo,
 * so it is `NOT_MEASURED`.
 */
export function unpackInto<Values extends Float32Array | Float64Array>(
  out: Values,
  variable: Variable,
  from: number,
  to: number,
): Values {
  const { type, bytes } = variable;
  const isUnsigned = type === "signed" && variable.text("_Unsigned").toLowerCase() === "true";
  const turn = isUnsigned ? 2 ** (8 * bytes) : 0;
  const asStored = (value: number) =>
    type === "float" && bytes === 4 ? Math.fround(value) : value < 0 ? value + turn : value;
  const scale = firstKnown(numberIn(variable, "scale_factor"), 1);
  const offset = firstKnown(numberIn(variable, "add_offset"), 0);
  const [fill = isUnsigned ? Number.NaN : DEFAULT_FILLS[`${type}${bytes}`]] = variable.numbers("_FillValue");
  const fills = [fill, ...variable.numbers("missing_value")].map(asStored);
  // The limits are packed values, but some files give them unpacked, which shows in their type.
  const [least, most] = ["valid_min", "valid_max"].map((name, end) => {
    const attribute = variable.numbers("valid_range").length === 2 ? "valid_range" : name;
    const limit = variable.numbers(attribute)[attribute === name ? 0 : end];
    if (type === "float" || !variable.isFloatAttribute(attribute)) return asStored(limit);
    return scale > 0 ? Math.round((limit - offset) / scale) : Number.NaN;
  });

  const stored = variable.read(from, to);
  for (let at = 0; at < out.length; at++) {
    const value = stored[at] < 0 ? stored[at] + turn : stored[at];
    out[at] =
      fills.includes(value) || value < least ? Number.NaN : value > most ? NOT_MEASURED : value * scale + offset;
  }
  return out;
}

const LENGTHS_M: [RegExp, number][] = [
  [/^(m|met(er|re)s?.*)?$/, 1],
  [/^(km|kilomet(er|re)s?)$/, 1000],
  [/^(cm|centimet(er|re)s?)$/, 0.01],
  [/^(mm|millimet(er|re)s?)$/, 0.001],
  [/^(ft|feet|foot)$/, 0.3048],
  [/^(kft|kilofeet)$/, 304.8],
  [/^(yd|yards?)$/, 0.9144],
  [/^(mi|(statute.)?miles?)$/, 1609.344],
  [/^(nmi|nm|nautical.?miles?)$/, 1852],
];

const DURATIONS_SECONDS: [RegExp, number][] = [
  [/^(s|secs?|seconds?)?$/, 1],
  [/^(ms|msecs?|milliseconds?)$/, 1e-3],
  [/^([uµμ]s|usecs?|microseconds?)$/, 1e-6],
  [/^(ns|nanoseconds?)$/, 1e-9],
  [/^(min|minutes?)$/, 60],
  [/^(h|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
];

const factorIn = (table: [RegExp, number][], units: string): number =>
  table.find(([names]) => names.test(units.toLowerCase()))?.[1] ?? Number.NaN;

/** A length with no units is in metres. */
export function metresPerUnit(variable: Variable): number {
  const factor = factorIn(LENGTHS_M, variable.text("units"));
  if (Number.isNaN(factor))
    throw new Unreadable(`${variable.name} is in "${variable.text("units")}", which is not a known unit of length`);
  return factor;
}

/** NaN for units that are not of time. */
export const secondsPerUnit = (units: string): number => factorIn(DURATIONS_SECONDS, units);

export const degreesPerUnit = (units: string): number => (/^rad/i.test(units) ? 1 / RAD_PER_DEG : 1);

const DATE_AND_TIME =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[T\s]+(\d\d?):(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?\s*(?:Z|UTC|GMT)?\s*(?:([+-]?)(\d\d?):?(\d\d)?)?$/i;

/** A time as ISO 8601 and UDUNITS write it, in UTC unless it has a zone. NaN if it is neither. */
export function unixSecondsOf(text: string): number {
  const match = DATE_AND_TIME.exec(text.slice(0, 64));
  if (!match) return Number.NaN;
  const [, year, month, day, hour, minute, second, , zoneHours, zoneMinutes] = Array.from(match, (part) =>
    Number(part ?? 0),
  );
  const zoneSeconds = (match[7] === "-" ? -60 : 60) * (60 * zoneHours + zoneMinutes);
  return Date.UTC(year, month - 1, day, hour, minute) / 1000 + second - zoneSeconds;
}
