// OPERA's ODIM_H5, version 2.3: one dataset for each sweep.

import { setImmediate } from "node:timers/promises";
import type { File } from "h5wasm/node";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { type SweepMode, sameGates } from "../../../dsp/data/dwell.ts";
import { type FieldName, fieldEntries, type Radial } from "../../../dsp/data/radial.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { WholeFile } from "../../files/whole-file.ts";
import { closeQuietly } from "../../platform.ts";
import { hdf5Opener } from "../cfradial/hdf5.ts";
import { underOneNyquist } from "../dual-prf-sweep.ts";
import type { RadialWriter } from "../radial-writer.ts";
import { positionWarningOf } from "../site.ts";
import { annotate, dateAndTime, describe, describeSweep, type Written, writeFlags, writeQuantity } from "./groups.ts";
import { rowOf, rowsFromNorth } from "./rays.ts";

const MOST_SWEEP_RAYS = 20_000;
const FORMAT_VERSION = 1n;

const MIXED_GATES =
  "The sweeps differ in first gate or gate spacing. xradar and wradlib open such an ODIM file, but Py-ART refuses it. " +
  "For Py-ART, write one sweep at a time with --sweep.";

const open = await hdf5Opener();

export const fitsOdim = (mode: SweepMode): boolean => mode !== "fixed" && mode !== "beam-list";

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
