import { closeSync, openSync } from "node:fs";
import { fileError, systemCodeOf, VirgaError } from "../../../config/error.ts";
import { containerOf, foreignFormatOf, headOf } from "../formats.ts";
import { readCfRadial } from "./cfradial.ts";
import { classicVariables } from "./classic.ts";
import { openHdf5Apart } from "./hdf5-apart.ts";
import { MOST_FILE_GATES, refuseOver, type SweepFile, Unreadable, type Warn } from "./sweep-file.ts";

/** Its fields can be read until it is closed. */
export interface OpenSweepFile extends SweepFile {
  /** Runs work that reads the file, and reports its failure as the file's fault. */
  guarded<T>(work: () => T): T;
  close(): void;
}

function refusalOf(path: string, error: unknown): VirgaError {
  if (error instanceof VirgaError || systemCodeOf(error)?.match(/^E[A-Z]+$/)) return fileError("read", path, error);
  const cause = error instanceof Unreadable ? error.message : "it is damaged";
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
      ({ close, ...file } = await openHdf5Apart(path, warn));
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
