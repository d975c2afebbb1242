import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cpuTemperatureC } from "../../../../runtime/radar/health/temperature.ts";
import { scratchFolder } from "../../../support/scratch.ts";

test("the temperature is that of the processor's hottest zone", async () => {
  const root = scratchFolder();
  expect(await cpuTemperatureC(root)).toBeNull();
  for (const [zone, [type, temp]] of [
    ["battery", 90_000],
    ["cpu-thermal", 61_500],
    ["soc", 55_000],
    ["cpu1", "n/a"],
  ].entries()) {
    mkdirSync(join(root, `thermal_zone${zone}`));
    for (const [name, value] of Object.entries({ type, temp }))
      writeFileSync(join(root, `thermal_zone${zone}`, name), `${value}\n`);
  }
  expect(await cpuTemperatureC(root)).toBe(61.5);
});
