// The IWRF packets and fields that we use, with their byte offsets (NCAR's iwrf_data.h).

export const HEADER_BYTES = 56;
export const ID_FAMILY = 0x7777;
/** "VRG", and version 1 of our own fields. */
export const VIRGA_MARK = 0x56524701;
const MISSING = -9999;

type Field = readonly [offset: number, type: "i32" | "i64" | "f32" | "text32"];

export interface Layout {
  /** The low half of the packet id. */
  id: number;
  bytes: number;
  fields: Record<string, Field>;
}

export type Values<L extends Layout> = {
  -readonly [Name in keyof L["fields"]]: L["fields"][Name][1] extends "text32" ? string : number;
};

/** A text has 32 bytes, and a null ends it. */
export const TEXT_BYTES = 31;

export const PACKET_INFO = {
  id: 0,
  bytes: HEADER_BYTES,
  fields: {
    id: [0, "i32"],
    lengthBytes: [4, "i32"],
    sequence: [8, "i64"],
    version: [16, "i32"],
    radarId: [20, "i32"],
    unixSeconds: [24, "i64"],
    nanoseconds: [32, "i32"],
  },
} as const;

export const SYNC = { id: 0x01, bytes: 64, fields: { first: [56, "i32"], second: [60, "i32"] } } as const;

export const RADAR_INFO = {
  id: 0x02,
  bytes: 256,
  fields: {
    latitudeDeg: [56, "f32"],
    longitudeDeg: [60, "f32"],
    altitudeM: [64, "f32"],
    platform: [68, "i32"],
    beamwidthHDeg: [72, "f32"],
    beamwidthVDeg: [76, "f32"],
    wavelengthCm: [80, "f32"],
    gainHDb: [84, "f32"],
    gainVDb: [88, "f32"],
    /** Ours, in unused space: what `radarName` has no room for, of a long site id. */
    virgaIdMiddle: [128, "text32"],
    virgaIdEnd: [160, "text32"],
    radarName: [192, "text32"],
    siteName: [224, "text32"],
  },
} as const;

export const TS_PROCESSING = {
  id: 0x05,
  bytes: 256,
  fields: {
    transceiverMode: [56, "i32"],
    phaseMode: [60, "i32"],
    prfMode: [64, "i32"],
    prtUs: [72, "f32"],
    prt2Us: [76, "f32"],
    pulseWidthUs: [88, "f32"],
    firstGateM: [92, "f32"],
    gateSpacingM: [96, "f32"],
    pulses: [100, "i32"],
    polarizationMode: [128, "i32"],
    prtCount: [156, "i32"],
    // What IWRF has no field for, in the last of its unused ones.
    virgaMark: [232, "i32"],
    virgaMode: [236, "i32"],
    virgaPulseCode: [240, "i32"],
    virgaFillPulse: [244, "i32"],
    virgaSeparationDeg: [248, "f32"],
    virgaLossDb: [252, "f32"],
  },
} as const;

export const CALIBRATION = {
  id: 0x08,
  bytes: 512,
  fields: {
    wavelengthCm: [56, "f32"],
    beamwidthHDeg: [60, "f32"],
    pulseWidthUs: [76, "f32"],
    radarConstantDb: [108, "f32"],
    noiseHDbm: [116, "f32"],
    noiseVDbm: [124, "f32"],
    receiverGainDb: [132, "f32"],
    baseDbzH: [148, "f32"],
    baseDbzV: [156, "f32"],
    zdrCorrectionDb: [212, "f32"],
    systemPhidpDeg: [224, "f32"],
    dbzCorrectionDb: [280, "f32"],
  },
} as const;

/** Only its start is read. */
export const RVP8_INFO = { id: 0x70, bytes: 204, fields: { saturationDbm: [200, "f32"] } } as const;

export const PULSE = {
  id: 0x0c,
  bytes: 256,
  fields: {
    unixSeconds: [24, "i64"],
    nanoseconds: [32, "i32"],
    pulseNumber: [56, "i64"],
    scanMode: [64, "i32"],
    volume: [72, "i32"],
    sweep: [76, "i32"],
    fixedElevationDeg: [80, "f32"],
    fixedAzimuthDeg: [84, "f32"],
    elevationDeg: [88, "f32"],
    azimuthDeg: [92, "f32"],
    sincePreviousSeconds: [96, "f32"],
    untilNextSeconds: [100, "f32"],
    pulseWidthUs: [104, "f32"],
    gates: [108, "i32"],
    channels: [112, "i32"],
    encoding: [116, "i32"],
    hvFlag: [120, "i32"],
    inTransition: [124, "i32"],
    isCohered: [128, "i32"],
    scalars: [136, "i32"],
    offsetH: [140, "i32"],
    offsetV: [144, "i32"],
    burstSizeH: [156, "f32"],
    burstSizeV: [160, "f32"],
    burstPhaseDeg: [172, "f32"],
    burstPhaseVDeg: [176, "f32"],
    scale: [204, "f32"],
    offset: [208, "f32"],
    burstGates: [212, "i32"],
    firstGateM: [216, "f32"],
    gateSpacingM: [220, "f32"],
    events: [224, "i32"],
  },
} as const;

export const Encoding = { float32: 1, int16: 2, dbmPhase: 3, sigmet: 4, int32: 5 } as const;
export const PulseEvent = { sweepEnd: 1, volumeEnd: 2, sweepStart: 4, volumeStart: 8 } as const;
export const ScanMode = { sector: 1, rhi: 3, vertical: 4, ppi: 8, fixed: 12 } as const;

/** A packet's bytes, from its id on. */
export interface Packet {
  id: number;
  view: DataView;
  isLittleEndian: boolean;
  /** Where it starts in the file. */
  position: number;
  /** Bytes that are no packet come next, so the damage may have begun inside this one. */
  isSuspect: boolean;
}

/** The shortest decimal that a float32 stands for: 0.0005, not 0.000500000024. */
export function decimalOf(float32: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const decimal = Number(float32.toPrecision(digits));
    if (Math.fround(decimal) === float32) return decimal;
  }
  return float32;
}

function readField({ view, isLittleEndian }: Packet, [offset, type]: Field): number | string {
  if (type === "text32") {
    return new TextDecoder().decode(new Uint8Array(view.buffer, view.byteOffset + offset, 32)).split("\0")[0];
  }
  const value =
    type === "f32"
      ? view.getFloat32(offset, isLittleEndian)
      : type === "i32"
        ? view.getInt32(offset, isLittleEndian)
        : Number(view.getBigInt64(offset, isLittleEndian));
  return value === MISSING || !Number.isFinite(value) ? Number.NaN : value;
}

/** Missing numbers come back as NaN. */
export function readFields<L extends Layout>(layout: L, packet: Packet): Values<L> {
  const values: Record<string, number | string> = {};
  for (const name in layout.fields) values[name] = readField(packet, layout.fields[name]);
  return values as Values<L>;
}

/** Little-endian. NaN is written as missing. */
export function writeFields<L extends Layout>(layout: L, values: Partial<Values<L>>, packet: Buffer): void {
  for (const [name, value] of Object.entries<number | string | undefined>(values)) {
    const [offset, type] = layout.fields[name];
    const number = Number.isNaN(value) ? MISSING : Number(value);
    if (type === "text32") packet.write(String(value), offset, TEXT_BYTES);
    else if (type === "f32") packet.writeFloatLE(number, offset);
    else if (type === "i32") packet.writeInt32LE(number, offset);
    else packet.writeBigInt64LE(BigInt(number), offset);
  }
}
