import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readSettings } from "../../../config/loading/resolve.ts";
import { openRecording } from "../../../drivers/recordings/open.ts";
import { GateFlag } from "../../../dsp/data/radial.ts";
import { Pipeline } from "../../../dsp/pipeline.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { asInt16, radarStream, writeSigmf } from "../../support/stream.ts";

const SET = ["waveform.pulses=16", "processing.clutter.filter=none", "receiver.full_scale_dbm=0"];

function read(path, ...set) {
  const result = { radials: [], notices: [] };
  let pipeline = null;
  for (const item of openRecording(path, readSettings({ set: [...SET, "calibration.noise_h_dbm=-50", ...set] }))) {
    if (item.kind === "config") pipeline = new Pipeline(item.config);
    else if (item.kind === "dwell") result.radials.push(structuredClone(pipeline.process(item.dwell)));
    else result.notices.push(item.notice.message);
  }
  return result;
}

const targets = [
  { delay: 20, size: 0.2, velocityMps: 4 },
  { delay: 60, size: 1.5, velocityMps: -9 },
];
const stream = radarStream({ pulses: 33, spacings: [100], lead: 30, leakage: 0.9, targets: targets.slice(0, 1) });
const loud = radarStream({ pulses: 17, spacings: [100], lead: 30, channels: 3, targets });

function encoded(values, datatype, adcBits = undefined) {
  const [, kind, bits, order] = /c(.)(\d+)_?(.*)/.exec(datatype);
  const half = 2 ** ((adcBits ?? bits) - 1);
  const view = new DataView(new ArrayBuffer((values.length * bits) / 8));
  for (const [at, value] of values.entries()) {
    const count = Math.max(-half, Math.min(half - 1, Math.round(value * half)));
    const [type, stored] = { f: ["Float", value], i: ["Int", count], u: ["Uint", count + half] }[kind];
    view[`set${type}${bits}`]((at * bits) / 8, stored, order === "le");
  }
  return view;
}

const WIDE = ["i16", "u16", "i32", "u32", "f32", "f64"].flatMap((type) => [`c${type}_le`, `c${type}_be`]);

test.each([["cu8"], ["ci8"], ...WIDE.map((type) => [type]), ["ci32_le", 24]])(
  "%s has its scale and clips",
  (type, adcBits) => {
    const path = writeSigmf(encoded(loud, type, adcBits), {
      global: { "core:datatype": type, "core:num_channels": 3 },
    });
    const bits = adcBits ? [`receiver.replay.adc_bits=${adcBits}`] : [];
    const [{ fields, flags }] = read(
      path,
      "receiver.stream.trigger_channel=2",
      "receiver.stream.burst_channel=0",
      ...bits,
    ).radials;
    // Gates are two samples long, and start after the pulse.
    const [weak, strong] = targets.map(({ delay }) => delay / 2 - 1);
    expect(fields.VRADH[weak]).toBeCloseTo(4, 0);
    expect(fields.SNRH[weak]).toBeCloseTo(20 * Math.log10(0.2) + 50, 0);
    expect([weak, strong].map((gate) => flags[gate] & GateFlag.saturated)).toEqual([0, GateFlag.saturated]);
    // A wrong zero would fill the empty gates.
    expect(fields.SNRH[40]).toBeNaN();
  },
);

const pair = () => writeSigmf(asInt16(stream));

function archive(format, kinds, stems = ["radar/radar"]) {
  const [folder, meta] = [scratchFolder(), pair()];
  const names = stems.flatMap((stem) =>
    kinds.map((kind) => {
      mkdirSync(join(folder, stem, ".."), { recursive: true });
      copyFileSync(meta.replace(/meta$/, kind), join(folder, `${stem}.sigmf-${kind}`));
      return `${stem}.sigmf-${kind}`;
    }),
  );
  execFileSync("tar", [`--format=${format}`, "-cf", "a.sigmf", ...names], { cwd: folder });
  return join(folder, "a.sigmf");
}

const LONG = `${"folder".repeat(14)}/${"Zürich".repeat(10)}`;

test.each([
  ["ustar", ["meta", "data"], ["./radar"]],
  ["ustar", ["data", "meta"], [LONG]],
  ["pax", ["data", "meta"], [LONG + LONG]],
  ["gnu", ["meta", "data"], [LONG + LONG]],
  ["pax", ["meta", "data"], ["a/._radar", "a/radar"]],
])("a %s archive of %j reads as its pair does", (format, kinds, stems) => {
  const expected = read(pair());
  expect(expected.radials.length).toBe(2);
  expect(read(archive(format, kinds, stems))).toEqual(expected);
});

function changed(kinds, change) {
  const path = archive("ustar", kinds);
  writeFileSync(path, change(readFileSync(path)));
  return path;
}

test("an archive that is cut in its samples gives what it has, and says so", () => {
  const { radials, notices } = read(changed(["meta", "data"], (bytes) => bytes.subarray(0, 1536 + 8000)));
  expect(radials.length).toBe(1);
  expect(notices).toContain(`The archive is cut short: ${2 * stream.length - 8000} bytes of samples are missing.`);
});

test.each([
  [/holds 2 recordings \("a.sigmf-meta", "b.sigmf-meta"\)/, () => archive("pax", ["meta", "data"], ["a", "b"])],
  [/lacks a .sigmf-meta file/, () => archive("pax", ["data"])],
  [/lacks its samples, "radar\/radar.sigmf-data"/, () => archive("pax", ["meta"])],
  [/cut short before a .sigmf-meta/, () => changed(["data", "meta"], (bytes) => bytes.subarray(0, 5000))],
  [/cut short in its metadata/, () => changed(["meta", "data"], (bytes) => bytes.subarray(0, 600))],
  [/damaged: the tar header at byte 1024/, () => changed(["meta", "data"], (bytes) => bytes.fill(7, 1030, 1034))],
  [/is compressed.* gunzip/, () => scratchFile("a.sigmf.gz", gzipSync("samples"))],
  [/is not a tar archive/, () => scratchFile("a.sigmf", "{}")],
  [/holds rf32_le, which is real-valued/, () => writeSigmf(stream, { global: { "core:datatype": "rf32_le" } })],
  [/holds ci16, which states no byte order/, () => writeSigmf(stream, { global: { "core:datatype": "ci16" } })],
])("is refused: %s", (cause, path) => expect(() => read(path())).toThrow(cause));
