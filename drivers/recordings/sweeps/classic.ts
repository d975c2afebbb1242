// netCDF's classic and 64-bit-offset formats. netcdfjs parses the header. It can give a variable only whole and from a file
// in memory, so the values are read here, a span at a time.
import { fstatSync, readSync } from "node:fs";
import { NetCDFReader } from "netcdfjs";
import { Unreadable } from "./sweep-file.ts";
import { type Annotated, annotatedBy, sizeOf, trimmed, type Variable, type Variables } from "./variable.ts";

const MOST_HEADER_BYTES = 4 * 2 ** 20;
const CDF5_VERSION = 5;
/** The count of records in a file that was written as a stream. */
const STREAMING = 2 ** 32 - 1;

type Header = NetCDFReader["header"];
type Attribute = Header["globalAttributes"][number];

const ARRAYS = {
  byte: Int8Array,
  char: Uint8Array,
  short: Int16Array,
  int: Int32Array,
  float: Float32Array,
  double: Float64Array,
};
const isFloat = (type: string | undefined) => type === "float" || type === "double";

function arrayOf(type: string) {
  if (type in ARRAYS) return ARRAYS[type as keyof typeof ARRAYS];
  throw new Unreadable("its header is damaged");
}

/** The library takes text for Latin-1, and bytes for unsigned. */
const annotationsOf = (attributes: Attribute[]): Annotated =>
  annotatedBy((name) => {
    const { type, value } = attributes.find((attribute) => attribute.name === name) ?? {};
    if (typeof value === "string") return Buffer.from(value, "latin1").toString();
    return type === "byte" ? Int8Array.from([value].flat(), Number) : value;
  });

function headerOf(descriptor: number): Header {
  const bytes = Buffer.alloc(Math.min(fstatSync(descriptor).size, MOST_HEADER_BYTES));
  readSync(descriptor, bytes, 0, bytes.length, 0);
  if (bytes[3] === CDF5_VERSION) throw new Unreadable("it is netCDF's CDF-5. Convert it with `nccopy -k nc4`");
  try {
    return new NetCDFReader(bytes).header;
  } catch {
    throw new Unreadable(`its header is damaged, cut short or over ${MOST_HEADER_BYTES / 2 ** 20} MiB`);
  }
}

export function classicVariables(descriptor: number): Variables {
  const { dimensions = [], variables = [], globalAttributes, recordDimension } = headerOf(descriptor);
  const rowBytesOf = ({ dimensions: ids, type }: Header["variables"][number]) =>
    sizeOf(ids.slice(1).map((id) => dimensions[id].size)) * arrayOf(type).BYTES_PER_ELEMENT;
  // The rows of all record variables take turns. Each is padded to 4 bytes, unless it is the only one.
  const inRecords = variables.filter(({ record }) => record);
  const recordBytes = inRecords.length === 1 ? rowBytesOf(inRecords[0]) : (recordDimension.recordStep ?? 0);
  const records =
    recordDimension.length === STREAMING && inRecords.length > 0
      ? Math.floor((fstatSync(descriptor).size - inRecords[0].offset) / recordBytes)
      : recordDimension.length;

  const variableOf = (entry: Header["variables"][number]): Variable => {
    const { name, type, record, offset } = entry;
    const attributes: Attribute[] = entry.attributes;
    const shape = entry.dimensions.map((id) => (id === recordDimension.id ? records : dimensions[id].size));
    const [Values, rowBytes] = [arrayOf(type), rowBytesOf(entry)];
    const bytesOf = (from: number, to: number) => {
      const bytes = Buffer.from(new ArrayBuffer((to - from) * rowBytes));
      const [stepBytes, pieceBytes] = record ? [recordBytes, rowBytes] : [rowBytes, bytes.length];
      for (let at = 0, row = from; at < bytes.length; at += pieceBytes, row++) {
        if (readSync(descriptor, bytes, at, pieceBytes, offset + row * stepBytes) < pieceBytes)
          throw new Unreadable(`it is cut short, within ${name}`);
      }
      return bytes;
    };
    return {
      ...annotationsOf(attributes),
      name: Buffer.from(name, "latin1").toString(),
      shape,
      type: type === "char" ? "text" : isFloat(type) ? "float" : "signed",
      bytes: Values.BYTES_PER_ELEMENT,
      isFloatAttribute: (wanted) => isFloat(attributes.find((attribute) => attribute.name === wanted)?.type),
      read(from, to) {
        const bytes = bytesOf(from, to);
        // The file is big-endian, and no computer that Virga runs on is.
        if (Values.BYTES_PER_ELEMENT > 1) bytes[`swap${(8 * Values.BYTES_PER_ELEMENT) as 16 | 32 | 64}`]();
        return new Values(bytes.buffer);
      },
      texts: () =>
        shape.length < 2
          ? [trimmed(bytesOf(0, shape[0] ?? 1).toString())]
          : Array.from({ length: shape[0] }, (_, row) => trimmed(bytesOf(row, row + 1).toString())),
    };
  };
  return {
    ...annotationsOf(globalAttributes),
    byName: new Map(variables.map(variableOf).map((variable) => [variable.name, variable])),
  };
}
