import { expect, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { MODES } from "../support/modes.ts";

/** A period that ended before each beam had had its turn would give no wind. */
const ALL_DAY = { "profiler.period_min": 1440 };

test.each(MODES)("$preset runs live, and its products are published", async ({ preset, values, type, check }) => {
  const flags = ["--mqtt-port", "0", "--preset", preset, ...sets({ ...values, ...ALL_DAY })];
  const heard = await subscribe((await startRadar(flags)).url);
  await until(() => heard.product.some((product) => product.type === type));
  check(heard.product.find((product) => product.type === type));
  expect(heard.product.some((product) => product.over_noise_db?.[11].length === 64)).toBe(preset === "profiler");
});

test("a beam that drops out raises an alarm", async () => {
  const values = { ...MODES[0].values, "simulator.air.dead_beams": [{ azimuth_deg: 180, elevation_deg: 76 }] };
  const heard = await subscribe((await startRadar(["--mqtt-port", "0", "--preset", "profiler", ...sets(values)])).url);
  await until(() => heard.event.some(({ name }) => name === "beam"));
  expect(heard.event.find(({ name }) => name === "beam").message).toMatch(/beam at 180°\/76°/);
});
