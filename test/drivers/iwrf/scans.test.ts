import { expect, test } from "vitest";
import { metadata, pulses } from "../../support/iwrf-bytes.ts";
import { processPackets } from "../../support/recording.ts";

const radialsOf = (count, optionsOf) => processPackets([...metadata(), ...pulses(count, optionsOf)]).radials;
const near = (values) => values.map((value) => expect.closeTo(value, 3));
/** Degrees turned by pulse `n`, at one degree to a radial. */
const turned = (n) => (n + 0.5) / 16;
const sweepsOf = (radials) => radials.map(({ scan }) => scan.sweep);

test.each([
  ["clockwise through north", (n) => (358.75 + turned(n)) % 360, [359.25, 0.25, 1.25]],
  ["anticlockwise through north", (n) => (361.25 - turned(n)) % 360, [0.75, 359.75, 358.75]],
  ["on a pedestal that counts from -180", (n) => ((358.75 + turned(n)) % 360) - 180, [179.25, 180.25, 181.25]],
])("azimuth %s", (_, azimuthOf, expected) => {
  expect(radialsOf(48, (n) => ({ azimuth: azimuthOf(n) })).map(({ azimuthDeg }) => azimuthDeg)).toEqual(near(expected));
});

test.each([
  ["through the zenith", (n) => 88.75 + turned(n), [89.25, 90.25, 91.25]],
  ["up from under the horizon", (n) => (358.75 + turned(n)) % 360, [-0.75, 0.25, 1.25]],
  ["down to the far horizon", (n) => 179 + turned(n), [179.5, 180.5, 181.5]],
])("an RHI %s", (_, elevationOf, expected) => {
  const radials = radialsOf(48, (n) => ({ scanMode: 3, azimuth: 200, elevation: elevationOf(n) }));
  expect(radials.map(({ elevationDeg }) => elevationDeg)).toEqual(near(expected));
  expect(radials[2].scan).toEqual({ volume: 0, sweep: 0, mode: "rhi", fixedAngleDeg: 200 });
});

test("a new sweep starts a new radial, with its own gates", () => {
  const radials = radialsOf(58, (n) =>
    n < 26 ? { sweep: 4 } : { sweep: 5, elevation: 2, gates: 5, firstGateM: 75, spacingM: 37.5 },
  );
  const facts = radials.map(({ scan, pulses, elevationDeg, gates, firstGateM, gateSpacingM }) => [
    scan.sweep,
    pulses,
    elevationDeg,
    gates,
    firstGateM,
    gateSpacingM,
  ]);
  expect(facts).toEqual([
    [0, 16, 1, 3, 500, 100],
    [0, 10, 1, 3, 500, 100],
    [1, 16, 2, 5, 75, 37.5],
    [1, 16, 2, 5, 75, 37.5],
  ]);
});

test.each([
  ["a closed circle", (n) => ({ azimuth: (30 * turned(n)) % 360 }), [...Array(12).fill(0), 1, 1]],
  ["a reversal", (n) => ({ azimuth: 50 - Math.abs(3.2 - turned(n)) }), [0, 0, 0, 0, 1, 1]],
  ["a step in elevation", (n) => ({ azimuth: turned(n), elevation: n < 32 ? 1 : 2 }), [0, 0, 1, 1]],
  ["a new fixed angle", (n) => ({ fixedElevation: n < 32 ? 1 : 1.2 }), [0, 0, 1]],
  ["event flags", (n) => ({ events: n === 15 ? 1 : n === 32 ? 4 : 0 }), [0, 1, 2]],
])("sweeps that have no numbers are found by %s", (_, optionsOf, expected) => {
  expect(sweepsOf(radialsOf(16 * expected.length, (n) => ({ sweep: -1, ...optionsOf(n) })))).toEqual(expected);
});

test("no radial spans a jump of the beam", () => {
  const radials = radialsOf(36, (n) => ({ scanMode: 12, azimuth: 90 * Math.floor(n / 12) }));
  expect(radials.map(({ azimuthDeg, pulses }) => [azimuthDeg, pulses])).toEqual([
    [0, 12],
    [90, 12],
    [180, 12],
  ]);
});

test("pulses sent between sweeps are left out, and counted", () => {
  const options = (n) => ({ sweep: n < 20 ? 0 : 1, transition: Number(n >= 16 && n < 25) });
  const { radials, notices } = processPackets([...metadata(), ...pulses(41, options)]);
  expect(sweepsOf(radials)).toEqual([0, 1]);
  expect(notices).toEqual([{ message: expect.stringMatching(/^9 pulses, sent while the antenna moved/) }]);
});

test("a dual-PRF scan is recognised, and unfolded from its second radial on", () => {
  const options = (n) =>
    n < 16 ? {} : { seconds: 0.016 + (n - 16) * 0.00125, prt: n === 16 ? 0.001 : 0.00125, prtNext: 0.00125 };
  const radials = radialsOf(32, options);
  expect(radials.map(({ nyquistMps }) => nyquistMps)).toEqual(near([8, 32]));
  expect(radials.map(({ fields }) => fields.VRADH[0])).toEqual(near([3, 3]));
});

test("a staggered recording states both PRTs", () => {
  const options = (n) => ({
    seconds: (n >> 1) * 0.0025 + (n & 1) * 0.001,
    prt: n & 1 ? 0.001 : 0.0015,
    prtNext: n & 1 ? 0.0015 : 0.001,
    gates: n & 1 ? 5 : 3,
  });
  const radials = radialsOf(32, options);
  expect(radials.map(({ prtSeconds }) => prtSeconds)).toEqual(Array(2).fill([0.001, 0.0015]));
  expect([...radials[1].fields.VRADH.slice(0, 3)]).toEqual(near([3, 3, 3]));
});

test.each([
  ["stamps to the millisecond", (n) => ({ seconds: n * 4e-4, prt: 4e-4, stampSeconds: Math.floor(n * 0.4) / 1000 })],
  ["stamps to the second", () => ({ stampSeconds: 0 })],
  ["no pulse counter", () => ({ number: 0 })],
])("%s make no gaps", (_, optionsOf) => {
  expect(radialsOf(48, optionsOf).map(({ pulses }) => pulses)).toEqual([16, 16, 16]);
});

test("jitter in the stamps can be allowed for", () => {
  const packets = [...metadata(), ...pulses(32, (n) => ({ stampSeconds: n / 1000 + (n % 3) * 4e-4 }))];
  expect(() => processPackets(packets)).toThrow(/no whole dwell/);
  expect(processPackets(packets, ["receiver.replay.time_jitter_us=900"]).radials).toHaveLength(2);
});
