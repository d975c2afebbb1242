import { createReadStream, existsSync } from "node:fs";
import { join } from "node:path";
import { decodePNGFromStream } from "pureimage";
import { expect, test } from "vitest";
import { sets } from "../../support/cli.ts";
import { virgaInProcess } from "../../support/commands.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("virga process draws a sweep with no browser, and says which fields and sweeps there are", async () => {
  const [iq, png] = ["a.iwrf", "a.PNG"].map((name) => join(scratchFolder(), name));
  const scene = {
    waveform: { gates: 20, pulses: 32 },
    "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 10 }],
    simulator: { scene: "uniform", uniform: { velocity_mps: 0, wind_v_mps: 10 } },
  };
  expect((await virgaInProcess("simulate", "--out", iq, ...sets(scene))).status).toBe(0);
  expect((await virgaInProcess("process", iq, "--out", png, "--field", "Z")).stderr).toMatch(
    /--field must be one of .*DBZH/,
  );
  expect((await virgaInProcess("process", iq, "--out", png, "--sweep", "4")).stderr).toMatch(
    /no sweep 4. The recording has 1/,
  );
  expect(existsSync(png)).toBe(false);
  expect((await virgaInProcess("process", iq, "--out", png, "--field", "vradh")).stderr).toBe("");
  const { data, width } = await decodePNGFromStream(createReadStream(png));
  const warmthAt = (y) => data[4 * (y * width + 470)] - data[4 * (y * width + 470) + 2];
  // The wind blows to the north: away at the top, and towards the radar at the bottom.
  expect(warmthAt(200)).toBeGreaterThan(80);
  expect(warmthAt(750)).toBeLessThan(-80);
});
