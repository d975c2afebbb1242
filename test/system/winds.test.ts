// Dealiasing in a live radar, heard over MQTT.
import { expect, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";

const WIND_MPS = 27;
/** The narrow sector cannot settle its own fold. The PPI that follows has showers around the radar. */
const SHOWERS = {
  waveform: { gates: 60, pulses: 32, gate_spacing_m: 300 },
  "scan.cuts": [
    { type: "sector", elevation_deg: 2, from_azimuth_deg: 0, to_azimuth_deg: 10, step_deg: 1 },
    { type: "ppi", elevation_deg: 3, step_deg: 4 },
  ],
  "simulator.scene": "showers",
  "simulator.showers": {
    wind_speed_mps: WIND_MPS,
    wind_from_deg: 180,
    reach_m: 14_000,
    diameter_m: 5000,
    patches: [{ from_azimuth_deg: 0, to_azimuth_deg: 10, from_m: 9000, to_m: 13_000 }],
  },
};

test("a radar unfolds scattered showers, and remembers them for a narrow sector", async () => {
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", ...sets(SHOWERS)])).url);
  const sweepOf = (number) => heard.product.find(({ type, sweep }) => type === "sweep" && sweep === number);
  await until(() => sweepOf(3));
  const [sector, ppi] = [2, 3].map(sweepOf);
  expect([sector.sweep_mode, ppi.sweep_mode]).toEqual(["sector", "ppi"]);
  for (const { unknown_fold_share } of [sector, ppi]) expect(unknown_fold_share).toBeLessThan(0.1);
  // The Nyquist velocity is 16 m/s, so the sector has folded once.
  expect(new Set(sector.folds.flatMap(({ runs }) => runs.map(([, folds]) => folds)))).toEqual(new Set([1]));

  const { u_mps, v_mps, error_mps } = heard.product.findLast(({ type }) => type === "wind_field");
  expect(u_mps.length).toBeGreaterThan(1);
  for (const [at, errorMps] of error_mps.entries())
    expect(Math.hypot(u_mps[at], v_mps[at] - WIND_MPS)).toBeLessThan(2 * errorMps);
});
