import { Dataset, type File } from "h5wasm/node";
import { VirgaError } from "../../../config/error.ts";
import { ByteWindow } from "../../files/byte-window.ts";
import { openHdf5 } from "./hdf5.ts";

const MAX_VALUES = 2 ** 23;

/** Each moment under its names in ODIM, Py-ART and LROSE, best first. */
const NAMES = {
  DBZH: ["DBZH", "reflectivity", "DBZ", "DBZHC", "corrected_reflectivity", "reflectivity_horizontal", "DBTH"],
  VRADH: ["VRADH", "velocity", "VEL", "mean_doppler_velocity", "VRAD", "corrected_velocity"],
  WRADH: ["WRADH", "spectrum_width", "WIDTH", "spectral_width", "WRAD"],
  ZDR: ["ZDR", "differential_reflectivity", "corrected_differential_reflectivity"],
  PHIDP: ["PHIDP", "differential_phase", "uncorrected_differential_phase", "UPHIDP"],
  RHOHV: ["RHOHV", "cross_correlation_ratio", "cross_correlation_ratio_hv", "uncorrected_cross_correlation_ratio"],
};

/** One sweep of moments. Fields are ordered by ray then gate, with NaN for no value. */
export interface MomentSweep {
  isRhi: boolean;
  rangeM: Float32Array;
  azimuthDeg: Float32Array;
  elevationDeg: Float32Array;
  fields: { DBZH: Float32Array } & Partial<Record<keyof typeof NAMES, Float32Array>>;
}

function datasetOf(file: File, names: string[]): Dataset | undefined {
  const present = file.keys();
  const found = names.find((name) => present.includes(name));
  const entity = found === undefined ? undefined : file.get(found);
  return entity instanceof Dataset ? entity : undefined;
}

/** The rows `from` to `to` of a variable, unpacked as the CF conventions ask. */
function unpack(dataset: Dataset, from = 0, to = dataset.shape?.[0] ?? 0): Float32Array {
  const size = (dataset.shape ?? []).slice(1).reduce((product, length) => product * length, to - from);
  if (size > MAX_VALUES)
    throw new Error(`${dataset.path.slice(1)} is over the limit of ${MAX_VALUES} values in a sweep`);
  const attribute = (name: string, fallback: number) => {
    const value = dataset.attrs[name]?.value ?? fallback;
    return Number(ArrayBuffer.isView(value) ? value[0] : value);
  };
  const [scale, offset] = [attribute("scale_factor", 1), attribute("add_offset", 0)];
  const fills = [attribute("_FillValue", Number.NaN), attribute("missing_value", Number.NaN)];
  const stored = dataset.slice([[from, to]]) as ArrayLike<number | bigint>;
  return Float32Array.from(stored, (raw) => (fills.includes(Number(raw)) ? Number.NaN : Number(raw) * scale + offset));
}

function sweepOf(file: File, sweep: number): MomentSweep {
  const required = (...names: string[]): Dataset => {
    const dataset = datasetOf(file, names);
    if (!dataset) throw new Error(`it has no variable named ${names.join(" or ")}`);
    return dataset;
  };
  const [starts, ends] = ["sweep_start_ray_index", "sweep_end_ray_index"].map((name) => unpack(required(name)));
  if (sweep >= starts.length)
    throw new Error(`its sweeps are 0 to ${starts.length - 1}, so there is no sweep ${sweep}`);
  // Some vertical scans are stored as a sweep for each ray.
  const isOneSweep = sweep === 0 && starts.every((start, at) => start === ends[at]);
  const [from, to] = [starts[sweep], ends[isOneSweep ? ends.length - 1 : sweep] + 1];
  // netCDF stores range(sweep, range) under another name, since it is not a plain coordinate.
  const range = datasetOf(file, ["_nc4_non_coord_range"]) ?? required("range");
  const rangeM = range.shape?.length === 2 ? unpack(range, sweep, sweep + 1) : unpack(range);

  const reflectivity = required(...NAMES.DBZH);
  if (reflectivity.shape?.[1] !== rangeM.length)
    throw new Error("its rays differ in length; convert it to fixed gates");
  const fields: MomentSweep["fields"] = { DBZH: unpack(reflectivity, from, to) };
  for (const name of ["VRADH", "WRADH", "ZDR", "PHIDP", "RHOHV"] as const) {
    const dataset = datasetOf(file, NAMES[name]);
    if (dataset) fields[name] = unpack(dataset, from, to);
  }
  const mode = [datasetOf(file, ["sweep_mode"])?.slice([[sweep, sweep + 1]])].flat().join("");
  return {
    isRhi: mode.includes("rhi"),
    rangeM,
    azimuthDeg: unpack(required("azimuth"), from, to),
    elevationDeg: unpack(required("elevation"), from, to),
    fields,
  };
}

export async function readCfRadialSweep(path: string, sweep: number): Promise<MomentSweep> {
  const window = new ByteWindow(path);
  let file: File | undefined;
  try {
    const signature = window.peek(4).toString("latin1");
    if (signature.startsWith("CDF")) throw new Error("it is netCDF-3; convert it with `nccopy -k nc4`");
    if (signature !== "\x89HDF") throw new Error("it is not netCDF-4");
    file = await openHdf5(path, "r");
    return sweepOf(file, sweep);
  } catch (error) {
    if (error instanceof VirgaError) throw error;
    const cause = error instanceof Error && !error.message.includes("HDF5-DIAG") ? error.message : "it is damaged";
    throw new VirgaError("recording", `Cannot read ${path} as CfRadial: ${cause}.`);
  } finally {
    window.close();
    file?.close();
  }
}
