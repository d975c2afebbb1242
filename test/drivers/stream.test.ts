import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readSettings } from "../../config/loading/resolve.ts";
import { parseScanType } from "../../drivers/receiver/iio/device.ts";
import { decodeScalar } from "../../drivers/receiver/stream/format.ts";
import { openRecording } from "../../drivers/recordings/open.ts";
import { GateFlag } from "../../dsp/data/radial.ts";
import { Pipeline } from "../../dsp/pipeline.ts";
import { readRecords } from "../support/cli.ts";
import { virgaInProcess } from "../support/commands.ts";
import { asInt16, radarStream, SAMPLE_M, TARGETS, writeSigmf } from "../support/stream.ts";

function read(path, ...set) {
  const result = { radials: [], notices: [], lostPulses: 0 };
  for (const item of openRecording(
    path,
    readSettings({
      set: [
        "waveform.pulses=16",
        "calibration.noise_h_dbm=-63",
        "processing={clutter: {filter: none}, overlay: {suppress_second_trip: false}}",
        ...set,
      ],
    }),
  )) {
    if (item.kind === "config") result.pipeline = new Pipeline(item.config);
    else if (item.kind === "dwell") result.radials.push(structuredClone(result.pipeline.process(item.dwell)));
    else
      [result.notices[result.notices.length], result.lostPulses] = [
        item.notice.message,
        result.lostPulses + (item.notice.lostPulses ?? 0),
      ];
  }
  return result;
}

const gateOf = ({ firstGateM, gateSpacingM }, { delay }) => Math.round((delay * SAMPLE_M - firstGateM) / gateSpacingM);

function expectTargets(radials, count) {
  expect(radials.length).toBe(count);
  for (const radial of radials) {
    for (const target of TARGETS) {
      const gate = gateOf(radial, target);
      expect(radial.firstGateM + gate * radial.gateSpacingM).toBeCloseTo(target.delay * SAMPLE_M, 1);
      expect(Math.abs(radial.fields.VRADH[gate] - target.velocityMps)).toBeLessThan(0.15);
      expect(radial.fields.SNRH[gate]).toBeCloseTo(20 * Math.log10(target.size) + 63, 0);
    }
  }
}

test.each([
  ["cf32_le", () => writeSigmf(radarStream()), []],
  ["ci16_le", () => writeSigmf(asInt16(radarStream())), []],
  ["ci16_le of 12 bits", () => writeSigmf(asInt16(radarStream(), 12)), ["receiver.replay.adc_bits=12"]],
  [
    "ci16_be",
    () => writeSigmf(Buffer.from(asInt16(radarStream()).buffer).swap16(), { global: { "core:datatype": "ci16_be" } }),
    [],
  ],
  ["a file that starts with a pulse", () => writeSigmf(radarStream({ lead: 0 })), []],
  ["a file that starts with a long silence", () => writeSigmf(radarStream({ lead: 90_000 })), []],
  ["a PRT between two samples", () => writeSigmf(radarStream({ spacings: [500.37] })), []],
  ["a stagger", () => writeSigmf(radarStream({ spacings: [750, 500] })), []],
  [
    "clutter over the leakage",
    () => writeSigmf(radarStream({ targets: [...TARGETS, { delay: 6, size: 0.8, velocityMps: 0 }] })),
    [],
  ],
  [
    "a far echo nearly as strong as the leakage",
    () => writeSigmf(radarStream({ targets: [...TARGETS, { delay: 300, size: 0.3, velocityMps: 0 }] })),
    [],
  ],
  [
    "late pulses, within the jitter",
    () => writeSigmf(radarStream({ spacings: [500, 500, 500, 500, 500, 500, 515, 485] })),
    ["waveform.prt_us=500", "receiver.stream.jitter_us=20", "waveform.pulse_width_us=2", "waveform.gates=100"],
  ],
  [
    "a time with no zone",
    () =>
      writeSigmf(radarStream(), {
        captures: [{ "core:frequency": 9.41e9, "core:datetime": "2025-06-01T12:00:00.123456" }],
      }),
    [],
  ],
  ["the data file's name", () => writeSigmf(radarStream()).replace(/meta$/, "data"), []],
])("%s is cut into pulses, and its targets are where they should be", (_, write, set) => {
  const { radials, lostPulses } = read(write(), ...set);
  expectTargets(radials, 4);
  expect(lostPulses).toBe(0);
});

test("H, V, and a trigger on its own channel", () => {
  const path = writeSigmf(radarStream({ channels: 3, leakage: 0.01 }), { global: { "core:num_channels": 3 } });
  const { radials, notices } = read(path, "receiver.stream={trigger_channel: 2, burst_channel: 0}");
  expect(notices).toContainEqual(expect.stringMatching(/carrier is taken as 9410 MHz/));
  const gate = gateOf(radials[0], TARGETS[0]);
  expect(radials[0].fields.VRADH[gate]).toBeCloseTo(4, 0);
  expect(radials[0].fields.ZDR[gate]).toBeCloseTo(3.01, 1);
  expect(radials[0].fields.PHIDP[gate]).toBeCloseTo(40, 0);
  expect(radials[0].timeUnixSeconds - Date.parse("2025-06-01T12:00:00Z") / 1000).toBeCloseTo(137e-6 + 7.5 * 500e-6, 6);
});

