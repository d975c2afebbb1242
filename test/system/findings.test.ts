import { expect, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";

async function heardFrom(simulator) {
  const cuts = [{ type: "sector", elevation_deg: 10, from_azimuth_deg: 0, to_azimuth_deg: 15 }];
  const values = { simulator, "scan.cuts": cuts, "waveform.gates": 150 };
  return subscribe((await startRadar(["--mqtt-port", "0", ...sets(values)])).url);
}

test("a live radar publishes the melting layer", async () => {
  const heard = await heardFrom({ scene: "storms", storms: { cells: 0, widespread: true, freezing_level_m: 1500 } });
  const layer = () => heard.product.find(({ type }) => type === "melting_layer");
  await until(layer);
  expect(Math.abs(layer().top_m - 1500)).toBeLessThan(200);
});

test("a phase that falls through rain raises an alarm", async () => {
  const heard = await heardFrom({ scene: "uniform", uniform: { dbz: 44, kdp_deg_per_km: -1.5 } });
  const alarm = () => heard.event.find(({ name }) => name === "phase");
  await until(alarm);
  expect(alarm().message).toContain("receiver.conjugate");
});
