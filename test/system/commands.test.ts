import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { background, MAIN, sets, until, virga } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";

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
  [["process", "docs", "--out", "a.jsonl"], /There is no recording or sweep file in docs/],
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
    /package.json: it is neither netCDF nor HDF5/,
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
