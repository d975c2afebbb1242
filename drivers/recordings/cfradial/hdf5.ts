import h5wasm, { type File } from "h5wasm/node";

/** Opens an HDF5 file, with the library's failures thrown instead of printed. */
export async function openHdf5(path: string, mode: "r" | "w"): Promise<File> {
  (await h5wasm.ready).activate_throwing_error_handler();
  return new h5wasm.File(path, mode, mode === "w" ? { track_order: true, libver: ["v108", "v108"] } : {});
}
