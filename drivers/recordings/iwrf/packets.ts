import { VirgaError } from "../../../config/error.ts";
import { ByteWindow } from "../../files/byte-window.ts";
import { containerOf, foreignFormatOf, HEAD_BYTES } from "../formats.ts";
import { CALIBRATION, HEADER_BYTES, ID_FAMILY, type Packet, PULSE, RADAR_INFO, SYNC, TS_PROCESSING } from "./layout.ts";

export const MAX_PACKET_BYTES = 4 << 20;
/** Id and length. */
const PREFIX_BYTES = 8;
const HIGHEST_ID = 0x01ff;
const SEARCH_BYTES = 1 << 16;
const FAMILY_BYTES = Buffer.from([0x77, 0x77]);
const LEAST_BYTES = new Map<number, number>(
  [SYNC, RADAR_INFO, TS_PROCESSING, CALIBRATION, PULSE].map(({ id, bytes }) => [id, bytes]),
);

/** Bytes that were passed over. */
export interface Damage {
  position: number;
  bytes: number;
  cause: "stray" | "cut" | "spliced" | "oversized";
}

function prefixAt(bytes: Buffer, at: number): { id: number; length: number; isLittleEndian: boolean } | undefined {
  if (at < 0 || at + PREFIX_BYTES > bytes.length) return undefined;
  if (bytes.readUInt16LE(at + 2) === ID_FAMILY) {
    return { id: bytes.readUInt16LE(at), length: bytes.readUInt32LE(at + 4), isLittleEndian: true };
  }
  if (bytes.readUInt16BE(at) !== ID_FAMILY) return undefined;
  return { id: bytes.readUInt16BE(at + 2), length: bytes.readUInt32BE(at + 4), isLittleEndian: false };
}

const hasPossibleLength = ({ id, length }: { id: number; length: number }): boolean =>
  length >= (LEAST_BYTES.get(id) ?? HEADER_BYTES) && length <= MAX_PACKET_BYTES;

/** The first packet that starts in [from, to). Samples could mimic an id, so more of the header must look right. */
function findPacket(bytes: Buffer, from: number, to: number): number | undefined {
  for (let hit = bytes.indexOf(FAMILY_BYTES, from); hit >= 0; hit = bytes.indexOf(FAMILY_BYTES, hit + 1)) {
    for (const at of [hit - 2, hit]) {
      const prefix = at >= from && at < to && at + HEADER_BYTES <= bytes.length ? prefixAt(bytes, at) : undefined;
      if (!prefix || prefix.id === 0 || prefix.id > HIGHEST_ID || !hasPossibleLength(prefix)) continue;
      if (prefix.id !== PULSE.id && prefix.length !== (LEAST_BYTES.get(prefix.id) ?? prefix.length)) continue;
      // The top of a little-endian id and the bottom of its length read as a big-endian id.
      const outer = prefix.isLittleEndian ? undefined : prefixAt(bytes, at - 2);
      if (outer?.isLittleEndian && outer.id <= HIGHEST_ID && hasPossibleLength(outer)) continue;
      const nanoseconds = prefix.isLittleEndian ? bytes.readInt32LE(at + 32) : bytes.readInt32BE(at + 32);
      if (nanoseconds >= -9999 && nanoseconds <= 1e9) return at;
    }
  }
  return undefined;
}

function foreignFile(path: string, start: Buffer): VirgaError {
  const cause = containerOf(start)
    ? "it is netCDF or HDF5, and not a recording of I/Q. Only `virga process` and scenes read moments, from a file"
    : foreignFormatOf(start);
  return new VirgaError(
    "recording",
    cause ? `Cannot read ${path}: ${cause}.` : `${path} is not an IWRF recording: no packet starts in its first 4 MiB.`,
  );
}

/** Moves to the next packet, or to the end of the file. Gives up after about `limitBytes`. */
function resynchronise(window: ByteWindow, limitBytes: number): boolean {
  for (const start = window.position; window.position - start < limitBytes; ) {
    const bytes = window.peek(SEARCH_BYTES + HEADER_BYTES);
    const found = findPacket(bytes, 1, SEARCH_BYTES + 1);
    const isEnd = bytes.length < SEARCH_BYTES + HEADER_BYTES;
    window.skip(found ?? (isEnd ? bytes.length : SEARCH_BYTES));
    if (found !== undefined || isEnd) return found !== undefined;
  }
  return false;
}

/** The whole packets of a file in either byte order, and what lay between them. A packet is valid until the next. */
export function* readPackets(path: string): Generator<Packet | Damage> {
  const window = new ByteWindow(path);
  try {
    const opening = Buffer.from(window.peek(HEAD_BYTES));
    if (opening.length === 0) throw new VirgaError("recording", `${path} is empty.`);
    while (window.peek(1).length > 0) {
      const { position } = window;
      const prefix = prefixAt(window.peek(PREFIX_BYTES), 0);
      if (!prefix || !hasPossibleLength(prefix)) {
        const isOpening = position === 0 && !(prefix && prefix.id <= HIGHEST_ID);
        const found = resynchronise(window, isOpening ? MAX_PACKET_BYTES : Number.POSITIVE_INFINITY);
        if (isOpening && !found) throw foreignFile(path, opening);
        const cause = prefix && prefix.id <= HIGHEST_ID && prefix.length > MAX_PACKET_BYTES ? "oversized" : "stray";
        yield { position, bytes: window.position - position, cause };
        continue;
      }

      const { id, length, isLittleEndian } = prefix;
      const bytes = window.peek(length + HEADER_BYTES);
      // A packet that neither another nor the end of the file follows may have lost its end, and then the next one starts inside it.
      const next = prefixAt(bytes, length);
      const isFollowed = next !== undefined && (next.isLittleEndian === isLittleEndian || hasPossibleLength(next));
      const cutAt = isFollowed || bytes.length === length ? undefined : findPacket(bytes, 1, length);
      if (cutAt !== undefined || bytes.length < length) {
        window.skip(cutAt ?? bytes.length);
        yield { position, bytes: window.position - position, cause: "cut" };
        continue;
      }
      window.skip(length);
      const isSuspect = !isFollowed && bytes.length > length;
      yield { id, view: new DataView(bytes.buffer, bytes.byteOffset, length), isLittleEndian, position, isSuspect };
    }
  } finally {
    window.close();
  }
}
