import { expect, test } from "vitest";
import { loadConfig } from "../../config/index.ts";
import { revisionOf } from "../../config/revisions/revision.ts";
import { scratchFile } from "../support/scratch.ts";

const aliasBomb = Array.from({ length: 9 }, (_, n) => `k${n}: &a${n} [${Array(9).fill(n ? `*a${n - 1}` : "x")}]`).join(
  "\n",
);

test.each(
  [
    [
      "a.yaml",
      "site: {id: a}\nwaveform:\n  pulsez: 3",
      /a.yaml:3: waveform.pulsez is not a key. The nearest is waveform.pulses\./,
    ],
    ["a.json", '{\n"waveform": {\n"prt": 3}}', /a.json:3: waveform.prt .* nearest is waveform.prt_us\./],
    ["a.yaml", "\nprocesing: {}", /a.yaml:2: procesing .* nearest is processing\./],
    ["a.yaml", "radar:\n  gates: 3", /a.yaml:2: radar.gates .* nearest is waveform.gates\./],
    [
      "a.yaml",
      "scan:\n  cuts:\n    - type: ppi\n      elevation: 3",
      /a.yaml:4: .* nearest is scan.cuts\[\].elevation_deg/,
    ],
    ["a.yaml", "scan:\n  cuts:\n    - type: ppi", /a.yaml:3: scan.cuts.0.elevation_deg is missing/],
    [
      "a.yaml",
      "scan: {cuts: [{type: spiral}]}",
      /must be ppi, sector, rhi, vertical, fixed or beam-list, but is "spiral"/,
    ],
    ["a.yaml", "scan: {cuts: [{type: vertical, radials: 2}]}", /radials is not a key of this type/],
    ["a.json", '{"__proto__": {"polluted": 1}}', /__proto__ is not a key/],
    ["a.yaml", "waveform:\n  pulses: 3", /a.yaml:2: waveform.pulses must be a whole number from 4 to 65536, but is 3/],
    ["a.yaml", "radar:\n  beamwidth_deg: 1,5", /must be a number from 0.05 to 90 °, but is "1,5"/],
    ["a.yaml", "radar: {beamwidth_deg: .nan}", /but is NaN/],
    ["a.yaml", "waveform: {gates: 2000}", /unambiguous range of 74.9 km: use at most 748 gates/],
    ["a.yaml", "waveform: {pulses: 60000}", /over the limit of 8388608/],
    ["a.yaml", "site: {id: a/#}", /site.id must hold only letters/],
    ["a.yaml", "receiver: {type: replay}", /receiver.replay.file must name a recording/],
    ["a.yaml", "site: {id: a}\nsite: {id: b}", /a.yaml:2: site is given twice/],
    ["a.yaml", "site:\n\tid: a", /a.yaml:2: not valid YAML: Tabs/],
    ["a.yaml", "site: {}\n---\nradar: {}", /second YAML document/],
    ["a.yaml", "mqtt:\n  password: !secret", /quote text that starts with !/],
    ["a.json", '{"site": {}\n"radar": {}}', /a.json:2: not valid JSON: comma expected/],
    ["a.yaml", "\n", /a.yaml is empty/],
    ["a.yaml", "site:\n  id:\u00a0a\n  name: b", /Line 2 has a no-break space/],
    ["a.yaml", "- 1", /a config is a set of keys/],
    ["a.yaml", "[".repeat(200_000), /nesting is deeper than 16/],
    ["a.json", "[".repeat(200_000), /nesting is deeper than 16/],
    ["a.json", "[}".repeat(100_000), /nesting is deeper than 16|not valid JSON/],
    ["a.yaml", aliasBomb, /more than 20000 values/],
    ["a.yaml", "#".repeat(300_000), /over the limit of 256 KiB/],
    ["a.yaml", Buffer.from([1, 2, 0, 0, 3]), /is not text/],
  ].map(([name, content, message]) => ({ name, content, message })),
)("refuses with $message", ({ name, content, message }) => {
  expect(() => loadConfig({ file: scratchFile(name, content) })).toThrow(message);
});

test.each([
  [{ set: ["waveform.pulse=8"] }, /--set: waveform.pulse is not a key/],
  [{ set: ["waveform.pulses"] }, /--set takes key.path=value/],
  [{ preset: "toString" }, /There is no preset "toString". The presets are: x-band/],
  [{ file: "absent.yaml" }, /Cannot read absent.yaml: no such file/],
])("refuses %j", (sources, message) => {
  expect(() => loadConfig(sources)).toThrow(message);
});

test("a password reaches neither an error nor the revision", () => {
  expect(() => loadConfig({ set: ["mqtt.url=mqtt://me:hunter2@127.0.0.1"] })).toThrow(/^(?!.*hunter2).*holds a login/);
  const revision = (assignment) => revisionOf(loadConfig({ set: ["mqtt.username=me", assignment] }));
  expect(revision("mqtt.password=a")).toBe(revision("mqtt.password=b"));
  expect(revision("site.name=a")).not.toBe(revision("site.name=b"));
});
