import { expect, test } from "vitest";
import { createConfig } from "../../../config/index.ts";
import { Simulator } from "../../../drivers/simulator/simulator.ts";
import { scanPlan } from "../../../runtime/plan/plan.ts";
import { mean, present } from "../../support/statistics.ts";

async function sweepAt(seconds, storms = {}, elevation_deg = 1.5) {
  const config = createConfig({
    simulator: { scene: "storms", storms },
    waveform: { pulses: 4 },
    scan: { cuts: [{ type: "ppi", elevation_deg, step_deg: 2 }] },
  });
  const simulator = await Simulator.create(config, 0);
  const plan = scanPlan(config);
  return Array.from({ length: 180 }, () => structuredClone(simulator.observe(plan.next().value, seconds).truth));
}

test.each([0, 365 * 86_400])("there are cores, rain, clear air and ground after %i s", async (seconds) => {
  const sweep = await sweepAt(seconds);
  const dbz = sweep.flatMap((truth) => [...truth.DBZH]);
  const share = (isIn) => dbz.filter(isIn).length / dbz.length;
  expect(share((value) => value > 40)).toBeGreaterThan(0.001);
  expect(share((value) => value > 15)).toBeGreaterThan(0.1);
  expect(share((value) => !(value > 0))).toBeGreaterThan(0.1);
  expect(sweep.flatMap((truth) => present(truth.CLUTTER_DBZ)).length).toBeGreaterThan(1000);
});

test("the wind is the configured one, and grows with height", async () => {
  const sweep = await sweepAt(
    0,
    { cells: 0, wind_speed_mps: 10, wind_from_deg: 270, shear_mps_per_km: 5, veer_deg_per_km: 0 },
    3,
  );
  const westwardMps = (gate) => mean(present(sweep.slice(130, 140).map((truth) => truth.VRADH[gate])));
  // At 3°, 20 km is 1.07 km up and 40 km is 2.19 km up.
  expect(Math.abs(westwardMps(199) + 15.4)).toBeLessThan(1);
  expect(Math.abs(westwardMps(399) + 20.9)).toBeLessThan(1);
});

test("the storms move with the wind", async () => {
  const storms = { cells: 1, wind_speed_mps: 10, wind_from_deg: 270, shear_mps_per_km: 0, veer_deg_per_km: 0 };
  async function coreEastKm(seconds) {
    const gates = (await sweepAt(seconds, storms, 0.5)).flatMap((truth, ray) =>
      [...truth.DBZH].flatMap((dbz, gate) =>
        dbz > 40 ? [(0.15 + gate / 10) * Math.sin(((2 * ray + 1) * Math.PI) / 180)] : [],
      ),
    );
    return mean(gates);
  }
  expect(Math.abs((await coreEastKm(600)) - (await coreEastKm(0)) - 6)).toBeLessThan(0.7);
});
