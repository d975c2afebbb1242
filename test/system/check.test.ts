import { join } from "node:path";
import { expect, test } from "vitest";
import { readSettings, resolveConfig } from "../../config/loading/resolve.ts";
import { PRESET_NAMES } from "../../config/presets.ts";
import { checkFeasible } from "../../runtime/radar/check/check.ts";
import { sets, virga } from "../support/cli.ts";
import { scratchFile } from "../support/scratch.ts";

test.each(PRESET_NAMES)("the preset %s can be met by this computer", (preset) => {
  const settings = readSettings({ preset });
  expect(checkFeasible(settings, resolveConfig(settings)).volume_s).toBeGreaterThan(0);
});

test("config check and run both refuse what this processor cannot do, by file and line", () => {
  const file = scratchFile(
    "roof.yaml",
    "loop: { budget_share: 0.0001 }\nwaveform:\n  gates: 700\nprocessing: { kernels: typescript }\n",
  );
  for (const command of [
    ["config", "check", file],
    ["run", "--mqtt-port", "0", "--config", file],
  ]) {
    const { status, stderr } = virga(...command);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/roof.yaml:3: waveform.gates makes processing take .* over the budget of 0.01%/),
    ]);
  }
});

test("doctor passes the simulator, and says how to mend a folder and a recording that are wrong", () => {
  const healthy = virga("doctor", "--json", ...sets({ "mqtt.embedded_port": 0 }));
  expect([healthy.status, JSON.parse(healthy.stdout).ok]).toEqual([0, true]);

  const empty = scratchFile("empty.iwrf", "");
  const sick = virga(
    "doctor",
    "--state-dir",
    join(empty, "state"),
    ...sets({ "mqtt.embedded_port": 0, receiver: { type: "replay", replay: { file: empty } } }),
  );
  expect([sick.status, sick.stderr]).toEqual([
    1,
    "error: The radar cannot run until these are mended: recording, disk.\n",
  ]);
  expect(sick.stdout).toMatch(/failure +disk .*choose another --state-dir/);
});
