// CfRadial 1 (Dixon and Lee 2016): one list of rays, which indices divide into sweeps.
import { LIMITS } from "../../../config/limits.ts";
import { SPEED_OF_LIGHT_MPS } from "../../../config/waveform.ts";
import type { SweepMode } from "../../../dsp/data/dwell.ts";
import { metresPerUnit, unpackInto } from "./cf.ts";
import { raysOf, type Table, tableOf } from "./cfradial-rays.ts";
import {
  firstKnown,
  MOST_RAYS,
  MOST_SWEEPS,
  NOT_MEASURED,
  positive,
  refuseOver,
  type StoredRay,
  type StoredSweep,
  type SweepFile,
  Unreadable,
  type Warn,
} from "./sweep-file.ts";
import { sizeOf, type Variable, type Variables } from "./variable.ts";

const MODES: [RegExp, SweepMode][] = [
  [/^(azimuth_surveillance|(manual_)?ppi)/, "ppi"],
  [/^sector/, "sector"],
  [/^(elevation_surveillance|(manual_)?rhi)/, "rhi"],
  [/^vertical_pointing/, "vertical"],
  [/^(pointing|doppler_beam_swinging)/, "fixed"],
];

/** A sweep's rays, from the first to after the last. */
type Span = [from: number, to: number];

/** How a file lays out its gates. */
interface Layout {
  /** As many as the longest ray has. */
  gates: number;
  fields: Variable[];
  rangeOf(sweep: number, ray: number): Float64Array;
  /** Rays with the same key have the same gates. */
  keyOf(ray: number): string;
  read(field: Variable, span: Span, gates: number): Float32Array;
  gatesIn(span: Span): number;
}

function spansOf(table: Table, rays: number, warn: Warn): Span[] {
  const [starts, ends] = ["sweep_start_ray_index", "sweep_end_ray_index"].map((name) => table.values(name));
  // Some vertical scans are stored as a sweep for each ray.
  if (starts.every((start, sweep) => start === ends[sweep])) return [[0, rays]];
  refuseOver(starts.length, MOST_SWEEPS, "sweeps");
  const spans = Array.from(starts, (start, sweep): Span => {
    if (
      !(Number.isInteger(start) && Number.isInteger(ends[sweep]) && start >= 0 && start < rays && ends[sweep] >= start)
    )
      throw new Unreadable(`sweep ${sweep} runs from ray ${start} to ${ends[sweep]}, of ${rays} rays`);
    if (ends[sweep] >= rays) warn(`Sweep ${sweep} is said to end at ray ${ends[sweep]}, but the last is ${rays - 1}.`);
    return [start, Math.min(ends[sweep] + 1, rays)];
  });
  const left = spans.reduce((count, [from, to]) => count - (to - from), rays);
  if (left < 0) throw new Unreadable("its sweeps overlap, by sweep_start_ray_index and sweep_end_ray_index");
  if (left > 0) warn(`${left} of its ${rays} rays belong to no sweep, and are left out.`);
  return spans;
}

/** Each ray of a ragged file has its own start and length in one long list. */
function raggedLayout(table: Table, gates: number): Pick<Layout, "read" | "gatesIn"> {
  const [starts, counts] = [table.values("ray_start_index"), table.values("ray_n_gates")];
  return {
    gatesIn: ([from, to]) => counts.subarray(from, to).reduce((most, count) => Math.max(most, count), 1),
    read(field, [from, to], width) {
      let [first, end] = [field.shape[0], 0];
      for (let ray = from; ray < to; ray++) {
        if (
          !(starts[ray] >= 0 && counts[ray] >= 0 && counts[ray] <= gates && starts[ray] + counts[ray] <= field.shape[0])
        )
          throw new Unreadable(`ray ${ray} lies outside ${field.name}, by ray_start_index and ray_n_gates`);
        [first, end] = [Math.min(first, starts[ray]), Math.max(end, starts[ray] + counts[ray])];
      }
      refuseOver(end - first, 2 * LIMITS.sweepGates, "values between the first and last gates of a sweep");
      const points = unpackInto(new Float32Array(end - first), field, first, end);
      const values = new Float32Array((to - from) * width).fill(NOT_MEASURED);
      for (let ray = from; ray < to; ray++)
        values.set(points.subarray(starts[ray] - first, starts[ray] - first + counts[ray]), (ray - from) * width);
      return values;
    },
  };
}

