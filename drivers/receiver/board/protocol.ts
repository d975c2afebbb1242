// The wire format of docs/spi-board.md. Numbers are little-endian.
import { crc32 } from "node:zlib";

export const PROTOCOL_MAJOR = 1;
export const Command = { identify: 1, status: 2, read: 3, writeTable: 4, queueTable: 5, arm: 6, stop: 7 } as const;

/** A command, its CRC, and four bytes in which the board turns round. */
export const PREAMBLE_BYTES = 16;
export const CRC_BYTES = 4;
export const IDENTITY_BYTES = 40;
export const STATUS_BYTES = 24;
export const FRAME_HEADER_BYTES = 28;
const TABLE_HEADER_BYTES = 32;
const ENTRY_BYTES = 8;
const IDENTITY_MAGIC = "VRGA";
const STATUS_MAGIC = 0xa5;
/** All that an entry of a table holds. */
const MOST_PHASE_BITS = 16;

export const StatusFlag = { armed: 1, overflow: 2, deadMan: 4, interlock: 8 } as const;
/** One of the reasons for refusing a table. The others mean a damaged message. */
export const OVER_LIMIT = 5;

export const frameBytesOf = (channels: number, gates: number): number =>
  FRAME_HEADER_BYTES + 4 * channels * gates + CRC_BYTES;

export const hasGoodCrc = (block: Buffer): boolean =>
  crc32(block.subarray(0, -CRC_BYTES)) === block.readUInt32LE(block.length - CRC_BYTES);

function sealed(block: Buffer): Buffer {
  block.writeUInt32LE(crc32(block.subarray(0, -CRC_BYTES)), block.length - CRC_BYTES);
  return block;
}

export function writeCommand(message: Buffer, command: number, dataBytes: number, argument: number): void {
  message.writeUInt16LE(command, 0);
  message.writeUInt16LE(dataBytes, 2);
  message.writeUInt32LE(argument, 4);
  sealed(message.subarray(0, 12));
}

export interface Identity {
  major: number;
  minor: number;
  channels: number;
  hasBurst: boolean;
  hasFillPulse: boolean;
  tickHz: number;
  fifoBytes: number;
  mostGates: number;
  mostEntries: number;
  mostChips: number;
  mostSums: number;
  queueDepth: number;
  phaseBits: number;
  serial: number;
  firmware: number;
}

export function decodeIdentity(block: Buffer): Identity | undefined {
  if (block.toString("latin1", 0, 4) !== IDENTITY_MAGIC || !hasGoodCrc(block)) return undefined;
  return {
    major: block[4],
    minor: block[5],
    channels: block[6],
    hasBurst: (block[7] & 1) === 1,
    hasFillPulse: (block[7] & 2) === 2,
    tickHz: block.readUInt32LE(8),
    fifoBytes: block.readUInt32LE(12),
    mostGates: block.readUInt16LE(16),
    mostEntries: block.readUInt16LE(18),
    mostChips: block.readUInt16LE(20),
    mostSums: block.readUInt16LE(22),
    queueDepth: block[24],
    phaseBits: block[25],
    serial: block.readUInt32LE(28),
    firmware: block.readUInt32LE(32),
  };
}

/** What no board can have. Its other limits are each held against the waveform. */
export function impossibleIn({ tickHz, queueDepth, phaseBits }: Identity): string | undefined {
  if (tickHz === 0) return "a clock of 0 Hz";
  if (queueDepth === 0) return "a queue of 0 tables";
  return phaseBits > MOST_PHASE_BITS ? `a phase shifter of ${phaseBits} bits` : undefined;
}

export interface Status {
  flags: number;
  /** Running or waiting. */
  tables: number;
  refusal: number;
  lastTag: number;
  fifoBytes: number;
  ticks: bigint;
}

export function decodeStatus(block: Buffer): Status | undefined {
  if (block[0] !== STATUS_MAGIC || !hasGoodCrc(block)) return undefined;
  return {
    flags: block[1],
    tables: block[2],
    refusal: block[3],
    lastTag: block.readUInt16LE(4),
    fifoBytes: block.readUInt32LE(8),
    ticks: block.readBigUInt64LE(12),
  };
}

export interface SequencerTable {
  tag: number;
  frames: number;
  channels: number;
  gates: number;
  /** Of those, the ones that hear the fill pulse. */
  fillGates: number;
  firstGateTicks: number;
  gateTicks: number;
  sums: number;
  /** Bits dropped from each sum. */
  shift: number;
  chipTicks: number;
  /** For each pulse code, the amplitude and phase of each chip, both from 0 to 255. */
  codes: Uint8Array[];
  /** Used in turn. A phase of 65536 is one turn. */
  entries: { prtTicks: number; phase: number; code: number }[];
}

export function encodeTable(table: SequencerTable): Buffer {
  const chipsAt = TABLE_HEADER_BYTES + ENTRY_BYTES * table.entries.length;
  const chips = Buffer.concat(table.codes);
  const block = Buffer.alloc(chipsAt + chips.length + CRC_BYTES);
  block.writeUInt16LE(table.tag, 0);
  block.writeUInt16LE(table.entries.length, 2);
  block.writeUInt32LE(table.frames, 4);
  block.writeInt32LE(table.firstGateTicks, 8);
  block.writeUInt16LE(table.gateTicks, 12);
  block.writeUInt16LE(table.gates, 14);
  block.writeUInt8(table.channels, 16);
  block.writeUInt8(table.shift, 17);
  block.writeUInt16LE(table.sums, 18);
  block.writeUInt32LE(table.chipTicks, 20);
  block.writeUInt16LE(table.codes[0].length / 2, 24);
  block.writeUInt8(table.codes.length, 26);
  block.writeUInt16LE(table.fillGates, 28);
  table.entries.forEach(({ prtTicks, phase, code }, entry) => {
    block.writeUInt8(code, TABLE_HEADER_BYTES + ENTRY_BYTES * entry + 6);
    block.writeUInt32LE(prtTicks, TABLE_HEADER_BYTES + ENTRY_BYTES * entry);
    block.writeUInt16LE(phase, TABLE_HEADER_BYTES + ENTRY_BYTES * entry + 4);
  });
  block.set(chips, chipsAt);
  return sealed(block);
}
