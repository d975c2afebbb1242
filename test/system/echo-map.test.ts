import { readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { GateFlag } from "../../dsp/index.ts";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { radialsOf, recordingOf } from "../support/commands.ts";
import { scratchFolder } from "../support/scratch.ts";

/** A farm so dense that one channel takes it for a turbulent shower, in gates 20 to 39. */
const SITE = sets({
  "radar.polarization": "single",
  waveform: { gates: 60, first_gate_m: 5050 },
  "scan.cuts": [{ type: "fixed", azimuth_deg: 40.5, elevation_deg: 1, radials: 5 }],
  simulator: {
    scene: "uniform",
    uniform: { snr_db: null, bands: [{ from_m: 7000, to_m: 9000, dbz: 40, width_mps: 6 }] },
  },
});
const screenedShare = ({ flags }) => flags.slice(20, 40).filter((flag) => flag & GateFlag.nonWeather).length / 20;

test("a farm that is learnt from recordings is screened from the first live radial, and after a restart", async () => {
  const folder = scratchFolder();
  const shares = [];
  for (let hour = 10; hour < 19; hour++) {
    const recording = await recordingOf(
      ...SITE,
      "--start",
      `2025-06-01T${hour}:00:00Z`,
      "--set",
      `simulator.seed=${hour}`,
    );
    shares.push(screenedShare((await radialsOf(recording, "--state-dir", folder))[0]));
  }
  expect([shares[0], shares.at(-1)]).toEqual([0, 1]);

  renameSync(join(folder, "echo-map.recorded.json"), join(folder, "echo-map.json"));
  for (const _ of ["start", "restart"]) {
    const radar = await startRadar(["--mqtt-port", "0", "--state-dir", folder, ...SITE]);
    const heard = await subscribe(radar.url);
    expect(screenedShare(await until(() => heard.radial.find(({ shed }) => !shed)))).toBe(1);
    radar.child.kill("SIGTERM");
    expect(await radar.exit).toBe(0);
  }
  expect(readdirSync(folder).filter((name) => name.startsWith("echo-map"))).toEqual(["echo-map.json"]);
});

test("a live radar stores its map as it stops", async () => {
  const folder = scratchFolder();
  const radar = await startRadar(["--mqtt-port", "0", "--state-dir", folder, ...SITE]);
  const heard = await subscribe(radar.url);
  expect(screenedShare(await until(() => heard.radial.find(({ shed }) => !shed)))).toBe(0);
  radar.child.kill("SIGTERM");
  await radar.exit;
  expect(readdirSync(folder)).toContain("echo-map.json");
});
