import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { processed } from "../support/files.ts";
import { scratchFolder } from "../support/scratch.ts";
import { median, present } from "../support/statistics.ts";

const QUICK = {
  waveform: { gates: 60, pulses: 32 },
  "scan.cuts": [{ type: "ppi", elevation_deg: 5, step_deg: 10 }],
  simulator: { scene: "uniform", uniform: { dbz: 30, velocity_mps: 0, wind_u_mps: 20 } },
  "products.rain.points": [{ name: "school", azimuth_deg: 15, range_m: 2000 }],
  "products.accumulation.azimuth_step_deg": 10,
  "processing.clutter.filter": "none",
  "archive.formats": ["cfradial", "odim"],
  recorder: { enabled: true, file_s: 0.5, quota_mb: 3 },
};
const start = (folder, more = {}) =>
  startRadar(["--mqtt-port", "0", "--state-dir", folder, ...sets({ ...QUICK, ...more })]);

test("a radar publishes its products, and keeps its archive, its I/Q and its rain", async () => {
  const folder = scratchFolder();
  const radar = await start(folder);
  const heard = await subscribe(radar.url);
  await until(() => heard.product.filter(({ type }) => type === "wind_profile").length >= 5);
  radar.child.kill("SIGTERM");
  expect(await radar.exit).toBe(0);

  expect(Math.abs(median(present(heard.product.find(({ type }) => type === "wind_profile").u_mps)) - 20)).toBeLessThan(
    0.5,
  );
  const rates = heard.product.filter(({ type }) => type === "rain").map(({ points }) => points[0].rate_mm_per_h);
  expect(Math.abs(median(rates) - 2.7)).toBeLessThan(1);
  expect(heard.product.find(({ type }) => type === "sweep")).toMatchObject({
    radials: 36,
    echo_share: expect.closeTo(1, 2),
  });
  expect(
    readdirSync(join(folder, "archive"))
      .slice(0, 2)
      .map((name) => name.slice(25)),
  ).toEqual(["_ppi.h5", "_ppi.nc"]);
  expect(statSync(join(folder, "accumulation.json")).size).toBeGreaterThan(1000);

  const recordings = readdirSync(join(folder, "iq")).map((name) => join(folder, "iq", name));
  expect(recordings.reduce((sum, file) => sum + statSync(file).size, 0)).toBeLessThanOrEqual(3e6);
  const again = processed(recordings.at(-2), "jsonl", "--set", "processing.clutter.filter=none")[3];
  const live = heard.radial.find(({ time }) => Math.abs(Date.parse(time) - Date.parse(again.time)) < 2);
  // A busy machine may have shed the far half.
  const gates = again.fields.DBZH.length / (live.shed?.includes("far-gates") ? 2 : 1);
  expect(again.fields.DBZH.slice(0, gates)).toEqual(
    live.fields.DBZH.slice(0, gates).map((dbz) => expect.closeTo(dbz, 1)),
  );
});

test("a folder that cannot be written raises one event, stops nothing else, and is used again once it can", async () => {
  const folder = scratchFolder();
  for (const name of ["archive", "iq"]) writeFileSync(join(folder, name), "in the way");
  const heard = await subscribe((await start(folder)).url);
  const raised = () => heard.health.at(-1)?.alarms.map(({ name }) => name) ?? [];
  await until(() => raised().includes("archive") && raised().includes("recorder"));
  const [radials, products] = [heard.radial.length, heard.product.length];
  await until(() => heard.radial.length > radials + 80 && heard.product.length > products + 3);
  for (const name of ["archive", "iq"]) {
    rmSync(join(folder, name));
    mkdirSync(join(folder, name), { recursive: true });
  }
  await until(() => !raised().includes("archive") && !raised().includes("recorder"));
  expect(heard.event.filter(({ name, state }) => name === "archive" && state === "raised").length).toBeLessThanOrEqual(
    1,
  );
  expect(heard.health.at(-1).unarchived_sweeps).toBeGreaterThan(1);
});
