// OPERA's ODIM_H5, version 2.3: one dataset for each sweep.

import { setImmediate } from "node:timers/promises";
import type { File, Group } from "h5wasm/node";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { type SweepMode, sameGates } from "../../../dsp/data/dwell.ts";
import { EchoClass, type FieldName, fieldEntries, type Radial, stepDegOf } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { WholeFile } from "../../files/whole-file.ts";
import { closeQuietly } from "../../platform.ts";
import { hdf5Opener } from "../cfradial/hdf5.ts";
import { underOneNyquist, waveformOf } from "../dual-prf-sweep.ts";
import type { RadialWriter } from "../radial-writer.ts";
import { positionWarningOf } from "../site.ts";
import { NODATA, ODIM_NAMES, packed } from "./quantities.ts";
import { type Row, rowOf, rowsFromNorth } from "./rays.ts";

const MOST_SWEEP_RAYS = 20_000;
const FORMAT_VERSION = 1n;

const MIXED_GATES =
  "The sweeps differ in first gate or gate spacing. xradar and wradlib open such an ODIM file, but Py-ART refuses it. " +
  "For Py-ART, write one sweep at a time with --sweep.";
const CLASS_LEGEND = Object.entries(EchoClass)
  .map(([name, value]) => `${name}:${value}`)
  .join();

const open = await hdf5Opener();

/** A bigint is stored as an integer, and a number as a double. */
type Attributes = Record<string, string | number | bigint | Float64Array | null>;

/** A sweep in the file, and how many of the file's quantities it has so far. */
interface Written {
  group: Group;
  shape: [rows: number, bins: number];
  quantities: number;
}

/** An attribute that is not known is left out. */
const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

export const fitsOdim = (mode: SweepMode): boolean => mode !== "fixed" && mode !== "beam-list";

function annotate(target: Group, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    // Strings are of fixed length, with room for the null that must end them.
    if (typeof value === "string") target.create_attribute(name, value, [], `A${Buffer.byteLength(value) + 1}`);
    else if (typeof value === "bigint") target.create_attribute(name, BigInt64Array.of(value), []);
    else if (typeof value === "number") target.create_attribute(name, Float64Array.of(value), []);
    else if (value) target.create_attribute(name, value, [value.length]);
  }
}

function describe(parent: Group, groups: Record<string, Attributes>): Group {
  for (const [name, attributes] of Object.entries(groups)) annotate(parent.create_group(name), attributes);
  return parent;
}

function dateAndTime(unixSeconds: number): [date: string, time: string] {
  const digits = new Date(1000 * unixSeconds).toISOString().replace(/\D/g, "");
  return [digits.slice(0, 8), digits.slice(8, 14)];
}

export class OdimWriter implements RadialWriter {
  onWarning?: (message: string) => void;
  readonly #output: WholeFile;
  readonly #source: string;
  #file: File | undefined;
  #first: { radial: Radial; config: Config } | undefined;
  #sweep: Radial[] = [];
  #config: Config | undefined;
  readonly #datasets: Written[] = [];
  /** Py-ART takes `data3` to be the same quantity in every sweep, so the file has one list. */
  readonly #quantities = new Set<FieldName>();
  #hasMixedGates = false;

  /** `source` says where the data came from. */
  constructor(path: string, source: string) {
    this.#output = new WholeFile(path);
    this.#source = source;
  }

