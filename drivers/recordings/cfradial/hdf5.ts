import h5wasm, { type File } from "h5wasm/node";

/** The function that opens HDF5 files, with the library's failures thrown instead of printed. */
export async function hdf5Opener(): Promise<(path: string, mode: "r" | "w") => File> {
  (await h5wasm.ready).activate_throwing_error_handler();
  return (path, mode) =>
    new h5wasm.File(path, mode, mode === "w" ? { track_order: true, libver: ["v108", "v108"] } : {});
}

export const openHdf5 = async (path: string, mode: "r" | "w"): Promise<File> => (await hdf5Opener())(path, mode);
