import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { metadata, pulse, pulses } from "../../support/iwrf-bytes.ts";
import { fourRadials, read } from "../../support/iwrf-damage.ts";
import { processPackets } from "../../support/recording.ts";

function patched(packet, offset, value) {
  const copy = Buffer.from(packet);
  copy.writeInt32LE(value, offset);
  return copy;
}

test.each([
  ["by their counter", () => ({})],
  ["by their clock alone", (n) => ({ number: n < 18 ? n : n - 3 })],
])("missing pulses are found %s, and later radials keep their places", (_, more) => {
  const { radials, text, lostPulses } = read(fourRadials(more).toSpliced(18, 3));
  expect(radials).toEqual([
    [16, 1],
    [11, 2],
    [16, 3],
    [16, 4],
  ]);
  expect(text).toMatch(/3 pulses are missing after 2023-11-14T22:13:20.017Z/);
  expect(lostPulses).toBe(5);
});

test("a gap over several radials", () => {
  expect(read(fourRadials().toSpliced(12, 40)).radials).toEqual([
    [12, 1],
    [12, 4],
  ]);
});

test("two recordings end to end are not joined", () => {
  const { radials, text } = read([...fourRadials().slice(0, 26), ...fourRadials().slice(0, 16)]);
  expect(radials).toEqual([
    [16, 1],
    [10, 2],
    [16, 1],
  ]);
  expect(text).toMatch(/counter or the clock jumps/);
});

test("stray bytes between packets cost no pulse", () => {
  const { radials, text } = read(
    fourRadials().toSpliced(20, 0, Buffer.from("\x77\x77 stray \x0c\x00\x77\x77!", "latin1")),
  );
  expect(radials).toEqual([
    [16, 1],
    [16, 2],
    [16, 3],
    [16, 4],
  ]);
  expect(text).toMatch(/^14 bytes at offset 6688 belong to no packet.$/);
});

test("a packet cut short is dropped, and the one that starts inside it is kept", () => {
  const packets = fourRadials();
  const { radials, text } = read(packets.with(31, packets[31].subarray(0, 270)));
  expect(radials).toEqual([
    [16, 1],
    [15, 2],
    [16, 3],
    [16, 4],
  ]);
  expect(text).toMatch(/270 bytes .* cut short/);
});

test("a pulse whose end was overwritten is not used", () => {
  const bytes = Buffer.concat(fourRadials());
  expect(read([bytes.fill(0, 31 * 280 - 20, 31 * 280 + 100)]).radials).toEqual([
    [16, 1],
    [14, 2],
    [16, 3],
    [16, 4],
  ]);
});

test("a file cut at its end keeps its whole radials", () => {
  const { radials, text } = read([Buffer.concat(fourRadials()).subarray(0, 50 * 280 + 99)]);
  expect(radials).toEqual([
    [16, 1],
    [16, 2],
    [16, 3],
  ]);
  expect(text).toMatch(/99 bytes .* cut short.\n2 pulses .* too short a dwell/);
});

test("a file cut at its start uses the metadata that comes later", () => {
  const packets = fourRadials();
  const { radials } = processPackets([
    packets[15].subarray(100),
    ...packets.slice(16, 48),
    ...metadata(),
    ...packets.slice(48),
  ]);
  expect(radials.map(({ fields }) => Math.round(fields.VRADH[0]))).toEqual([2, 3, 4]);
});

test.each([
  [4, 2 ** 31 - 1],
  [4, -5],
  [4, 0],
  [108, 2 ** 30],
  [108, 4],
  [112, 9],
  [116, 6],
])("a bad header field at %i of %i costs only its radial", (offset, value) => {
  const packets = fourRadials();
  const { radials, text } = read(packets.with(30, patched(packets[30], offset, value)));
  expect(radials).toEqual([
    [16, 1],
    [expect.any(Number), 2],
    [16, 3],
    [16, 4],
  ]);
  expect(text).toMatch(/offset 9488/);
});

test.each(
  [
    [[], /is empty/],
    [[Buffer.from("time,i,q\n".repeat(1e6))], /is not an IWRF recording/],
    [[Buffer.alloc(9e6, 0x77)], /no packet starts in its first 4 MiB/],
    [[gzipSync(Buffer.concat(metadata()))], /gunzip it first/],
    [metadata(), /holds no whole dwell. It holds no pulses/],
    [[...metadata(), ...pulses(3)], /holds no whole dwell. 3 pulses/],
    [[...metadata(), patched(pulse(0), 4, 2 ** 31 - 1), ...pulses(32)], /length is over the limit of 4 MiB/],
    [[...metadata(), patched(pulse(0), 108, 1e9)], /1000000000 gates, and the limit is 1 to 65536/],
    [[...metadata({ pulses: 2e9 }), ...pulses(16)], /waveform.pulses must be a whole number from 4 to 65536/],
    [[...metadata({ pulses: 60_000 }), pulse(0, { gates: 1000 })], /over the limit of 8388608 samples/],
    [[...metadata({ mode: 2 }), ...pulses(16)], /transmit and receive mode 2/],
    [
      [...metadata({ wavelengthCm: -9999 }), ...pulses(16)],
      /does not state its wavelength. Give it: --set radar.frequency_mhz/,
    ],
    [[...metadata(), ...pulses(16, () => ({ spacingM: -9999 }))], /does not state its gate_spacing_m/],
  ].map(([packets, message]) => ({ packets, message })),
)("refuses with $message", ({ packets, message }) => {
  expect(() => processPackets(packets)).toThrow(message);
});
