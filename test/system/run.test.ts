import { spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { getPriority } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, sets, startRadar, subscribe, until, virga } from "../support/cli.ts";
import { scratchFolder } from "../support/scratch.ts";
import { mean } from "../support/statistics.ts";

const SMALL = ["--mqtt-port", "0", ...sets({ "simulator.scene": "uniform", "waveform.gates": 100, "site.id": "roof" })];

test("the simulator's radials reach a subscriber to the embedded broker", async () => {
  const state = scratchFolder();
  const radar = await startRadar([...SMALL, "--http-port", "0", "--state-dir", state]);
  expect(radar.url).toMatch(/^mqtt:\/\/127\.0\.0\.1:\d+$/);
  const heard = await subscribe(radar.url);
  await until(() => heard.radial.length >= 20 && heard.health.length > 0);

  const radials = heard.radial.slice(0, 20);
  expect(heard.status).toEqual([{ version: 1, state: "online" }]);
  expect(heard.health[0]).toMatchObject({
    kernels: expect.stringMatching(/avx|sse2|neon/),
    warnings: [],
    config_revision: radials[0].config_revision,
  });
  expect(radials.map(({ sequence }) => sequence - radials[0].sequence)).toEqual([...radials.keys()]);
  expect(mean(radials.flatMap(({ fields }) => fields.VRADH))).toBeCloseTo(5, 1);

  const health = await (await fetch(`${radar.page}health`)).json();
  expect(health.radials).toBeGreaterThanOrEqual(20);
  expect(virga("run", "--mqtt-port", new URL(radar.url).port).stderr).toMatch(
    /in use. Choose another port with --mqtt-port/,
  );

  radar.child.kill("SIGTERM");
  expect(await radar.exit).toBe(0);
  await until(() => heard.status.at(-1).state === "offline");
  expect(readFileSync(join(state, "virga.log"), "utf8")).toMatch(/Stopped after \d+ radials/);
});

test("without the addon it runs on the TypeScript kernels, and says so", async () => {
  const copy = scratchFolder();
  for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const radar = await startRadar(SMALL, { main: join(copy, "dist/runtime/cli/main.js") });
  const heard = await subscribe(radar.url);
  await until(() => heard.radial.length > 0 && heard.health.length > 0);
  expect(heard.health[0]).toMatchObject({
    kernels: "typescript",
    warnings: [expect.stringMatching(/addon did not load/)],
  });
  expect(radar.stderr).toMatch(/"warn".*addon did not load/);
  expect(mean(heard.radial[0].fields.VRADH)).toBeCloseTo(5, 0);
});

test("health names a spur that the simulator has", async () => {
  const spur = "simulator.faults.spurs=[{frequency_hz: 300000, over_noise_db: 30}]";
  const heard = await subscribe((await startRadar([...SMALL, "--set", "waveform.gates=100", "--set", spur])).url);
  await until(() => heard.health.some(({ instrument }) => instrument));
  expect(heard.health.at(-1).instrument.tones).toEqual([
    { frequency_hz: expect.closeTo(300_000, -3), power_dbm: expect.any(Number) },
  ]);
});

test("the DSP thread goes before the others, if this user may raise a priority", async () => {
  const radar = await startRadar(SMALL);
  const heard = await subscribe(radar.url);
  await until(() => heard.radial.length > 0);
  const { pid } = radar.child;
  const raised = readdirSync(`/proc/${pid}/task`).filter((id) => getPriority(Number(id)) < getPriority(pid));
  const mayRaise = Number(spawnSync("nice", ["-n", "-10", "nice"]).stdout) < getPriority();
  expect(raised).toHaveLength(mayRaise ? 1 : 0);
});