test("samples dropped without a word cost the pulse that they were in, and no radial spans them", () => {
  const whole = radarStream({ pulses: 70 });
  const at = 2 * (137 + 20 * 500 + 10);
  const { radials, notices, lostPulses } = read(
    writeSigmf(Float32Array.from([...whole.subarray(0, at), ...whole.subarray(at + 2 * 128)])),
  );
  expectTargets(radials, 4);
  expect(notices).toContainEqual(expect.stringMatching(/break off at 2025-06-01T12:00:00.009Z/));
  expect(lostPulses).toBe(70 - 64);
});

test("captures with a declared gap are not joined, even where the pulses keep step", () => {
  const first = { "core:sample_start": 0, "core:frequency": 9.41e9, "core:datetime": "2025-06-01T12:00:00Z" };
  const captures = [first, { "core:sample_start": 10_000, "core:global_index": 2_010_000 }];
  const { radials } = read(writeSigmf(radarStream(), { captures }));
  expectTargets(radials, 3);
  expect(radials[1].timeUnixSeconds - radials[0].timeUnixSeconds).toBeCloseTo(2.01, 4);
});

test("a clipped sample flags its gate, though the gate's mean is under full scale", () => {
  const samples = asInt16(radarStream());
  samples[2 * (137 + 3 * 500 + 20)] = 32_767;
  const [clipped, clean] = read(writeSigmf(samples), "processing.interference=false").radials.map(
    (radial) => radial.flags[gateOf(radial, TARGETS[0])],
  );
  expect([clipped & GateFlag.saturated, clean]).toEqual([GateFlag.saturated, GateFlag.uncalibrated]);
});

test.each([
  [() => writeSigmf(radarStream(), { global: { "core:datatype": "ru8" } }), [], /holds ru8, which is real-valued/],
  [() => writeSigmf(radarStream(), { global: { "core:sample_rate": undefined } }), [], /global.core:sample_rate/],
  [() => writeSigmf(radarStream(), { captures: [] }), [], /does not state its frequency/],
  [() => writeSigmf(new Float32Array(0)), [], /shows no steady pulses/],
  [() => writeSigmf(radarStream({ leakage: 0, targets: [] })), [], /shows no steady pulses/],
  [() => writeSigmf(radarStream({ leakage: 0, targets: [] })), ["waveform.prt_us=500"], /holds no whole dwell/],
  [() => writeSigmf(radarStream()), ["waveform.prt_us=1000"], /has pulses every 500 µs. Change waveform.prt_us/],
  [() => writeSigmf(radarStream()), ["waveform.gate_spacing_m=100"], /not a whole number of samples.*use 149.896/],
  [() => writeSigmf(radarStream()), ["waveform.gates=600"], /has room for 248 gates/],
  [() => writeSigmf(radarStream()), ["radar.polarization=dual"], /has no channel 1/],
  [() => "storm.sigmf", [], /Cannot read storm.sigmf: no such file/],
])("bad SigMF %# is refused with its cause", (write, set, message) => {
  expect(() => read(write(), ...set)).toThrow(message);
});

test("virga process reads metadata as Windows saves it", async () => {
  const path = writeSigmf(asInt16(radarStream()));
  writeFileSync(path, `\ufeff${readFileSync(path, "utf8")}\r\n`, "utf16le");
  const { status, stderr } = await virgaInProcess("process", path, "--out", `${path}.jsonl`);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/pulses come every 500 µs/)]);
  expect(readRecords(`${path}.jsonl`)[0].fields.VRADH[9]).toBeCloseTo(4, 1);
});

test.each([
  ["le:S12/16>>0", "00f8", -1],
  ["le:s12/16>>4", "0f40", 0.5],
  ["be:s14/16>>0", "f000", -0.5],
  ["be:u12/16>>4", "c000", 0.5],
  ["le:s24/32>>8", "ff000020", 0.25],
  ["le:u8/8", "00", -1],
])("IIO's %s reads %s as %f", (type, hex, value) => {
  const [bytes, out] = [Uint8Array.from(Buffer.from(hex, "hex")), new Float32Array(2)];
  decodeScalar(new DataView(bytes.buffer), bytes.length, { ...parseScanType(type), offsetBytes: 0 }, out);
  expect(out[0]).toBe(value);
});

test("an IIO type that cannot be read is told apart", () => {
  expect(["le:s64/64>>0", "le:s12/16X4>>0", "le:s16/16>>4", "junk"].map(parseScanType)).toEqual(
    Array(4).fill(undefined),
  );
});
