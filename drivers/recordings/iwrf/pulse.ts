import { LIMITS } from "../../../config/limits.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import { Encoding, type Packet, PULSE, readFields } from "./layout.ts";
import { bytesPerScalar, type PulseHeader } from "./samples.ts";
import { impossibleSizeIn, withoutImpossibleSizes } from "./sizes.ts";

const MAX_CHANNELS = 4;

const isAngle = (angleDeg: number): boolean => Math.abs(angleDeg) <= 720;

/** The header of a pulse, with the gaps that writers leave filled in; or, as text, why it cannot be used. */
export function readPulseHeader(packet: Packet, settings: Settings): PulseHeader | string {
  const header = readFields(PULSE, packet);
  header.burstGates ||= 0;
  header.offset ||= 0;
  header.nanoseconds ||= 0;
  header.events ||= 0;
  header.burstPhaseDeg ||= 0;
  if (Number.isNaN(header.elevationDeg)) header.elevationDeg = header.fixedElevationDeg;
  if (Number.isNaN(header.azimuthDeg)) header.azimuthDeg = header.fixedAzimuthDeg;
  if (Number.isNaN(header.azimuthDeg) && Math.abs(header.elevationDeg - 90) < 1) header.azimuthDeg = 0;

  const { gates, channels, burstGates, encoding } = header;
  if (!(gates >= 1 && gates <= LIMITS.gates)) return `it has ${gates} gates, and the limit is 1 to ${LIMITS.gates}`;
  if (!(channels >= 1 && channels <= MAX_CHANNELS)) return `it has ${channels} channels, and the limit is 1 to 4`;
  if (!(encoding >= Encoding.float32 && encoding <= Encoding.int32)) return `its encoding, ${encoding}, is not 1 to 5`;
  const neededBytes = PULSE.bytes + bytesPerScalar(encoding) * 2 * channels * (burstGates + gates);
  if (burstGates < 0 || neededBytes > packet.view.byteLength) return `it is too short for its ${gates} gates`;
  const isScaled = encoding !== Encoding.float32 && encoding !== Encoding.sigmet;
  if (isScaled && !(header.scale > 0)) return "its samples have no scale";
  if (!isAngle(header.azimuthDeg) || !isAngle(header.elevationDeg)) return "it has no azimuth or no elevation";
  if (!(header.unixSeconds >= 0 && header.unixSeconds <= LIMITS.lastUnixSeconds)) return "it has no valid time";
  return impossibleSizeIn(header, settings) ?? withoutImpossibleSizes(header);
}