  add(radial: Radial, config: Config): void {
    this.#first ??= { radial, config };
    const { mode } = radial.scan;
    const refusal = (what: string) =>
      new VirgaError("file", `${this.#output.path} cannot hold ${what} as ODIM_H5. Write .nc instead.`);
    if (!fitsOdim(mode)) throw refusal("a beam at rest");
    if ((mode === "rhi") !== (this.#first.radial.scan.mode === "rhi")) throw refusal("both RHIs and PPIs");
    const { firstGateM, gateSpacingM } = this.#first.radial;
    this.#hasMixedGates ||= radial.firstGateM !== firstGateM || radial.gateSpacingM !== gateSpacingM;
    const [start] = this.#sweep;
    if (start && (start.scan.sweep !== radial.scan.sweep || !sameGates(start, { ...radial, gates: start.gates })))
      Array.from(this.#flush());
    if (this.#sweep.push(radial) > MOST_SWEEP_RAYS) throw refusal(`a sweep of over ${MOST_SWEEP_RAYS} rays`);
    this.#config = config;
  }

  async commit(): Promise<void> {
    // Pausing between fields leaves the thread to the recorder, and lets a signal stop the command.
    for (const _ of this.#flush()) await setImmediate();
    const [file, first] = [this.#file, this.#first];
    if (!file || !first) throw new Error("An ODIM file was committed with no radials.");
    for (const dataset of this.#datasets) {
      for (const name of [...this.#quantities].slice(dataset.quantities)) {
        this.#output.guarded(() => writeQuantity(dataset, name, []));
        await setImmediate();
      }
    }
    const { site, radar } = first.config;
    const { unstated = [] } = first.radial;
    const [date, time] = dateAndTime(first.radial.timeUnixSeconds);
    const object = first.radial.scan.mode === "rhi" ? "ELEV" : this.#datasets.length > 1 ? "PVOL" : "SCAN";
    const place = site.name.replaceAll(",", " ");
    this.#output.guarded(() => {
      annotate(file, { Conventions: "ODIM_H5/V2_3" });
      describe(file, {
        what: { object, version: "H5rad 2.3", date, time, source: `NOD:${site.id}${place && `,PLC:${place}`}` },
        where: {
          lon: wrapDeg(site.longitude_deg ?? Number.NaN, -180),
          lat: site.latitude_deg ?? Number.NaN,
          height: site.altitude_m ?? Number.NaN,
        },
        how: {
          software: this.#source,
          virga_format_version: FORMAT_VERSION,
          wavelength: unstated.includes("frequency_mhz") ? null : 100 * wavelengthM(radar.frequency_mhz),
          beamwidth: unstated.includes("beamwidth_deg") ? null : radar.beamwidth_deg,
        },
      });
      this.#file = undefined;
      file.close();
    });
    await this.#output.commit();
    for (const warning of [positionWarningOf(first.config), this.#hasMixedGates && MIXED_GATES])
      if (warning) this.onWarning?.(warning);
  }

  discard(): void {
    closeQuietly(this.#file);
    this.#file = undefined;
    this.#output.discard();
  }

  /** Writes the sweep in hand, a field at each step. */
  *#flush(): Generator<void> {
    // ODIM cannot mark a ray that was taken on the way to the sweep, and it would take the row of one of the sweep's own.
    const all = this.#sweep.splice(0);
    const settled = all.filter(({ isInTransition }) => !isInTransition);
    const radials = underOneNyquist(settled.length > 0 ? settled : all);
    const config = this.#config;
    if (!config || radials.length === 0) return;
    const rows = radials[0].scan.mode === "rhi" ? radials.map(rowOf) : rowsFromNorth(radials);
    const scanned = rows.map(({ radial }) => radial);
    const bins = radials.reduce((most, { gates }) => Math.max(most, gates), 0);
    const dataset = this.#output.guarded((): Written => {
      this.#file ??= open(this.#output.draftPath, "w");
      const group = this.#file.create_group(`dataset${this.#datasets.length + 1}`);
      describeSweep(group, radials, rows, bins, config);
      return { group, shape: [rows.length, bins], quantities: 0 };
    });
    this.#datasets.push(dataset);
    for (const { fields } of radials) for (const [name] of fieldEntries(fields)) this.#quantities.add(name);
    for (const name of this.#quantities) {
      this.#output.guarded(() => writeQuantity(dataset, name, scanned));
      yield;
    }
    this.#output.guarded(() => writeFlags(dataset, scanned));
  }
}

type Rows = readonly (Radial | undefined)[];

function describeSweep(group: Group, radials: Radial[], rows: Row[], bins: number, config: Config): void {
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
function writeQuantity(dataset: Written, name: FieldName, rows: Rows): void {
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

function writeFlags({ group, shape }: Written, rows: Rows): void {
  const flags = new Uint16Array(shape[0] * shape[1]);
  for (const [row, radial] of rows.entries()) flags.set(radial?.flags ?? [], row * shape[1]);
  const attributes = { what: { gain: 1, offset: 0 }, how: { task: "virga.flags" } };
  writeImage(describe(group.create_group("quality1"), attributes), shape, flags);
}
