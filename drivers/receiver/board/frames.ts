import { CRC_BYTES, FRAME_HEADER_BYTES, frameBytesOf, hasGoodCrc } from "./protocol.ts";

const SYNC = Buffer.from([0x1a, 0xcf, 0xfc, 0x1d]);

export interface BoardFrame {
  tag: number;
  index: number;
  count: number;
  ticks: bigint;
  burstI: number;
  burstQ: number;
  /** Valid only during the call that hands it on. */
  samples: Int16Array;
}

/** Finds the frames of one shape in the FIFO's bytes, however those are cut and whatever lies between them. */
export class FrameDecoder {
  readonly #channels: number;
  readonly #gates: number;
  readonly #frameBytes: number;
  readonly #pending: Buffer;
  readonly #samples: Int16Array;
  #length = 0;
  #isInStep = true;

  constructor(channels: number, gates: number, mostPieceBytes: number) {
    this.#channels = channels;
    this.#gates = gates;
    this.#frameBytes = frameBytesOf(channels, gates);
    this.#pending = Buffer.alloc(this.#frameBytes + mostPieceBytes);
    this.#samples = new Int16Array(2 * channels * gates);
  }

  /** Forgets a frame that will never be finished, and says whether there was one. */
  clear(): boolean {
    const wasCut = this.#length > 0 && this.#isInStep;
    [this.#length, this.#isInStep] = [0, true];
    return wasCut;
  }

  /** `onDamage` is called once for each bad frame, or run of stray bytes. */
  push(piece: Buffer, onFrame: (frame: BoardFrame) => void, onDamage: () => void): void {
    const bytes = this.#pending.subarray(0, this.#length + piece.copy(this.#pending, this.#length));
    let at = 0;
    while (bytes.length - at >= this.#frameBytes) {
      const frame = bytes.subarray(at, at + this.#frameBytes);
      const hasHeader = SYNC.compare(frame, 0, 4) === 0 && frame.readUInt16LE(4) === this.#gates;
      if (hasHeader && frame[6] === this.#channels && hasGoodCrc(frame)) {
        this.#isInStep = true;
        onFrame(this.#decode(frame));
        at += this.#frameBytes;
        continue;
      }
      if (this.#isInStep || hasHeader) onDamage();
      this.#isInStep = false;
      // The next good frame may start inside this one. A sync word may also be cut by the end of the bytes.
      const next = bytes.indexOf(SYNC, at + 1);
      at = next < 0 ? bytes.length - (SYNC.length - 1) : next;
    }
    this.#length = bytes.copy(this.#pending, 0, at);
  }

  #decode(frame: Buffer): BoardFrame {
    new Uint8Array(this.#samples.buffer).set(frame.subarray(FRAME_HEADER_BYTES, -CRC_BYTES));
    return {
      tag: frame.readUInt16LE(8),
      index: frame.readUInt16LE(10),
      count: frame.readUInt32LE(12),
      ticks: frame.readBigUInt64LE(16),
      burstI: frame.readInt16LE(24),
      burstQ: frame.readInt16LE(26),
      samples: this.#samples,
    };
  }
}
