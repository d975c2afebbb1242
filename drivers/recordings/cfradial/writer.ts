import { setImmediate } from "node:timers/promises";
import { VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { EchoClass, FIELDS, type FieldName, fieldEntries, GateFlag, type Radial } from "../../../dsp/data/radial.ts";
import { NO_VALUE, quantise } from "../../../dsp/data/resolution.ts";
import { ByteWindow } from "../../files/byte-window.ts";
import { WholeFile } from "../../files/whole-file.ts";
import { isFolded, unfoldedWithNext } from "../dual-prf-sweep.ts";
import type { RadialWriter } from "../radial-writer.ts";
import { positionWarningOf } from "../site.ts";
import { openHdf5 } from "./hdf5.ts";
import { globalAttributes, writeMetadata } from "./metadata.ts";
import { type Attributes, NetcdfFile } from "./netcdf.ts";
import { isProfile, type Profile, writeProfiles } from "./profiles.ts";
import { byRay, FILL, hasMixedGates, type Ray, sweepsOf } from "./rays.ts";

/** Each ray's angles and times are held in memory until the end; this bounds them. */
const MAX_RAYS = 200_000;
const BLOCK_VALUES = 1 << 16;

const MIXED_GATES =
  "The sweeps differ in first gate or gate spacing, so the CfRadial file has a range for each sweep, which Py-ART " +
  "misreads and xradar refuses. Write .h5, which xradar and wradlib open. Or write one sweep at a time with --sweep, " +
  "which all three open.";

const OUT_OF_ORDER =
  "A sweep has rays that are older than those of the sweep before it. xradar sorts a CfRadial file's rays by time, " +
  "so it would mix the sweeps up. Name the files in order of time, or write .h5.";

function overlapInTime(rays: Ray[]): boolean {
  let [earlierSeconds, latestSeconds] = [Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  return rays.some(({ scan, timeUnixSeconds }, n) => {
    if (scan.sweep !== rays[n - 1]?.scan.sweep) earlierSeconds = latestSeconds;
    latestSeconds = Math.max(latestSeconds, timeUnixSeconds);
    return timeUnixSeconds < earlierSeconds;
  });
}

const STANDARD_NAMES: Partial<Record<FieldName, string>> = {
  DBZH: "equivalent_reflectivity_factor",
  SNRH: "signal_to_noise_ratio",
  VRADH: "radial_velocity_of_scatterers_away_from_instrument",
  WRADH: "doppler_spectrum_width",
  SQIH: "normalized_coherent_power",
  ZDR: "log_differential_reflectivity_hv",
  PHIDP: "differential_phase_hv",
  RHOHV: "cross_correlation_ratio_hv",
  KDP: "specific_differential_phase_hv",
  RATE: "radar_estimated_rain_rate",
};

const COORDINATES = { coordinates: "elevation azimuth range" };

const fieldAttributes = (name: FieldName): Attributes => ({
  long_name: FIELDS[name].meaning,
  ...(STANDARD_NAMES[name] && { standard_name: STANDARD_NAMES[name] }),
  ...(name === "HCLASS" && {
    flag_values: Float32Array.from(Object.values(EchoClass)),
    flag_meanings: Object.keys(EchoClass).join(" "),
  }),
  units: FIELDS[name].unit,
  _FillValue: Float32Array.of(FILL),
  ...COORDINATES,
});

const FLAG_ATTRIBUTES: Attributes = {
  long_name: "Why values are missing",
  flag_masks: Uint16Array.from(Object.values(GateFlag)),
  flag_meanings: Object.keys(GateFlag).join(" "),
  ...COORDINATES,
};

/** Writes CfRadial 1.4. Gates wait in a scratch file until the dimensions are known. */
export class CfRadialWriter implements RadialWriter {
  onWarning?: (message: string) => void;
  readonly #output: WholeFile;
  readonly #scratch: WholeFile;
  readonly #source: string;
  readonly #profiles: Profile[] = [];
  readonly #rays: (Ray & { names: FieldName[] })[] = [];
  /** The latest radial waits for the next, which may unfold it. */
  #held: { radial: Radial; config: Config } | undefined;

  /** `source` says where the data came from. */
  constructor(path: string, source: string) {
    this.#output = new WholeFile(path);
    this.#scratch = new WholeFile(path);
    this.#source = source;
  }

  add(radial: Radial, config: Config): void {
    this.#storeHeld(radial);
    if (this.#rays.length === MAX_RAYS) {
      throw new VirgaError(
        "file",
        `${this.#output.path} would pass the limit of ${MAX_RAYS} rays. Write .jsonl instead.`,
      );
    }
    this.#held = { radial, config };
  }

  #storeHeld(next?: Radial): void {
    if (!this.#held) return;
    const { config, radial } = this.#held;
    const { fields, flags, ...ray } = unfoldedWithNext(radial, next);
    this.#held = undefined;
    const entries = fieldEntries(fields);
    const names = entries.map(([name]) => name);
    const last = this.#rays.at(-1);
    this.#rays.push({ ...ray, config, names: last?.names.join() === names.join() ? last.names : names });
    for (const [name, values] of entries) {
      const { scale, data } = quantise(name, values);
      const row = new Float32Array(data.length);
      for (let gate = 0; gate < row.length; gate++) row[gate] = data[gate] === NO_VALUE ? FILL : data[gate] * scale;
      this.#scratch.write(row);
    }
    this.#scratch.write(flags);
  }

  addProduct(product: Profile & { type: string }): void {
    if (isProfile(product)) this.#profiles.push(product);
  }

  async commit(): Promise<void> {
    this.#storeHeld();
    const hdf5 = await openHdf5(this.#output.draftPath, "w");
    const scratch = new ByteWindow(this.#scratch.draftPath);
    const steps = this.#fill(new NetcdfFile(hdf5, globalAttributes(this.#rays, this.#source)), scratch);
    try {
      // Pausing between blocks lets a signal stop the command.
      while (!this.#output.guarded(() => steps.next()).done) await setImmediate();
    } finally {
      scratch.close();
      this.#output.guarded(() => hdf5.close());
    }
    await this.#output.commit();
    this.discard();
    for (const warning of [
      positionWarningOf(this.#rays[0].config),
      hasMixedGates(this.#rays) && MIXED_GATES,
      overlapInTime(this.#rays) && OUT_OF_ORDER,
    ])
      if (warning) this.onWarning?.(warning);
  }

  discard(): void {
    this.#output.discard();
    this.#scratch.discard();
  }

  *#fill(file: NetcdfFile, scratch: ByteWindow): Generator<void> {
    const rays = this.#rays;
    const gates = rays.reduce((most, ray) => Math.max(most, ray.gates), 0);
    const sweeps = sweepsOf(rays);
    const sweepOfRay = byRay(sweeps);
    writeMetadata(file, rays, sweeps, gates);
    writeProfiles(file, this.#profiles);

    const blockRows = Math.ceil(BLOCK_VALUES / gates);
    const column = (name: string, block: Float32Array | Uint16Array, attributes: Attributes) => {
      return { block, write: file.grid(name, ["time", "range"], block, blockRows, attributes) };
    };
    const names = [...new Set(rays.flatMap((ray) => ray.names))];
    const fields = new Map(
      names.map((name) => [name, column(name, new Float32Array(blockRows * gates), fieldAttributes(name))]),
    );
    const flags = column("FLAGS", new Uint16Array(blockRows * gates), FLAG_ATTRIBUTES);

    for (let firstRow = 0; firstRow < rays.length; firstRow += blockRows) {
      const blockRays = rays.slice(firstRow, firstRow + blockRows);
      for (const { block } of fields.values()) block.fill(FILL);
      flags.block.fill(0);
      for (const [row, ray] of blockRays.entries()) {
        for (const { block } of [...ray.names.flatMap((name) => fields.get(name) ?? []), flags]) {
          const bytes = ray.gates * block.BYTES_PER_ELEMENT;
          new Uint8Array(block.buffer).set(scratch.peek(bytes), row * gates * block.BYTES_PER_ELEMENT);
          scratch.skip(bytes);
        }
        const velocities = fields.get("VRADH")?.block;
        if (!velocities || !isFolded(ray, sweepOfRay[firstRow + row].extendedMps)) continue;
        // Neither neighbour could unfold this ray, and the file gives it the sweep's Nyquist velocity.
        for (let at = row * gates; at < (row + 1) * gates; at++) {
          if (velocities[at] !== FILL) flags.block[at] |= GateFlag.incoherent;
          velocities[at] = FILL;
        }
      }
      for (const { block, write } of [...fields.values(), flags])
        write(firstRow, block.subarray(0, blockRays.length * gates));
      yield;
    }
  }
}
