import { closeSync, openSync } from "node:fs";
import type { File } from "h5wasm/node";
import { fileError, systemCodeOf, VirgaError } from "../../../config/error.ts";
import { closeQuietly } from "../../platform.ts";
import { openHdf5 } from "../cfradial/hdf5.ts";
import { containerOf, foreignFormatOf, headOf } from "../formats.ts";
import { readCfRadial } from "./cfradial.ts";
import { classicVariables } from "./classic.ts";
import { netcdf4Variables } from "./hdf5.ts";
import { readOdim } from "./odim.ts";
import { MOST_FILE_GATES, refuseOver, type SweepFile, Unreadable, type Warn } from "./sweep-file.ts";

/** Its fields can be read until it is closed. */
export interface OpenSweepFile extends SweepFile {
  /** Runs work that reads the file, and reports its failure as the file's fault. */
  guarded<T>(work: () => T): T;
  close(): void;
}

function readHdf5(file: File, warn: Warn): SweepFile {
  const names = file.keys();
  if (names.includes("sweep_group_name") || names.includes("sweep_0"))
    throw new Unreadable("it is CfRadial 2, with a group for each sweep. Convert it to CfRadial 1, as xradar does");
  if (names.includes("scan0")) throw new Unreadable("it is GAMIC's HDF5. Convert it to ODIM_H5, as xradar does");
  return names.includes("what") || names.includes("dataset1")
    ? readOdim(file, warn)
    : readCfRadial(netcdf4Variables(file), warn);
}

function refusalOf(path: string, error: unknown): VirgaError {
  if (error instanceof VirgaError || systemCodeOf(error)?.match(/^E[A-Z]+$/)) return fileError("read", path, error);
  const isCut = error instanceof Error && error.message.includes("truncated file");
  const cause = error instanceof Unreadable ? error.message : isCut ? "it is cut short" : "it is damaged";
  return new VirgaError("recording", `Cannot read ${path}: ${cause}.`);
}

/** Opens CfRadial 1 or ODIM_H5, whatever the file is called. */
export async function openSweepFile(path: string, warn: Warn): Promise<OpenSweepFile> {
  let close = () => {};
  try {
    const head = headOf(path);
    const container = containerOf(head);
    if (!container) throw new Unreadable(foreignFormatOf(head) ?? "it is neither netCDF nor HDF5");
    let file: SweepFile;
    if (container === "classic") {
      const descriptor = openSync(path, "r");
      close = () => closeSync(descriptor);
      file = readCfRadial(classicVariables(descriptor), warn);
    } else {
      const hdf5 = await openHdf5(path, "r");
      close = () => closeQuietly(hdf5);
      file = readHdf5(hdf5, warn);
    }
    const gates = file.sweeps.reduce((sum, { rays, rangeM }) => sum + rays.length * rangeM.length, 0);
    refuseOver(gates, MOST_FILE_GATES, "gates");
    const guarded = <T>(work: () => T): T => {
      try {
        return work();
      } catch (error) {
        throw refusalOf(path, error);
      }
    };
    return { ...file, guarded, close };
  } catch (error) {
    close();
    throw refusalOf(path, error);
  }
}
