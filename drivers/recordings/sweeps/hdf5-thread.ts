// The thread in which HDF5 files are read. It holds one open at a time.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import type { File } from "h5wasm/node";
import { hdf5Opener } from "../cfradial/hdf5.ts";
import { readCfRadial } from "./cfradial.ts";
import { netcdf4Variables } from "./hdf5.ts";
import { readOdim } from "./odim.ts";
import { type StoredField, type StoredSweep, type SweepFile, Unreadable, type Warn } from "./sweep-file.ts";

/** A file without the functions that read it, which cannot pass between threads. */
export interface Outline extends Omit<SweepFile, "sweeps"> {
  sweeps: (Omit<StoredSweep, "fields" | "readFlags"> & { fields: Omit<StoredField, "read">[]; hasFlags: boolean })[];
  warnings: string[];
}

/** `answered` is set to 1 once an `Answer` waits in the port. */
export interface Link {
  port: MessagePort;
  answered: Int32Array;
}

export type Question = { call: keyof Calls; args: unknown[] };
export type Answer = { value: unknown } | { cause: string };
export type Calls = typeof calls;

function sweepFileOf(file: File, warn: Warn): SweepFile {
  const names = file.keys();
  if (names.includes("sweep_group_name") || names.includes("sweep_0"))
    throw new Unreadable("it is CfRadial 2, with a group for each sweep. Convert it to CfRadial 1, as xradar does");
  if (names.includes("scan0")) throw new Unreadable("it is GAMIC's HDF5. Convert it to ODIM_H5, as xradar does");
  return names.includes("what") || names.includes("dataset1")
    ? readOdim(file, warn)
    : readCfRadial(netcdf4Variables(file), warn);
}

const openHdf5 = await hdf5Opener();
let file: File | undefined;
let sweeps: StoredSweep[] = [];

const calls = {
  open(path: string): Outline {
    const warnings: string[] = [];
    file = openHdf5(path, "r");
    const whole = sweepFileOf(file, (message) => warnings.push(message));
    sweeps = whole.sweeps;
    const outlines = sweeps.map(({ fields, readFlags, ...sweep }) => ({
      ...sweep,
      fields: fields.map(({ read: _, ...field }) => field),
      hasFlags: readFlags !== undefined,
    }));
    return { ...whole, sweeps: outlines, warnings };
  },
  field: (sweep: number, field: number) => sweeps[sweep].fields[field].read(),
  flags: (sweep: number) => sweeps[sweep].readFlags?.() ?? new Uint16Array(0),
  close(): void {
    sweeps = [];
    file?.close();
  },
};

function answerTo({ call, args }: Question): Answer {
  try {
    return { value: Reflect.apply(calls[call], undefined, args) };
  } catch (error) {
    if (error instanceof Unreadable) return { cause: error.message };
    return { cause: String(error).includes("truncated file") ? "it is cut short" : "it is damaged" };
  }
}

const { port, answered }: Link = workerData;
port.on("message", (question: Question) => {
  port.postMessage(answerTo(question));
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});
parentPort?.postMessage("ready");