function layoutOf({ byName }: Variables, table: Table, rays: number): Layout {
  const range = table.required("range");
  const gates = range.shape.at(-1) ?? 0;
  if (gates === 0 || range.shape.length > 2) throw new Unreadable("its range has no gates");
  refuseOver(gates, LIMITS.gates, "gates in a ray");
  const inMetres = (name: string) => {
    const variable = byName.get(name);
    return variable ? table.values(name).map((value) => value * metresPerUnit(variable)) : new Float64Array(0);
  };
  const [rangeM, firstsM, spacingsM] = ["range", "ray_start_range", "ray_gate_spacing"].map(inMetres);
  const keyOf = (ray: number) => (spacingsM[ray] > 0 ? `${firstsM[ray]} ${spacingsM[ray]}` : "");
  const isRagged = byName.has("ray_start_index") && byName.has("ray_n_gates");
  const numeric = [...byName.values()].filter(({ type }) => type !== "text" && type !== "other");
  const square = numeric.filter(({ name, shape }) => name !== "range" && shape.join() === `${rays},${gates}`);
  const points = table.values("ray_n_gates").reduce((sum, count) => sum + count, 0);
  const listed = numeric.filter(({ shape }) => isRagged && shape.length === 1 && shape[0] >= points);
  const hasOneRange = firstsM.length !== rays || firstsM.every((_, ray) => keyOf(ray) === keyOf(0));
  return {
    gates,
    keyOf: hasOneRange ? () => "" : keyOf,
    rangeOf(sweep, ray) {
      if (range.shape.length === 2) return rangeM.subarray(sweep * gates, (sweep + 1) * gates);
      return hasOneRange || !keyOf(ray) ? rangeM : rangeM.map((_, gate) => firstsM[ray] + gate * spacingsM[ray]);
    },
    ...(square.length === 0 && isRagged
      ? { fields: listed.filter(({ name }) => name !== "range"), ...raggedLayout(table, gates) }
      : {
          fields: square,
          gatesIn: () => gates,
          read: (field, [from, to]) => unpackInto(new Float32Array((to - from) * gates), field, from, to),
        }),
  };
}

/** A sweep is cut where its gates change, and where it would be too large to hold. */
function partsOf([from, to]: Span, { gates, keyOf }: Layout): Span[] {
  const mostRays = Math.min(Math.floor(LIMITS.sweepGates / gates), LIMITS.sweepRays);
  const parts: Span[] = [];
  for (let start = from, ray = from + 1; ray <= to; ray++) {
    if (ray < to && ray - start < mostRays && keyOf(ray) === keyOf(start)) continue;
    parts.push([start, ray]);
    start = ray;
  }
  return parts;
}

/** Files give it in Hz, and some in MHz or GHz. With one PRT T, the wavelength is 4·T times the Nyquist velocity. */
function frequencyMhzOf(table: Table, [ray]: StoredRay[]): number {
  const given = positive(table.first("frequency"));
  if (given > 0) return given > 1e6 ? given / 1e6 : given > 200 ? given : 1000 * given;
  const hasOnePrt = table.texts("prt_mode")[0] === "fixed" && ray.prtSeconds.length === 1;
  return hasOnePrt ? SPEED_OF_LIGHT_MPS / (4e6 * ray.nyquistMps * ray.prtSeconds[0]) : Number.NaN;
}

export function readCfRadial(file: Variables, warn: Warn): SweepFile {
  const table = tableOf(file);
  const count = sizeOf(table.required("azimuth").shape);
  if (count === 0) throw new Unreadable("it has no rays");
  refuseOver(count, MOST_RAYS, "rays");
  const layout = layoutOf(file, table, count);
  const spans = spansOf(table, count, warn);
  const rays = raysOf(file, table, count, spans, warn);
  const isOurs = file.numbers("virga_format_version").length > 0;
  const flags = isOurs ? layout.fields.find(({ name }) => name === "FLAGS") : undefined;
  const [modes, fixedAnglesDeg] = [table.texts("sweep_mode"), table.degrees("fixed_angle")];
  if (/^true/i.test(file.text("platform_is_mobile")))
    warn("The radar is on a moving platform. It is taken as standing still, where the file starts.");

  const sweeps = spans.flatMap((whole, number) =>
    partsOf(whole, layout).map((span): StoredSweep => {
      const gates = Math.min(layout.gatesIn(span), layout.gates);
      return {
        number,
        mode: MODES.find(([names]) => names.test(modes[number]?.toLowerCase()))?.[1],
        fixedAngleDeg: fixedAnglesDeg[number] ?? Number.NaN,
        rangeM: layout.rangeOf(number, span[0]).subarray(0, gates),
        rays: rays.slice(...span).map((ray, row) => ({ ...ray, row })),
        fields: layout.fields
          .filter((field) => field !== flags)
          .map((field) => ({
            name: field.name,
            standardName: field.text("standard_name"),
            longName: field.text("long_name"),
            units: field.text("units"),
            read: () => layout.read(field, span, gates),
          })),
        ...(flags && { readFlags: () => Uint16Array.from(layout.read(flags, span, gates)) }),
      };
    }),
  );
  const altitude = file.byName.get("altitude");
  return {
    format: "CfRadial",
    isOurs,
    holdsProfiles: isOurs && ["profile_time", "CN2"].some((name) => file.byName.has(name)),
    site: {
      id: file.text("instrument_name") || file.text("site_name"),
      name: file.text("site_name"),
      latitudeDeg: table.first("latitude"),
      longitudeDeg: table.first("longitude"),
      altitudeM: altitude ? table.first("altitude") * metresPerUnit(altitude) : Number.NaN,
    },
    frequencyMhz: frequencyMhzOf(table, rays),
    beamwidthDeg: firstKnown(
      ...["radar_beam_width_v", "radar_beam_width_h"].map((name) => positive(table.first(name))),
    ),
    sweeps,
  };
}
