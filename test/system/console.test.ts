import { expect, test } from "vitest";
import { background, MAIN, sets, startRadar, until } from "../support/cli.ts";
import { caller, engineer, LIGHT } from "../support/remote.ts";
import { useBrowser } from "./browser.ts";
import { startMosquitto } from "./support.ts";

const [open, me] = [useBrowser(), engineer()];
const start = (values = {}, flags = []) =>
  startRadar([
    "--http-port",
    "0",
    ...flags,
    ...sets({ "mqtt.embedded_port": 0, "remote.trusted_keys": [me.trusted], ...values }),
  ]);
const show = (page, view) => page.getByRole("link", { name: view, exact: true }).click();
const eventually = (look) => expect.poll(look, { timeout: 20_000 });

/** A wind of 10 m/s from the west, in a ring of echo from 10 to 20 km, on a radar that sees 30. */
const RING = {
  ...LIGHT,
  waveform: { gates: 60, pulses: 32, first_gate_m: 250, gate_spacing_m: 500 },
  "scan.cuts": [{ type: "ppi", elevation_deg: 3, step_deg: 10 }],
  "simulator.uniform": {
    snr_db: null,
    velocity_mps: 0,
    width_mps: 0.5,
    wind_u_mps: 10,
    bands: [{ from_m: 10_000, to_m: 20_000, snr_db: 30 }],
  },
};

/** The pixel of a place in that radar's picture, which fills the height between the title and the colour bar. */
async function pixelOf(canvas, eastKm, northKm) {
  const { width, height } = await canvas.boundingBox();
  const pxPerKm = (Math.floor(height) - 100) / 60;
  return { x: width / 2 + eastKm * pxPerKm, y: 34 + (30 - northKm) * pxPerKm };
}

test("a known scene is drawn in its place, read by pointer and keys, and shown in every view", async () => {
  const radar = await start(RING);
  const page = await open(radar.page);
  await page.getByLabel("Field").selectOption("VRADH");
  const canvas = page.locator("canvas");
  const tintAt = async (...place) => {
    const [red, , blue] = await canvas.evaluate(
      (element, { x, y }) => [...element.getContext("2d").getImageData(x, y, 1, 1).data],
      await pixelOf(canvas, ...place),
    );
    return red + blue < 80 ? "dark" : red - blue > 80 ? "away" : blue - red > 80 ? "towards" : "still";
  };
  const places = [
    [14, 2],
    [-14, -2],
    [1, 14],
    [4, 1],
    [26, 2],
  ];
  await eventually(() => Promise.all(places.map((place) => tintAt(...place)))).toEqual([
    "away",
    "towards",
    "still",
    "dark",
    "dark",
  ]);

  const readout = () => page.locator("output").textContent();
  await canvas.hover({ position: await pixelOf(canvas, 15.2, 1) });
  await eventually(readout).toMatch(/^(9|10)[.\d]* m\/s · range 15\.25 km · height 0\.81 km · el 3\.0° · az 85\.0°$/);
  await canvas.hover({ position: await pixelOf(canvas, 25, 1) });
  await eventually(readout).toMatch(/^No value: under the noise threshold/);
  await canvas.hover({ position: await pixelOf(canvas, 15.2, 1) });
  await canvas.press("ArrowLeft");
  await eventually(readout).toMatch(/range 14\.[27]5 km/);

  await canvas.press("Enter");
  await page.getByText(/Doppler spectrum at 14\.\d+ km, az 85\.0°/).waitFor();
  await show(page, "Wind");
  await eventually(() => page.locator(".barb title").first().textContent()).toMatch(
    /^(9\.\d|10\.\d) m\/s from 2(69|70|71)°/,
  );
  await show(page, "Rain");
  await canvas.hover({ position: await pixelOf(canvas, 15, 1) });
  await eventually(readout).toMatch(/range 15\.\d+ km/);
  await show(page, "Health");
  await page.getByText("Dwell by stage").waitFor();

  await page.setViewportSize({ width: 360, height: 700 });
  for (const view of ["Sweep", "Signal", "Wind", "Rain", "Health", "Config"]) {
    await show(page, view);
    await eventually(() => page.evaluate(() => document.documentElement.scrollWidth), view).toBe(360);
  }
  const fetched = await page.evaluate(() =>
    performance.getEntries().flatMap(({ name, encodedBodySize }) => (encodedBodySize ? [[name, encodedBodySize]] : [])),
  );
  expect(fetched.filter(([url]) => !url.startsWith(radar.page))).toEqual([]);
  expect([...new Map(fetched).values()].reduce((sum, bytes) => sum + bytes)).toBeLessThan(200_000);

  radar.child.kill("SIGKILL");
  await page.getByRole("alert").getByText("NO CONNECTION").waitFor();
});

