import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../config/index.ts";
import { scratchFile } from "../support/scratch.ts";

const YAML = "# Roof\nsite:\n  name: Zürich # 47° N\nwaveform:\n  pulses: 48\n";
const JSON_TEXT = '{\n\t"site": {"name": "Zürich"},\n\t"waveform": {"pulses": 48}\n}\n';
const utf16 = (text) => Buffer.from(text, "utf16le");
const load = (name, content, set = []) => loadConfig({ file: scratchFile(name, content), set });

describe("files as people save them", () => {
  const savings = {
    plain: (text) => text,
    "with a byte-order mark": (text) => `\ufeff${text}`,
    "with CRLF": (text) => text.replaceAll("\n", "\r\n"),
    "with CR": (text) => text.replaceAll("\n", "\r"),
    "in UTF-16LE": (text) => utf16(`\ufeff${text}`),
    "in UTF-16BE": (text) => utf16(`\ufeff${text}`).swap16(),
    "in UTF-16 with no mark": utf16,
  };
  for (const [how, save] of Object.entries(savings)) {
    test.each([
      ["a.yaml", YAML],
      ["A.YML", YAML],
      ["a.json", JSON_TEXT],
      ["A.JSON", JSON_TEXT],
      ["a.txt", JSON_TEXT],
    ])(`%s ${how}`, (name, text) => {
      expect(load(name, save(text))).toMatchObject({ site: { name: "Zürich" }, waveform: { pulses: 48, gates: 600 } });
    });
  }

  test("JSON with comments, a trailing comma and a $schema", () => {
    const text =
      '// roof\n{"$schema": "x", "site": {"name": "http://a /* b */"}, /* short */ "waveform": {"pulses": 8,},}';
    expect(load("a.json", text)).toMatchObject({ site: { name: "http://a /* b */" }, waveform: { pulses: 8 } });
  });

  test("a legacy code page is harmless in a comment, and refused in a value", () => {
    expect(load("a.yaml", Buffer.from("# 47° N\nsite: {id: roof}", "latin1")).site.id).toBe("roof");
    expect(() => load("a.yaml", Buffer.from(YAML, "latin1"))).toThrow(/a.yaml:3: site.name .* save the file as UTF-8/);
  });

  test.each(["# nothing yet\n", "---\nsite:\nwaveform:\n---\n"])("%j is the preset", (text) => {
    expect(load("a.yaml", text)).toEqual(loadConfig());
  });

  test("dotted keys and anchors", () => {
    const text =
      "waveform.pulses: 32\nwaveform.gates: 9\nscan:\n  cuts:\n    - &low {type: ppi, elevation_deg: 2}\n    - *low\n";
    const config = load("a.yaml", text);
    expect(config.waveform).toMatchObject({ pulses: 32, gates: 9 });
    expect(config.scan.cuts.map((cut) => cut.elevation_deg)).toEqual([2, 2]);
  });

  test("a path is relative to its file", () => {
    const file = scratchFile("a.yaml", "receiver: {replay: {file: storm.iwrf}}");
    expect(loadConfig({ file }).receiver.replay.file).toBe(join(dirname(file), "storm.iwrf"));
  });
});

test.each(["007", "1e3", "1.10", "true", "no", "0x1F", "2025-06-01"])("the text %s stays text", (typed) => {
  expect(load("a.yaml", `site: {id: ${typed}}\nmqtt: {username: me, password: ${typed}}`)).toMatchObject({
    site: { id: typed },
    mqtt: { password: typed },
  });
  expect(loadConfig({ set: [`site.name=${typed}: [#=`] }).site.name).toBe(`${typed}: [#=`);
});

test("later sources win, and a list's items can be set one by one", () => {
  const file = scratchFile("a.yaml", "waveform: {pulses: 32, gates: 100}");
  const config = loadConfig({
    preset: "x-band-single",
    file,
    set: ["waveform.pulses=16", "scan.cuts.1.elevation_deg=9"],
  });
  expect(config).toMatchObject({ radar: { polarization: "single" }, waveform: { pulses: 16, gates: 100 } });
  expect(config.scan.cuts.map((cut) => cut.elevation_deg)).toEqual([1.5, 9]);
});

test("a key that takes a word or a number takes each as it is typed", () => {
  const file = scratchFile(
    "a.yaml",
    "calibration: {noise_h_dbm: -63, radar_constant_db: hardware}\nmqtt: {protocol: 5, url: 'mqtt://127.0.0.1'}",
  );
  const set = ["products.rain.z_r=[300, 1.4]", "calibration.radar_constant_db=70"];
  expect(loadConfig({ file, set })).toMatchObject({
    calibration: { noise_h_dbm: -63, radar_constant_db: 70 },
    mqtt: { protocol: "5" },
    products: { rain: { z_r: [300, 1.4] } },
  });
});
