import type { Group } from "h5wasm/node";
import type { Config } from "../../../config/schema/index.ts";
import { EchoClass, type FieldName, type Radial, stepDegOf } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { waveformOf } from "../dual-prf-sweep.ts";
import { NODATA, ODIM_NAMES, packed } from "./quantities.ts";
import type { Row } from "./rays.ts";

const CLASS_LEGEND = Object.entries(EchoClass)
  .map(([name, value]) => `${name}:${value}`)
  .join();

/** A bigint is stored as an integer, and a number as a double. */
type Attributes = Record<string, string | number | bigint | Float64Array | null>;

/** A sweep in the file, and how many of the file's quantities it has so far. */
export interface Written {
  group: Group;
  shape: [rows: number, bins: number];
  quantities: number;
}

/** An attribute that is not known is left out. */
const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function annotate(target: Group, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    // Strings are of fixed length, with room for the null that must end them.
    if (typeof value === "string") target.create_attribute(name, value, [], `A${Buffer.byteLength(value) + 1}`);
    else if (typeof value === "bigint") target.create_attribute(name, BigInt64Array.of(value), []);
    else if (typeof value === "number") target.create_attribute(name, Float64Array.of(value), []);
    else if (value) target.create_attribute(name, value, [value.length]);
  }
}

export function describe(parent: Group, groups: Record<string, Attributes>): Group {
  for (const [name, attributes] of Object.entries(groups)) annotate(parent.create_group(name), attributes);
  return parent;
}

export function dateAndTime(unixSeconds: number): [date: string, time: string] {
  const digits = new Date(1000 * unixSeconds).toISOString().replace(/\D/g, "");
  return [digits.slice(0, 8), digits.slice(8, 14)];
}

type Rows = readonly (Radial | undefined)[];

export function describeSweep(group: Group, radials: Radial[], rows: Row[], bins: number, config: Config): void {
  const [first, middle, last] = [0, radials.length >> 1, radials.length - 1].map((at) => radials[at]);
  const isRhi = first.scan.mode === "rhi";
  const halfStepDeg = stepDegOf(radials, isRhi ? "elevationDeg" : "azimuthDeg") / 2;
  const perRow = (value: (radial: Radial) => number, otherwise: number) =>
    Float64Array.from(rows, ({ radial }) => (radial ? value(radial) : otherwise));
  const azimuths = (sense: number) =>
    Float64Array.from(rows, ({ azimuthDeg }) => wrapDeg(azimuthDeg + (isRhi ? 0 : sense * halfStepDeg)));
  const elevations = (sense: number) =>
    perRow(({ elevationDeg }) => elevationDeg + (isRhi ? sense * halfStepDeg : 0), first.scan.fixedAngleDeg);
  const times = (sense: number) =>
    perRow(
      ({ timeUnixSeconds, pulses, prtSeconds }) => timeUnixSeconds + (sense * pulses * (prtSeconds[0] ?? 0)) / 2,
      first.timeUnixSeconds,
    );
  const [[startdate, starttime], [enddate, endtime]] = [first, last].map(({ timeUnixSeconds }) =>
    dateAndTime(timeUnixSeconds),
  );
  const { shortSeconds, longSeconds } = waveformOf(radials);
  describe(group, {
    what: { product: isRhi ? "RHI" : "SCAN", startdate, starttime, enddate, endtime },
    where: {
      ...(isRhi
        ? {
            az_angle: first.scan.fixedAngleDeg,
            angles: elevations(0),
            range: (first.firstGateM + (bins - 0.5) * first.gateSpacingM) / 1000,
          }
        : { elangle: first.scan.fixedAngleDeg }),
      nbins: BigInt(bins),
      nrays: BigInt(rows.length),
      rstart: (first.firstGateM - first.gateSpacingM / 2) / 1000,
      rscale: first.gateSpacingM,
      a1gate: BigInt(rows.findIndex(({ radial }) => radial === first)),
    },
    how: {
      NI: known(middle.nyquistMps),
      highprf: known(1 / shortSeconds),
      lowprf: known(1 / longSeconds),
      pulsewidth: known(1e6 * first.pulseWidthSeconds),
      Vsamples: first.pulses > 0 ? BigInt(first.pulses) : null,
      radconstH: radarConstantDb(config, first.resolutionSeconds),
      ...{
        startazA: azimuths(-1),
        stopazA: azimuths(1),
        startelA: elevations(-1),
        stopelA: elevations(1),
        elangles: elevations(0),
      },
      ...{ startazT: times(-1), stopazT: times(1) },
    },
  });
}

function writeImage(parent: Group, shape: number[], data: Uint16Array): void {
  const dataset = parent.create_dataset({
    name: "data",
    data,
    shape,
    chunks: shape,
    compression: "gzip",
    compression_opts: 3,
  });
  for (const [name, text] of Object.entries({ CLASS: "IMAGE", IMAGE_VERSION: "1.2" }))
    dataset.create_attribute(name, text, [], `A${text.length + 1}`);
}

/** A field that no row has is all `nodata`, and is marked as absent. */
export function writeQuantity(dataset: Written, name: FieldName, rows: Rows): void {
  const [count, bins] = dataset.shape;
  const isAbsent = !rows.some((radial) => radial?.fields[name]);
  const { data, ...packing } = packed(isAbsent ? new Array(count).fill(undefined) : rows, name, bins);
  const group = describe(dataset.group.create_group(`data${++dataset.quantities}`), {
    what: { quantity: ODIM_NAMES[name] ?? name, ...packing, nodata: NODATA },
    ...(name === "HCLASS" && { how: { legend: CLASS_LEGEND } }),
    ...(isAbsent && { how: { virga_absent: 1n } }),
  });
  writeImage(group, dataset.shape, data);
}

export function writeFlags({ group, shape }: Written, rows: Rows): void {
  const flags = new Uint16Array(shape[0] * shape[1]);
  for (const [row, radial] of rows.entries()) flags.set(radial?.flags ?? [], row * shape[1]);
  const attributes = { what: { gain: 1, offset: 0 }, how: { task: "virga.flags" } };
  writeImage(describe(group.create_group("quality1"), attributes), shape, flags);
}
