// OPERA's ODIM_H5, version 2.3: one dataset for each sweep.

import { setImmediate } from "node:timers/promises";
import type { File, Group } from "h5wasm/node";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { type SweepMode, sameGates } from "../../../dsp/data/dwell.ts";
import { type FieldName, type Radial, stepDegOf } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { radarConstantDb } from "../../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { WholeFile } from "../../files/whole-file.ts";
import { closeQuietly } from "../../platform.ts";
import { hdf5Opener } from "../cfradial/hdf5.ts";
import type { RadialWriter } from "../radial-writer.ts";
import { NODATA, packed, rowsFromNorth, UNDETECT } from "./rays.ts";

const MOST_SWEEP_RAYS = 20_000;
const FORMAT_VERSION = 1n;

const open = await hdf5Opener();

/** A bigint is stored as an integer, and a number as a double. */
type Attributes = Record<string, string | number | bigint | Float64Array | null>;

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
  readonly #output: WholeFile;
  readonly #source: string;
  #file: File | undefined;
  #first: { radial: Radial; config: Config } | undefined;
  #sweep: Radial[] = [];
  #config: Config | undefined;
  #datasets = 0;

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
    const { site, radar } = first.config;
    const [date, time] = dateAndTime(first.radial.timeUnixSeconds);
    const object = first.radial.scan.mode === "rhi" ? "ELEV" : this.#datasets > 1 ? "PVOL" : "SCAN";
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
          wavelength: 100 * wavelengthM(radar.frequency_mhz),
          beamwidth: radar.beamwidth_deg,
        },
      });
      this.#file = undefined;
      file.close();
    });
    await this.#output.commit();
  }

  discard(): void {
    closeQuietly(this.#file);
    this.#file = undefined;
    this.#output.discard();
  }

  /** Writes the sweep in hand, a field at each step. */
  *#flush(): Generator<void> {
    const radials = this.#sweep.splice(0);
    const config = this.#config;
    if (!config || radials.length === 0) return;
    const steps = this.#output.guarded(() => {
      this.#file ??= open(this.#output.draftPath, "w");
      return writeDataset(this.#file.create_group(`dataset${++this.#datasets}`), radials, config);
    });
    while (!this.#output.guarded(() => steps.next()).done) yield;
  }
}

function* writeDataset(group: Group, radials: Radial[], config: Config): Generator<void> {
  const [first, middle, last] = [0, radials.length >> 1, radials.length - 1].map((at) => radials[at]);
  const isRhi = first.scan.mode === "rhi";
  const rows = isRhi ? radials : rowsFromNorth(radials);
  const bins = radials.reduce((most, { gates }) => Math.max(most, gates), 0);
  const halfStepDeg = stepDegOf(radials, isRhi ? "elevationDeg" : "azimuthDeg") / 2;
  const perRow = (value: (radial: Radial) => number, otherwise: (row: number) => number) =>
    Float64Array.from(rows, (radial, row) => (radial ? value(radial) : otherwise(row)));
  const azimuths = (sense: number) =>
    perRow(
      ({ azimuthDeg }) => wrapDeg(azimuthDeg + (isRhi ? 0 : sense * halfStepDeg)),
      (row) => (((row + 0.5 + sense / 2) * 360) / rows.length) % 360,
    );
  const elevations = (sense: number) =>
    perRow(
      ({ elevationDeg }) => elevationDeg + (isRhi ? sense * halfStepDeg : 0),
      () => first.scan.fixedAngleDeg,
    );
  const times = (sense: number) =>
    perRow(
      ({ timeUnixSeconds, pulses, prtSeconds }) => timeUnixSeconds + (sense * pulses * prtSeconds[0]) / 2,
      () => first.timeUnixSeconds,
    );
  const [[startdate, starttime], [enddate, endtime]] = [first, last].map(({ timeUnixSeconds }) =>
    dateAndTime(timeUnixSeconds),
  );
  const prtsSeconds = radials.flatMap(({ prtSeconds }) => prtSeconds).sort((a, b) => a - b);
  describe(group, {
    what: { product: isRhi ? "RHI" : "SCAN", startdate, starttime, enddate, endtime },
    where: {
      ...(isRhi
        ? { az_angle: first.scan.fixedAngleDeg, range: (first.firstGateM + (bins - 0.5) * first.gateSpacingM) / 1000 }
        : { elangle: first.scan.fixedAngleDeg }),
      nbins: BigInt(bins),
      nrays: BigInt(rows.length),
      rstart: (first.firstGateM - first.gateSpacingM / 2) / 1000,
      rscale: first.gateSpacingM,
      a1gate: BigInt(rows.indexOf(first)),
    },
    how: {
      NI: middle.nyquistMps,
      highprf: 1 / prtsSeconds[0],
      lowprf: 1 / prtsSeconds[prtsSeconds.length - 1],
      pulsewidth: 1e6 * first.pulseWidthSeconds,
      Vsamples: BigInt(first.pulses),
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

  const image = (parent: Group, data: Uint16Array) => {
    const shape = [rows.length, bins];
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
  };
  const quantities = [...new Set(radials.flatMap(({ fields }) => Object.keys(fields) as FieldName[]))];
  for (const [index, quantity] of quantities.entries()) {
    const { data, gain, offset } = packed(rows, quantity, bins);
    image(
      describe(group.create_group(`data${index + 1}`), {
        what: { quantity, gain, offset, nodata: NODATA, undetect: UNDETECT },
      }),
      data,
    );
    yield;
  }
  const flags = new Uint16Array(rows.length * bins);
  for (const [row, radial] of rows.entries()) flags.set(radial?.flags ?? [], row * bins);
  image(
    describe(group.create_group("quality1"), { what: { gain: 1, offset: 0 }, how: { task: "virga.flags" } }),
    flags,
  );
}
