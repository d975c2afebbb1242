import { endianness } from "node:os";
import { RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { Encoding, type Packet, PULSE, type Values } from "./layout.ts";

export type PulseHeader = Values<typeof PULSE>;

/** How to read Sigmet floats, which the pulse packet does not say. */
export interface SigmetForm {
  isLegacy: boolean;
  /** √mW of a value of 1. */
  fullScale: number;
}

export const bytesPerScalar = (encoding: number): number =>
  encoding === Encoding.float32 || encoding === Encoding.int32 ? 4 : 2;

function sigmetValue(code: number, isLegacy: boolean): number {
  if (isLegacy) return code === 0 ? 0 : ((code & 1023) + (code & 1024 ? -2048 : 1024)) * 2 ** ((code >> 11) - 40);
  if (code >> 12 === 0) return ((code << 20) >> 20) * 2 ** -24;
  return ((code & 2047) + (code & 2048 ? -4096 : 2048)) * 2 ** ((code >> 12) - 25);
}

/** Where a channel's range gates start, past its burst gates. The header's own offsets are often wrong. */
const channelOffset = (header: PulseHeader, channel: number): number =>
  PULSE.bytes +
  bytesPerScalar(header.encoding) * 2 * (channel * (header.burstGates + header.gates) + header.burstGates);

/** Copies one channel of an int16 pulse as it stands. */
export function copyCounts(packet: Packet, header: PulseHeader, channel: number, out: Int16Array): void {
  const from = packet.view.byteOffset + channelOffset(header, channel);
  const bytes = Buffer.from(out.buffer, out.byteOffset, out.byteLength);
  bytes.set(new Uint8Array(packet.view.buffer, from, out.byteLength));
  if (packet.isLittleEndian !== (endianness() === "LE")) bytes.swap16();
}

/** Decodes one channel of a pulse in any encoding to √mW. */
export function decodeVolts(
  packet: Packet,
  header: PulseHeader,
  channel: number,
  sigmet: SigmetForm,
  out: Float32Array,
): void {
  const { view, isLittleEndian } = packet;
  const { encoding, scale, offset } = header;
  const from = channelOffset(header, channel);
  for (let n = 0; n < out.length; n++) {
    if (encoding === Encoding.float32) {
      out[n] = view.getFloat32(from + 4 * n, isLittleEndian);
    } else if (encoding === Encoding.int16) {
      out[n] = view.getInt16(from + 2 * n, isLittleEndian) * scale + offset;
    } else if (encoding === Encoding.int32) {
      out[n] = view.getInt32(from + 4 * n, isLittleEndian) * scale + offset;
    } else if (encoding === Encoding.sigmet) {
      out[n] = sigmetValue(view.getUint16(from + 2 * n, isLittleEndian), sigmet.isLegacy) * sigmet.fullScale;
    } else {
      const size = 10 ** ((view.getInt16(from + 2 * n, isLittleEndian) * scale + offset) / 20);
      const phaseRad = view.getInt16(from + 2 * n + 2, isLittleEndian) * (180 / 32_767) * RAD_PER_DEG;
      out[n] = size * Math.cos(phaseRad);
      out[++n] = size * Math.sin(phaseRad);
    }
  }
}
