// The console's figure in docs/performance.md: npx vitest run --project report console-lag
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { sets, startRadar } from "../support/cli.ts";
import { useBrowser } from "./browser.ts";

const SECONDS = 120;
const open = useBrowser();

test("the age of the newest radial on the page, at 100 radials a second of 1000 gates", async () => {
  const waveform = { pulses: 16, prt_us: 625, gates: 1000, gate_spacing_m: 75, pulse_width_us: 0.5 };
  const radar = await startRadar(["--mqtt-port", "0", "--http-port", "0", ...sets({ waveform })]);
  const page = await open(radar.page, { width: 1280, height: 860 });
  const agesMs = [];
  await sleep(5000);
  for (let second = 0; second < SECONDS; second++, await sleep(1000))
    agesMs.push(await page.locator("canvas").evaluate((canvas) => Date.now() - Date.parse(canvas.dataset.time)));
  const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
  const { radials, uptime_s } = await (await fetch(`${radar.page}health`)).json();
  console.log({
    radials_per_s: radials / uptime_s,
    first_quarter_ms: median(agesMs.slice(0, SECONDS / 4)),
    last_quarter_ms: median(agesMs.slice(-SECONDS / 4)),
    worst_ms: Math.max(...agesMs),
  });
  expect(agesMs.every(Number.isFinite)).toBe(true);
});
