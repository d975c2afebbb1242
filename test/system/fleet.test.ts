import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connectAsync } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import { shardOf } from "../../runtime/cli/commands/collect.ts";
import { background, MAIN, ROOT, sets, startRadar, until } from "../support/cli.ts";
import { command, engineer, LIGHT } from "../support/remote.ts";
import { scratchFolder } from "../support/scratch.ts";
import { freePort, python, startMosquitto } from "./support.ts";

const PASSWORD = { VIRGA_PASSWORD: "change-this" };
const shipped = (name) => readFileSync(join(ROOT, "deploy/mosquitto", name), "utf8");

/** The shipped settings, with their own authority and passwords, on loopback. */
async function startCentre() {
  const folder = scratchFolder();
  const openssl = (line) => execFileSync("openssl", line.split(" "), { cwd: folder, stdio: "ignore" });
  const issue = (name, more = "") =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout ${name}.key -out ${name}.crt${more}`,
    );
  issue("ca");
  issue("broker", " -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1,DNS:localhost");
  issue("roof", " -CA ca.crt -CAkey ca.key");
  const users = [
    "mast",
    "tower",
    "engineer",
    "viewer",
    "region",
    ...Array.from({ length: 100 }, (_, at) => `bench-${at}`),
  ];
  writeFileSync(join(folder, "passwords"), users.map((user) => `${user}:change-this\n`).join(""));
  execFileSync("mosquitto_passwd", ["-U", join(folder, "passwords")], { stdio: "ignore" });
  writeFileSync(join(folder, "acl"), shipped("acl"));
  const ports = { 8883: await freePort(), 8884: await freePort(), 8443: await freePort() };
  const placed = (text) =>
    text
      .replace(/\/etc\/mosquitto(\/certs)?/g, folder)
      .replace(/listener (\d+)/g, (_, port) => `listener ${ports[port]} 127.0.0.1\nsocket_domain ipv4`)
      .replace("hub.example:8884", `localhost:${ports[8884]}`);
  writeFileSync(join(folder, "centre.conf"), `user root\n${placed(shipped("centre.conf"))}`);
  const broker = background("/usr/sbin/mosquitto", ["-c", join(folder, "centre.conf")]);
  await until(() => broker.stderr.includes("running"));
  const [url, ca] = [`mqtts://127.0.0.1:${ports[8884]}`, join(folder, "ca.crt")];
  return { folder, ports, placed, url, ca, as: (user) => ["--broker", url, "--ca", ca, "--username", user] };
}

test("radars reach the shipped broker by certificate, password, WebSocket and a bridge, and each keeps to its own topics", async () => {
  const [{ folder, ports, placed, url, ca, as }, me] = [await startCentre(), engineer()];
  const region = await startMosquitto(
    undefined,
    `allow_anonymous true\npersistence_location ${folder}/\n${placed(shipped("bridge.conf"))}`,
  );
  const links = {
    roof: {
      url: `mqtts://127.0.0.1:${ports[8883]}`,
      tls: { ca_file: ca, cert_file: join(folder, "roof.crt"), key_file: join(folder, "roof.key") },
    },
    tower: { url: `wss://127.0.0.1:${ports[8443]}`, username: "tower", password: "change-this", tls: { ca_file: ca } },
    hill: { url: region.url, protocol: "5" },
    doubter: { url, username: "mast", password: "change-this" },
  };
  const radars = {};
  for (const [id, mqtt] of Object.entries(links))
    radars[id] = await startRadar(
      sets({ ...LIGHT, "site.id": id, mqtt, "remote.trusted_keys": [me.trusted], "products.enabled": false }),
    );
  await until(() => /Broker .*certificate/.test(radars.doubter.stderr));

  const neighbour = await connectAsync(url, { ca: readFileSync(ca), username: "mast", password: "change-this" });
  onTestFinished(() => neighbour.endAsync(true));
  const overheard = [];
  await neighbour.on("message", (topic) => overheard.push(topic)).subscribeAsync("virga/#");
  await neighbour.publishAsync("virga/roof/status", '{"version":1,"state":"offline"}', { qos: 1, retain: true });
  expect((await command(["standby", ...as("engineer"), "--site", "hill", "--key", me.file()], PASSWORD)).status).toBe(
    0,
  );
  expect(
    (await command(["standby", ...as("viewer"), "--site", "roof", "--key", me.file(), "--timeout", "1"], PASSWORD))
      .status,
  ).toBe(1);
  const { stdout } = await command(["monitor", "--once", ...as("viewer")], PASSWORD);
  for (const line of [/^hill +STANDBY .* standby/m, /^roof +online /m, /^tower +online /m, /^hill standby: /m])
    expect(stdout).toMatch(line);
  expect(stdout).not.toMatch(/doubter|data-loss/);
  expect(overheard).toEqual([]);
});

test("100 radars' radials all pass through it", async () => {
  const { stdout, stderr } = await command(
    ["bench", "--fleet", "100", "--seconds", "2", "--json", ...(await startCentre()).as("viewer")],
    PASSWORD,
  );
  expect(JSON.parse(stdout || "{}"), stderr).toMatchObject({ sent: 6300, received: 6300 });
});

test("two collectors share the radars, and a sweep's missing rays are marked", async () => {
  const [source, centre] = [await startMosquitto(), await startMosquitto()];
  const [from, to] = await Promise.all([source, centre].map(({ url }) => connectAsync(url)));
  onTestFinished(() => Promise.all([from, to].map((client) => client.endAsync(true))));
  const sites = [1, 2].map((shard) => [..."abcdefgh"].find((site) => shardOf(site, 2) === shard));
  let radials = 0;
  // It loses the first, the sixth and the last ray of each sweep, and passes the radar off as two.
  from.on("message", (topic, payload) => {
    if (topic.endsWith("/radial") && [0, 5, 17].includes(radials++ % 18)) return;
    for (const site of sites) to.publish(topic.replace("roof", site), payload, { retain: !topic.endsWith("/radial") });
  });
  await from.subscribeAsync("virga/#");
  const folders = sites.map(() => scratchFolder());
  const collectors = folders.map((out, at) =>
    background(process.execPath, [MAIN, "collect", "--broker", centre.url, "--out", out, "--shard", `${at + 1}/2`]),
  );
  await startRadar(sets({ ...LIGHT, "mqtt.url": source.url, "site.latitude_deg": 47.5 }));
  await until(() => collectors.every(({ stdout }) => stdout.split("\n").length > 3));
  for (const { stdout } of collectors) expect(stdout).toContain("18 rays, 3 missing");
  expect(folders.map((folder) => readdirSync(folder))).toEqual(sites.map((site) => [site]));

  const read = python(
    `import sys, json, netCDF4
d = netCDF4.Dataset(sys.argv[1])
print(json.dumps([d["azimuth"][:].tolist(), d["FLAGS"][:, 0].tolist(), d["VRADH"][:].count(axis=1).tolist(), float(d["VRADH"][:].mean()), float(d["latitude"][...])]))`,
    /(\S+): 18 rays, 3 missing/.exec(collectors[0].stdout)[1],
  );
  const byRay = (missing, present) =>
    Array.from({ length: 18 }, (_, ray) => ([0, 5, 17].includes(ray) ? missing : present));
  expect(read).toEqual([
    byRay(0, 0).map((_, ray) => 10 + 20 * ray),
    byRay(512, 0),
    byRay(0, 30),
    expect.closeTo(5, 0),
    47.5,
  ]);
});
