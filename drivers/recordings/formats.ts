// Tells a file's format by its first bytes, so that one which cannot be read is refused by its name.
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { constants, gunzipSync } from "node:zlib";
import { fileError, ifPossible } from "../../config/error.ts";

/** HDF5 may start after a block of the user's, of 512 bytes or a power of two more. */
const HDF5_STARTS = [0, 512, 1024, 2048];
const LAST_CDF_VERSION = 5;
export const HEAD_BYTES = 4096;

const CONVERT = "Convert it to CfRadial 1, as LROSE's RadxConvert and Py-ART do";
const NO_SWEEPS = "Virga reads IWRF, SigMF, CfRadial 1 and ODIM_H5";

/** Each format that a radar's user is likely to have: how it starts, in hex or as text, what it is, and what to do. */
const FOREIGN: [start: RegExp | string, what: string, mend: string][] = [
  [/^(AR2V|ARCHIVE2)/, "a NEXRAD Level II volume", CONVERT],
  [/^(..){0,2}UF/s, "in Universal Format (UF)", CONVERT],
  [/^<volume/, "a Rainbow 5 volume", CONVERT],
  [/^(SSWB|COMM|VOLD)/, "a DORADE sweep", CONVERT],
  ["1b000800", "a Sigmet (IRIS) product", CONVERT],
  [/^MRR /, "the text of a Metek rain radar", NO_SWEEPS],
  [/^Filename:/, "the text of a Halo lidar", NO_SWEEPS],
  ["0e031301", "HDF4", NO_SWEEPS],
  [/^(GRIB|BUFR)/, "GRIB or BUFR", NO_SWEEPS],
  [/^BZh/, "compressed with bzip2", "Unpack it first"],
  ["504b0304", "a zip archive", "Unpack it first"],
  [/^.{257}ustar/s, "a tar archive", "Unpack it first"],
];

/** The start of an ordinary file. A pipe can be read only once, so it gives nothing. */
export function headOf(path: string): Buffer {
  try {
    if (!statSync(path).isFile()) return Buffer.alloc(0);
    const [descriptor, head] = [openSync(path, "r"), Buffer.alloc(HEAD_BYTES)];
    try {
      return head.subarray(0, readSync(descriptor, head));
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** The kinds of file that hold sweeps of moments. netCDF-4 is HDF5. */
export function containerOf(head: Buffer): "classic" | "hdf5" | undefined {
  if (head.toString("latin1", 0, 3) === "CDF" && head[3] <= LAST_CDF_VERSION) return "classic";
  return HDF5_STARTS.some((at) => head.toString("latin1", at, at + 4) === "\x89HDF") ? "hdf5" : undefined;
}

/** What a file is and what to do with it, if it is of a known kind that Virga does not read. */
export function foreignFormatOf(head: Buffer): string | undefined {
  const isGzip = head.toString("hex", 0, 3) === "1f8b08";
  const inner = isGzip ? ifPossible(() => gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH })) : head;
  const [hex, text] = [inner?.toString("hex", 0, 4), inner?.toString("latin1", 0, 512) ?? ""];
  const known = FOREIGN.find(([start]) => (typeof start === "string" ? start === hex : start.test(text)));
  if (known) return `it is ${known[1]}${isGzip ? ", compressed with gzip" : ""}. ${known[2]}`;
  return isGzip ? "it is compressed, so gunzip it first" : undefined;
}
