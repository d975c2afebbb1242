// IWRF built byte by byte from the format's offsets, apart from the product's own writer.

export const WAVELENGTH_M = 0.032;
export const START_SECONDS = 1_700_000_000;
/** Of the test tone, in √mW: -40 dBm, which is 30 dB over the stated noise. */
const TONE_SIZE = 0.01;

function packet(id, bytes, bigEndian, fields, payload = []) {
  const view = new DataView(new ArrayBuffer(bytes + payload.length));
  for (const [offset, type, value] of [[0, "Int32", 0x77770000 + id], [4, "Int32", view.byteLength], ...fields]) {
    view[`set${type}`](offset, type === "BigInt64" ? BigInt(value) : value, !bigEndian);
  }
  new Uint8Array(view.buffer).set(payload, bytes);
  return Buffer.from(view.buffer);
}

export function metadata({
  bigEndian = false,
  pulses = 16,
  mode = 5,
  noiseDbm = -70,
  baseDbz = -20,
  wavelengthCm = 3.2,
  extra = [],
} = {}) {
  const float = (offset, value) => [offset, "Float32", value];
  return [
    packet(1, 64, bigEndian, [
      [56, "Int32", 0x2a2a2a2a],
      [60, "Int32", 0x7e7e7e7e],
    ]),
    packet(2, 256, bigEndian, [float(56, 50.5), float(60, 7), float(64, 100), float(72, 1), float(80, wavelengthCm)]),
    packet(8, 512, bigEndian, [
      float(116, noiseDbm),
      float(124, noiseDbm),
      float(148, baseDbz),
      ...extra.map((pair) => float(...pair)),
    ]),
    packet(5, 256, bigEndian, [[56, "Int32", mode], float(72, 1000), [100, "Int32", pulses]]),
  ];
}

export const rvp8Info = (saturationDbm) => packet(0x70, 2048, false, [[200, "Float32", saturationDbm]]);

function sigmetCode(value) {
  for (let exponent = 1; exponent < 16; exponent++) {
    const mantissa = Math.round(value / 2 ** (exponent - 25));
    if (mantissa >= 2048 && mantissa < 4096) return (exponent << 12) | (mantissa - 2048);
    if (mantissa >= -4096 && mantissa < -2048) return (exponent << 12) | 2048 | (mantissa + 4096);
  }
  return Math.round(value * 2 ** 24) & 4095;
}

/** For each encoding: the scalar's type, the header's scale and offset, and a sample's two scalars. */
const ENCODINGS = {
  1: ["Float32", 1, 0, (i, q) => [i, q]],
  2: ["Int16", 1e-6, 0, (i, q, scale) => [i, q].map((volts) => Math.round(volts / scale))],
  3: [
    "Int16",
    0.004,
    -30,
    (i, q) => [
      Math.round((20 * Math.log10(Math.hypot(i, q)) + 30) / 0.004),
      Math.round((Math.atan2(q, i) / Math.PI) * 32767),
    ],
  ],
  4: ["Uint16", 1, 0, (i, q) => [i, q].map(sigmetCode)],
  5: ["Int32", 1e-9, 0.002, (i, q) => [i, q].map((volts) => Math.round((volts - 0.002) / 1e-9))],
};

/** Pulse `n` of a target that recedes at `velocityMps`, with a ZDR of 6.02 dB and a PHIDP of 40°. */
export function pulse(n, options = {}) {
  const {
    bigEndian = false,
    encoding = 2,
    gates = 3,
    channels = 2,
    burstGates = 0,
    velocityMps = 3,
    size = TONE_SIZE,
  } = options;
  const { seconds = n / 1000, prt = 0.001, prtNext = prt, number = n, burstDeg = 0, stampSeconds = seconds } = options;
  const {
    azimuth = 10,
    elevation = 1,
    scanMode = 8,
    sweep = 0,
    fixedElevation = -9999,
    fixedAzimuth = -9999,
  } = options;
  const { firstGateM = 500, spacingM = 100, transition = 0, events = 0 } = options;
  const [type, usualScale, offset, encode] = ENCODINGS[encoding];
  const scale = options.scale ?? usualScale;

  const scalars = [];
  for (let channel = 0; channel < channels; channel++) {
    const phase =
      (-4 * Math.PI * velocityMps * seconds) / WAVELENGTH_M +
      (((options.cohered ? 0 : burstDeg) + 40 * channel) * Math.PI) / 180;
    const amplitude = size / (1 + channel);
    for (let gate = 0; gate < burstGates; gate++) scalars.push(...encode(0.03, 0, scale));
    for (let gate = 0; gate < gates; gate++)
      scalars.push(...encode(amplitude * Math.cos(phase), amplitude * Math.sin(phase), scale));
  }
  const width = type.endsWith("32") ? 4 : 2;
  const payload = new DataView(new ArrayBuffer(width * scalars.length));
  for (const [index, value] of scalars.entries()) payload[`set${type}`](width * index, value, !bigEndian);

  const nanoseconds = Math.round(stampSeconds * 1e9);
  const ints = {
    32: nanoseconds % 1e9,
    64: scanMode,
    76: sweep,
    108: gates,
    112: channels,
    116: encoding,
    120: 3,
    124: transition,
    128: options.cohered ?? 0,
    212: burstGates,
    224: events,
  };
  const floats = {
    80: fixedElevation,
    84: fixedAzimuth,
    88: elevation,
    92: azimuth,
    96: prt,
    100: prtNext,
    104: 1,
    172: burstDeg,
    204: scale,
    208: offset,
    216: firstGateM,
    220: spacingM,
  };
  const typed = (values, kind) => Object.entries(values).map(([at, value]) => [Number(at), kind, value]);
  const longs = { 24: START_SECONDS + Math.floor(nanoseconds / 1e9), 56: number };
  return packet(
    12,
    256,
    bigEndian,
    [...typed(longs, "BigInt64"), ...typed(ints, "Int32"), ...typed(floats, "Float32")],
    new Uint8Array(payload.buffer),
  );
}

export const pulses = (count, optionsOf = (_) => ({})) =>
  Array.from({ length: count }, (_, n) => pulse(n, optionsOf(n)));
