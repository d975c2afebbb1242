import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readRecords, sets } from "../../support/cli.ts";
import { radialsOf, recordingOf, virgaInProcess } from "../../support/commands.ts";
import { scratchFolder } from "../../support/scratch.ts";

const STEADY_RAIN = sets({
  radar: { polarization: "single" },
  waveform: { gates: 30, pulses: 32, first_gate_m: 1000 },
  "scan.cuts": [1, 3].map((elevation_deg) => ({ type: "ppi", elevation_deg, step_deg: 10 })),
  simulator: { scene: "uniform", uniform: { dbz: 35 } },
});

/** A folder as a user has it: recordings, a sweep file, a bad file, notes and another folder. */
async function folderOfFiles() {
  const folder = scratchFolder();
  for (const minute of [2, 10, 11]) {
    const start = `2025-06-01T12:${String(minute).padStart(2, "0")}:00Z`;
    copyFileSync(
      await recordingOf("--sweeps", "2", "--start", start, ...STEADY_RAIN),
      join(folder, `rain${minute}.iwrf`),
    );
  }
  await virgaInProcess("process", join(folder, "rain11.iwrf"), "--out", join(folder, "rain11.h5"));
  for (const name of ["rain5.nc", "README.md", ".hidden"]) writeFileSync(join(folder, name), "not a recording");
  mkdirSync(join(folder, "older"));
  return folder;
}

test("a folder gives a file for each input, and a bad one stops no other", async () => {
  const [folder, out] = [await folderOfFiles(), join(scratchFolder(), "new/")];
  const { status, stdout, stderr } = await virgaInProcess(
    "process",
    folder,
    "--out",
    out,
    "--format",
    "jsonl",
    "--json",
  );
  expect(readdirSync(out).sort()).toEqual(["rain10.jsonl", "rain11.h5.jsonl", "rain11.iwrf.jsonl", "rain2.jsonl"]);
  expect(JSON.parse(stdout)).toMatchObject({
    failed: 1,
    files: [
      { input: join(folder, "rain2.iwrf"), out: join(out, "rain2.jsonl"), radials: 72, sweeps: 2 },
      { input: join(folder, "rain5.nc"), error: expect.stringContaining("not an IWRF recording") },
      ...Array(3).fill({ radials: 72 }),
    ],
  });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/folders within[\s\S]*1 of 5 files could not be/)]);
});

test("files that share an output count their sweeps on, and their rain adds up across them", async () => {
  const [folder, out] = [await folderOfFiles(), join(scratchFolder(), "all.jsonl")];
  const inputs = ["rain10.iwrf", "rain5.nc", "rain11.h5", "absent.nc"].map((name) => join(folder, name));
  const point = sets({ "products.rain.points": [{ name: "a", azimuth_deg: 45, range_m: 2000 }] });
  expect((await virgaInProcess("process", ...inputs, "--out", out, ...point)).status).toBe(1);
  expect(readRecords(out, "sweep").map(({ volume, sweep }) => [volume, sweep])).toEqual([
    [0, 0],
    [0, 1],
    [1, 2],
    [1, 3],
  ]);
  const rates = readRecords(out)
    .flatMap(({ fields, fixed_angle_deg }) => (fixed_angle_deg === 1 ? fields.RATE : []))
    .filter((rate) => rate !== null);
  const [total] = readRecords(out, "accumulation");
  const depths = total.depth_mm.flat().filter((depth) => depth > 0);
  const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
  // One minute lies between the two looks.
  expect(mean(depths) / (mean(rates) / 60)).toBeCloseTo(1, 1);
  expect((await virgaInProcess("process", inputs[2], inputs[0], "--out", out)).stderr).toMatch(
    /older than the file before/,
  );
});

test("no input is overwritten, and no output is written twice", async () => {
  const [folder, other] = [await folderOfFiles(), scratchFolder()];
  const [volume, twin] = [join(folder, "rain11.h5"), join(other, "rain11.h5")];
  copyFileSync(volume, twin);
  expect((await virgaInProcess("process", volume, "--out", folder, "--format", "h5")).stderr).toMatch(
    /would overwrite/,
  );
  expect(readFileSync(volume).equals(readFileSync(twin))).toBe(true);
  const { stderr } = await virgaInProcess("process", volume, twin, volume, "--out", scratchFolder());
  expect(stderr).toMatch(/would go to .* as .* does.\nerror: 1 of 2 files/);
});

test("every sweep is drawn, each as it is alone", async () => {
  const [volume, out] = [join(await folderOfFiles(), "rain11.h5"), scratchFolder()];
  const { stdout } = await virgaInProcess("process", volume, "--out", out, "--sweep", "all", "--field", "rate");
  expect(stdout).toMatch(/drew 2 pictures/);
  expect(readdirSync(out)).toEqual(["rain11-000.png", "rain11-001.png"]);
  await virgaInProcess("process", volume, "--out", join(out, "alone.png"), "--sweep", "1", "--field", "RATE");
  const [first, second, alone] = ["rain11-000", "rain11-001", "alone"].map((name) =>
    readFileSync(join(out, `${name}.png`)),
  );
  expect([second.equals(alone), first.equals(alone)]).toEqual([true, false]);
  const { status, stderr } = await virgaInProcess("process", volume, "--out", out, "--sweep", "all", "--field", "ZDR");
  expect([status, stderr]).toEqual([1, expect.stringMatching(/--field must be one of/)]);
});

test("--sweep writes one sweep of any format", async () => {
  const [volume, out] = [join(await folderOfFiles(), "rain11.h5"), scratchFolder()];
  const essence = (radials) => radials.map(({ time, fixed_angle_deg, fields }) => [time, fixed_angle_deg, fields.DBZH]);
  const second = essence((await radialsOf(volume)).slice(36));
  for (const name of ["a.nc", "a.h5", "a.jsonl"]) {
    const { stdout } = await virgaInProcess("process", volume, "--out", join(out, name), "--sweep", "1");
    expect(stdout).toContain("wrote sweep 1");
    const radials = name === "a.jsonl" ? readRecords(join(out, name)) : await radialsOf(join(out, name));
    expect(essence(radials)).toEqual(second);
  }
  expect(readRecords(join(out, "a.jsonl"), "sweep").map(({ sweep }) => sweep)).toEqual([1]);
  const { stderr } = await virgaInProcess("process", volume, "--out", join(out, "b.nc"), "--sweep", "2");
  expect([stderr, readdirSync(out).length]).toEqual([expect.stringMatching(/no sweep 2. The recording has 2/), 3]);
});
