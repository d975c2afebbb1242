import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { background, MAIN, readRecords, sets, until, virga } from "../support/cli.ts";
import { metadata, pulses } from "../support/iwrf-bytes.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { median, present } from "../support/statistics.ts";

test("simulate, then process, gives back the truth", () => {
  const folder = scratchFolder();
  const [iq, out] = [join(folder, "storm.iwrf"), join(folder, "storm.JSONL")];
  const scan = { "scan.cuts": [{ type: "sector", elevation_deg: 4, from_azimuth_deg: 260, to_azimuth_deg: 270 }] };
  const calibration = { "calibration.system_phidp_deg": -80, "calibration.zdr_correction_db": 1 };
  expect(virga("simulate", "--out", iq, ...sets({ ...scan, ...calibration })).status).toBe(0);
  expect(JSON.parse(virga("process", iq, "--out", out, "--json").stdout)).toMatchObject({
    radials: 10,
    sweeps: 1,
    lost_pulses: 0,
    warnings: [],
  });

  const [radials, truths] = [readRecords(out), readRecords(join(folder, "storm.truth.jsonl"), "truth")];
  expect(radials[0]).toMatchObject({
    type: "radial",
    time: "2025-06-01T12:00:00.016Z",
    sweep: 0,
    pulses: 64,
    azimuth_deg: 260.5,
    elevation_deg: 4,
    first_gate_m: 150,
  });
  for (const [name, limit] of Object.entries({ DBZH: 0.5, VRADH: 0.1, ZDR: 0.05, PHIDP: 0.3 })) {
    const errors = radials.flatMap(({ fields }, n) =>
      fields[name].map((value, gate) => (value === null ? null : value - truths[n].fields[name][gate])),
    );
    expect(present(errors).length).toBeGreaterThan(3000);
    expect(Math.abs(median(present(errors))), name).toBeLessThan(limit);
  }
});

test("process says what was lost", () => {
  const file = scratchFile("a.iwrf", Buffer.concat([...metadata(), ...pulses(48).toSpliced(16, 2)]));
  const { status, stdout, stderr } = virga("process", file, "--out", `${file}.jsonl`);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Wrote 3 radials in 1 sweep/);
  expect(stderr).toMatch(/2 pulses are missing.*Lost: 2 pulses/s);
});

test.each(["out.jsonl", "out.nc"])("a failure leaves the earlier %s as it was, and no draft", (name) => {
  const folder = scratchFolder();
  const [file, out] = [join(folder, "a.iwrf"), join(folder, name)];
  const all = pulses(48);
  writeFileSync(file, Buffer.concat([...metadata(), ...all.slice(0, 40), ...metadata({ mode: 2 }), ...all.slice(40)]));
  writeFileSync(out, "earlier");
  expect(virga("process", file, "--out", out).status).toBe(1);
  expect(readFileSync(out, "utf8")).toBe("earlier");
  expect(readdirSync(folder).sort()).toEqual(["a.iwrf", name]);
});

test("an interrupted command leaves nothing", async () => {
  const folder = scratchFolder();
  const { child, exit } = background(process.execPath, [
    MAIN,
    "simulate",
    "--out",
    join(folder, "a.iwrf"),
    "--sweeps",
    "5",
  ]);
  await until(() => readdirSync(folder).length > 0);
  child.kill("SIGINT");
  expect(await exit).toBe(130);
  expect(readdirSync(folder)).toEqual([]);
});

test.each([
  [["process", "absent.iwrf", "--out", "a.jsonl"], /Cannot read absent.iwrf: no such file/],
  [["process", "docs", "--out", "a.jsonl"], /Cannot read docs: it is a folder/],
  [["process", "package.json", "--out", "a.jsonl"], /not an IWRF recording/],
  [["process", "package.json", "--out", "a.csv"], /must end in .jsonl, .nc, .h5 or .png/],
  [["process", "package.json", "--out", "absent/a.nc"], /Cannot write absent\/a.nc/],
  [["simulate", "--out", "a.iwrf", "--radials", "0"], /whole number from 1/],
  [
    [
      "simulate",
      "--out",
      "a.iwrf",
      ...sets({ "simulator.scene": "cfradial", "simulator.cfradial.file": "package.json" }),
    ],
    /not netCDF-4/,
  ],
  [
    ["run", "--mqtt-port", "0", ...sets({ "receiver.type": "replay", "receiver.replay.file": "package.json" })],
    /not an IWRF recording/,
  ],
  [["run", "--set", "waveform.gate=1"], /The nearest is waveform.gates/],
])("virga %j fails in plain words", (args, message) => {
  const { status, stderr } = virga(...args);
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(existsSync("a.jsonl") || existsSync("a.iwrf")).toBe(false);
});

test.each(["run", "process", "simulate", "bench", "config", "config check"])(
  "virga %s --help has an example",
  (command) => {
    expect(virga(...command.split(" "), "--help").stdout).toContain(`Example:\n  virga ${command}`);
  },
);

test("bench times a pipeline whose answers are right", () => {
  const { cases, radars } = JSON.parse(virga("bench", "--json", "--seconds", "0.02", "--preset", "x-band-sz2").stdout);
  expect(Object.keys(cases)).toEqual(["pulse-pair", "clutter", "staggered", "sz2"]);
  for (const { dbz_bias_db, kept_share } of Object.values(cases)) {
    expect(Math.abs(dbz_bias_db)).toBeLessThan(0.5);
    expect(kept_share).toBeGreaterThan(0.9);
  }
  const { gates, most_gates, dwell_share } = radars.demo;
  expect((most_gates * dwell_share) / gates).toBeCloseTo(0.7, 1);
  expect(cases["pulse-pair"].median_ms).toBeGreaterThan(0);
  expect(cases["pulse-pair"].velocity_rms_mps).toBeLessThan(1);
  expect(cases["pulse-pair"].kept_share).toBe(1);
});

test.each([
  ["config", "loadConfig"],
  ["dsp", "Pipeline"],
  ["drivers", "readIwrf"],
  ["messages", "decodeMessage"],
])("virga/%s can be imported", async (entry, name) => {
  const program = background(process.execPath, [
    "--input-type=module",
    "-e",
    `import {${name}} from "virga/${entry}"; console.log(typeof ${name})`,
  ]);
  await program.exit;
  expect(program.stdout).toBe("function\n");
});
