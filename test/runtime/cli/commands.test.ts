import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readRecords, sets } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { metadata, pulses } from "../../support/iwrf-bytes.ts";
import { scratchFile, scratchFolder } from "../../support/scratch.ts";
import { median, present } from "../../support/statistics.ts";

test("simulate, then process, gives back the truth", async () => {
  const folder = scratchFolder();
  const [iq, out] = [join(folder, "storm.iwrf"), join(folder, "storm.JSONL")];
  const scan = { "scan.cuts": [{ type: "sector", elevation_deg: 4, from_azimuth_deg: 260, to_azimuth_deg: 270 }] };
  const calibration = { "calibration.system_phidp_deg": -80, "calibration.zdr_correction_db": 1 };
  expect((await virgaInProcess("simulate", "--out", iq, ...sets({ ...scan, ...calibration }))).status).toBe(0);
  expect(JSON.parse((await virgaInProcess("process", iq, "--out", out, "--json")).stdout)).toMatchObject({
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

test("process says what was lost", async () => {
  const file = scratchFile("a.iwrf", Buffer.concat([...metadata(), ...pulses(48).toSpliced(16, 2)]));
  const { status, stdout, stderr } = await virgaInProcess("process", file, "--out", `${file}.jsonl`);
  expect(status).toBe(0);
  expect(stdout).toMatch(/Wrote 3 radials in 1 sweep/);
  expect(stderr).toMatch(/2 pulses are missing.*Lost: 2 pulses/s);
});

test.each(["out.jsonl", "out.nc"])("a failure leaves the earlier %s as it was, and no draft", async (name) => {
  const folder = scratchFolder();
  const [file, out] = [join(folder, "a.iwrf"), join(folder, name)];
  const all = pulses(48);
  writeFileSync(file, Buffer.concat([...metadata(), ...all.slice(0, 40), ...metadata({ mode: 2 }), ...all.slice(40)]));
  writeFileSync(out, "earlier");
  expect((await virgaInProcess("process", file, "--out", out)).status).toBe(1);
  expect(readFileSync(out, "utf8")).toBe("earlier");
  expect(readdirSync(folder).sort()).toEqual(["a.iwrf", name]);
});
