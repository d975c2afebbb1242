// Lists the files of a tar archive without unpacking it: ustar and pax (POSIX.1-2001), with GNU's long names and sizes.
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { fileError, VirgaError } from "../../../config/error.ts";

const BLOCK_BYTES = 512;
/** So that a hostile archive is refused quickly. docs/recordings.md states it. */
const MOST_HEADERS = 10_000;
/** Of a long name or of pax records: many times the longest path. */
const MOST_EXTENSION_BYTES = 1 << 16;
/** The first bytes of each compressed format, in hex, and the command that undoes it. */
const COMPRESSIONS = {
  "1f8b": "gunzip",
  fd377a585a: "unxz",
  "425a68": "bunzip2",
  "28b52ffd": "unzstd",
  "504b0304": "unzip",
};

export interface Member {
  name: string;
  startBytes: number;
  /** As its header says. An archive that is cut short holds less. */
  bytes: number;
  /** False for a link or a sparse file, whose bytes are not its content. */
  isPlain: boolean;
}

export interface Listing {
  members: Member[];
  /** Bytes that the last member lacks. */
  missingBytes: number;
  /** Whether it ends before its end mark. */
  isCut: boolean;
}

/** Up to `bytes` of a file, from `startBytes`. */
export function bytesAt(path: string, startBytes: number, bytes: number): Buffer {
  return withFile(path, (file) => readAt(file, startBytes, bytes));
}

function readAt(file: number, startBytes: number, bytes: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  return buffer.subarray(0, readSync(file, buffer, 0, bytes, startBytes));
}

function withFile<T>(path: string, work: (file: number) => T): T {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    return work(file);
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

const textOf = (field: Buffer): string => field.toString("utf8").split("\0")[0];

/** Octal, or base 256 if the top bit is set. NaN if it is neither. */
function numberOf(field: Buffer): number {
  if (field[0] === 0x80) return field.subarray(1).reduce((sum, byte) => 256 * sum + byte, 0);
  return Number(`0o0${textOf(field).trim()}`);
}

/** The checksum counts its own field as spaces. */
const isHeader = (block: Buffer): boolean =>
  block.length === BLOCK_BYTES &&
  numberOf(block.subarray(148, 156)) === block.reduce((sum, byte, at) => sum + (at >= 148 && at < 156 ? 32 : byte), 0);

function nameOf(header: Buffer): string {
  // GNU's header has other fields where ustar's has the prefix.
  const prefix = textOf(header.subarray(257, 263)) === "ustar" ? textOf(header.subarray(345, 500)) : "";
  return `${prefix}${prefix && "/"}${textOf(header.subarray(0, 100))}`;
}

/** Each record is "LENGTH key=value" on a line. */
const paxRecordsOf = (body: Buffer): Record<string, string> =>
  Object.fromEntries(
    [...body.toString("utf8").matchAll(/^\d+ ([^=\n]+)=(.*)$/gm)].map(([, key, value]) => [key, value]),
  );

function notTar(first: Buffer): string {
  const hex = first.toString("hex");
  const command = Object.entries(COMPRESSIONS).find(([magic]) => hex.startsWith(magic))?.[1];
  if (command) return `is compressed, so it cannot be read in place. Undo that first, with ${command}`;
  if (first.length < BLOCK_BYTES) return `is not a tar archive, or is cut short: it has ${first.length} bytes`;
  return "is not a tar archive, or its first header is damaged";
}

export const listTar = (path: string): Listing =>
  withFile(path, (file) => {
    const refusal = (problem: string) => new VirgaError("recording", `${path} ${problem}.`);
    const members: Member[] = [];
    const { size: fileBytes } = fstatSync(file);
    let extension: Record<string, string> = {};
    for (let at = 0, headers = 0; headers < MOST_HEADERS; headers++) {
      const header = readAt(file, at, BLOCK_BYTES);
      if (at > 0 && header.length < BLOCK_BYTES) return { members, missingBytes: 0, isCut: true };
      if (at > 0 && header.every((byte) => byte === 0)) return { members, missingBytes: 0, isCut: false };
      if (at === 0 && !isHeader(header)) throw refusal(notTar(header));
      const type = String.fromCharCode(header[156]);
      const isExtension = "xgLK".includes(type);
      const bytes = extension.size && !isExtension ? Number(extension.size) : numberOf(header.subarray(124, 136));
      if (
        !isHeader(header) ||
        !Number.isSafeInteger(bytes) ||
        bytes < 0 ||
        (isExtension && bytes > MOST_EXTENSION_BYTES)
      )
        throw refusal(`is damaged: the tar header at byte ${at} is not valid. Copy it again`);
      const startBytes = at + BLOCK_BYTES;
      if (type === "x") Object.assign(extension, paxRecordsOf(readAt(file, startBytes, bytes)));
      if (type === "L") extension.path = textOf(readAt(file, startBytes, bytes));
      if (!isExtension) {
        const sparseName = extension["GNU.sparse.name"];
        const isPlain = "07\0".includes(type) && !Object.keys(extension).some((key) => key.startsWith("GNU.sparse."));
        members.push({ name: sparseName ?? extension.path ?? nameOf(header), startBytes, bytes, isPlain });
        extension = {};
      }
      const missingBytes = startBytes + bytes - fileBytes;
      if (missingBytes > 0) return { members, missingBytes: isExtension ? 0 : missingBytes, isCut: true };
      at = startBytes + BLOCK_BYTES * Math.ceil(bytes / BLOCK_BYTES);
    }
    throw refusal(`has over ${MOST_HEADERS} entries`);
  });
