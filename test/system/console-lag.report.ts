// The console's figure in docs/performance.md: npx vitest run --project report console-lag
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createConfig } from "../../config/loading/resolve.ts";
import { Relay } from "../../dist/runtime/console/relay.js";
import { startConsole } from "../../dist/runtime/console/server.js";
import { encodeRadial } from "../../runtime/messages/packing.ts";
import { scaledRadial } from "../../runtime/messages/radial-record.ts";
import { sweepProducts } from "../support/simulated.ts";
import { useBrowser } from "./browser.ts";

const [SECONDS, PERIOD_MS] = [60, 10];
const open = useBrowser();

test("the age of the newest radial on the page, at 100 radials a second of 1000 gates", async () => {
  // They are made beforehand, since two cores cannot simulate that many and draw them too.
  const { radials } = await sweepProducts(createConfig({ waveform: { gates: 1000, gate_spacing_m: 60 } }), 720);
  const rays = radials.map(scaledRadial);
  const relay = Object.assign(new Relay(), { upstream: { isUp: () => true } });
  const { url, close } = await startConsole(relay, { address: "127.0.0.1", port: 0, hostNames: [] });
  const page = await open(`${url}#/roof/sweep`, { width: 1280, height: 860 });
  const startMs = Date.now();
  let sequence = 0;
  const timer = setInterval(() => {
    for (; startMs + PERIOD_MS * sequence < Date.now(); sequence++) {
      const stamp = { time: new Date(startMs + PERIOD_MS * sequence).toISOString(), sequence, config_revision: "" };
      relay.publish("virga/roof/radial", encodeRadial({ ...rays[sequence % rays.length], ...stamp }));
    }
  }, PERIOD_MS / 2);
  onTestFinished(() => [clearInterval(timer), close()]);
  const agesMs = [];
  for (let second = 0; second < SECONDS; second++, await sleep(1013))
    agesMs.push(await page.locator("canvas").evaluate((canvas) => Date.now() - Date.parse(canvas.dataset.time)));
  const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
  console.log({
    radials_per_s: (1000 * sequence) / (Date.now() - startMs),
    first_quarter_ms: median(agesMs.slice(0, SECONDS / 4)),
    last_quarter_ms: median(agesMs.slice(-SECONDS / 4)),
    worst_ms: Math.max(...agesMs),
  });
  expect(agesMs.every(Number.isFinite)).toBe(true);
});
