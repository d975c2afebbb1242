/** How one real number lies in a stream's bytes. */
export interface ScalarFormat {
  /** From the start of the scan. */
  offsetBytes: number;
  kind: "signed" | "unsigned" | "float";
  /** 64 is for floats alone. */
  storageBits: 8 | 16 | 32 | 64;
  /** The bits that count, after the shift. */
  bits: number;
  shift: number;
  isBigEndian: boolean;
}

/** A scan holds one sample of every channel. Scalars pair up as I and Q. */
export interface StreamFormat {
  scanBytes: number;
  scalars: ScalarFormat[];
}

/** Complex channels of one type, with nothing between them. */
export const interleavedFormat = (
  channels: number,
  type: Omit<ScalarFormat, "offsetBytes" | "shift">,
): StreamFormat => ({
  scanBytes: (2 * channels * type.storageBits) / 8,
  scalars: Array.from({ length: 2 * channels }, (_, scalar) => ({
    ...type,
    shift: 0,
    offsetBytes: (scalar * type.storageBits) / 8,
  })),
});

/** Decodes one scalar of every scan into every other place of `out`, with 1 for full scale. */
export function decodeScalar(scans: DataView, scanBytes: number, format: ScalarFormat, out: Float32Array): void {
  const { offsetBytes, kind, storageBits, bits, shift } = format;
  const isLittle = !format.isBigEndian;
  const spareBits = 32 - bits;
  // Flipping the top bit turns offset binary into two's complement.
  const flip = kind === "unsigned" ? 1 << 31 : 0;
  for (let from = offsetBytes, to = 0; from < scans.byteLength; from += scanBytes, to += 2) {
    if (kind === "float") {
      out[to] = storageBits === 64 ? scans.getFloat64(from, isLittle) : scans.getFloat32(from, isLittle);
      continue;
    }
    let word: number;
    if (storageBits === 16) word = scans.getUint16(from, isLittle);
    else word = storageBits === 8 ? scans.getUint8(from) : scans.getUint32(from, isLittle);
    out[to] = (((word >>> shift) << spareBits) ^ flip) / 2 ** 31;
  }
}