test("a config is read-only without a key, refused by the schema, pushed, and rolled back", async () => {
  const radar = await start(LIGHT);
  const [requester, page] = [await caller(radar.url), await open(`${radar.page}#/roof/config`)];
  const press = (name) => page.getByRole("button", { name, exact: true }).click();
  const [gates, outcome] = [page.getByLabel("waveform.gates"), () => page.getByRole("status").textContent()];
  expect(await gates.isEditable()).toBe(false);

  await page.locator("[type=file]").setInputFiles(engineer().file());
  await gates.fill("40");
  await press("Check");
  await eventually(outcome).toMatch(/^Refused.*not among the radar's remote.trusted_keys/);

  await page.locator("[type=file]").setInputFiles(me.file());
  await page.getByText("The radar's own config").waitFor();
  await gates.fill("-3");
  await press("Check");
  await eventually(outcome).toMatch(/^Refused. waveform.gates /);
  expect(await page.getByRole("button", { name: "Push" }).isEnabled()).toBe(false);

  const name = '<img src=x onerror="document.title=1"> 007';
  await gates.fill("40");
  await page.getByLabel("site.name").fill(name);
  await press("Check");
  await eventually(outcome).toMatch(/waveform.gates30 → 40/);
  expect(requester.config.number).toBe(0);
  await press("Push");
  await until(() => requester.config.number === 1 && !requester.config.on_trial);
  expect(requester.config.config).toMatchObject({ site: { name }, waveform: { gates: 40 } });
  await eventually(() => page.locator("header strong").textContent()).toBe(name);
  expect(await page.locator("img").count()).toBe(0);

  await page.getByText("in force", { exact: true }).waitFor();
  await eventually(() => page.getByText("Waiting for the radar").count()).toBe(0);
  await press("Roll back to 0");
  await eventually(outcome).toMatch(/waveform.gates40 → 30/);
  await press("Push");
  await until(() => requester.config.config.waveform.gates === 30);
});

test("a fleet's page lists its radars, shows a profiler's spectra, and says which has gone offline", async () => {
  const { url } = await startMosquitto();
  const monitor = background(process.execPath, [MAIN, "monitor", "--web", "--http-port", "0", "--broker", url]);
  const roof = await start({ ...LIGHT, "mqtt.url": url });
  await start({ "site.id": "field", "mqtt.url": url, "waveform.pulses": 4096 }, ["--preset", "profiler"]);
  const page = await open(`${(await until(() => /http\S+/.exec(monitor.stdout)))[0]}#/`);

  await show(page, "field");
  await show(page, "Config");
  await page.locator("[type=file]").setInputFiles(me.file());
  await show(page, "Signal");
  await page.getByRole("button", { name: "Get I/Q" }).click();
  await page.getByText("Range-Doppler spectra").waitFor();

  await show(page, "All radars");
  await show(page, "roof");
  await page.locator("canvas[data-time]").waitFor();
  roof.child.kill("SIGKILL");
  await page.getByRole("alert").getByText("OFFLINE").waitFor();
  expect(await page.locator("canvas").evaluate((canvas) => getComputedStyle(canvas).filter)).toBe("grayscale(1)");
  await show(page, "All radars");
  await eventually(() => page.locator("td .state").allTextContents()).toEqual(["OFFLINE", "online"]);
});
