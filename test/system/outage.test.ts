import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { LIGHT } from "../support/remote.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { startMosquitto } from "./support.ts";

test("a broker that is killed, refuses logins and stalls costs no product, no deadline and no memory", {
  timeout: 180_000,
}, async () => {
  const [folder, passwords] = [scratchFolder(), scratchFile("passwords", "")];
  execFileSync("mosquitto_passwd", ["-b", passwords, "someone", "else"]);
  // The consumer's session is on the broker's disk, so what the broker has confirmed outlives it.
  const open = `allow_anonymous true\npersistence true\npersistence_location ${scratchFolder()}/\nautosave_on_changes true\nautosave_interval 1`;
  let broker = await startMosquitto(undefined, open);
  const { url, port } = broker;
  const consumer = await connectAsync(url, {
    clientId: "consumer",
    clean: false,
    reconnectPeriod: 50,
    reconnectOnConnackError: true,
  });
  onTestFinished(() => consumer.endAsync(true));
  const sweeps = new Map();
  consumer
    .on("error", () => {})
    .on("message", (_, payload) => sweeps.set(JSON.parse(payload).id, JSON.parse(payload).sweep));
  await consumer.subscribeAsync("virga/roof/product/sweep", { qos: 1 });
  const values = {
    ...LIGHT,
    waveform: { gates: 600, pulses: 128 },
    "scan.cuts": [{ type: "ppi", elevation_deg: 1, step_deg: 90 }],
    "mqtt.url": url,
  };
  const start = () => startRadar(["--state-dir", folder, "--http-port", "0", ...sets(values)]);
  const radar = await start();
  const health = async () => (await fetch(`${radar.page}health`)).json();
  const replace = async (settings) => {
    broker.child.kill("SIGKILL");
    await broker.exit;
    broker = settings && (await startMosquitto(port, settings));
  };
  await until(() => sweeps.size > 8);

  broker.child.kill("SIGSTOP");
  await until(async () => (await health()).unsent_radials > 0 || (await health()).spool.messages > 60);
  const before = await health();
  await replace(`password_file ${passwords}`);
  await until(() => radar.stderr.includes("Not authorized"));
  await until(async () => (await health()).unsent_radials > before.unsent_radials + 60);
  const after = await health();
  expect(after).toMatchObject({ deadline_misses: before.deadline_misses, lost_dwells: 0, unsent_products: 0 });
  expect(after.rss_mb - before.rss_mb).toBeLessThan(20);

  await replace(undefined);
  await sleep(1000);
  radar.child.kill();
  await radar.exit;
  expect(readdirSync(join(folder, "spool/products")).length).toBeGreaterThan(20);
  broker = await startMosquitto(port, open);
  await start();
  await until(() => [...sweeps.values()].lastIndexOf(1) > 1);
  const firstRun = [...sweeps.values()].slice(0, [...sweeps.values()].lastIndexOf(0));
  expect(firstRun).toEqual([...firstRun.keys()]);
  expect(firstRun.length).toBeGreaterThanOrEqual(after.radials / 4);
});

test("under a cap, products all arrive, and radials are fresh, thinned and counted", async () => {
  const { url } = await startMosquitto();
  const heard = await subscribe(url);
  const mqtt = {
    url,
    max_bytes_per_s: 8000,
    products: ["sweep"],
    radials: { fields: ["DBZH"], bits: 8, flags: false },
  };
  await startRadar(sets({ ...LIGHT, mqtt }));
  await until(() => heard.health.at(-1)?.uptime_s >= 9);
  const { sent_bytes, uptime_s, unsent_radials } = heard.health.at(-1);
  expect(sent_bytes).toBeLessThan(8000 * (uptime_s + 2));
  expect(unsent_radials).toBeGreaterThan(100);
  expect(heard.product.map(({ sweep }) => sweep)).toEqual([...heard.product.keys()]);
  expect(heard.radial.length).toBeGreaterThan(50);
});
