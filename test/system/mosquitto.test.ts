import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { background, ROOT, sets, startRadar, subscribe, until } from "../support/cli.ts";
import { processed } from "../support/files.ts";
import { LIGHT } from "../support/remote.ts";
import { scratchFile } from "../support/scratch.ts";
import { dataFile, freePort, python, startMosquitto } from "./support.ts";

const SMALL = { "waveform.gates": 50, "simulator.scene": "uniform" };

test.each(["3.1.1", "5"])(
  "a replay of real I/Q reaches a subscriber over MQTT %s, as virga process has it",
  async (protocol) => {
    const { url } = await startMosquitto();
    const heard = await subscribe(url);
    const file = dataFile("ipix-high-sea.iwrf");
    const unfiltered = sets({ "processing.clutter.filter": "none" });
    const replay = { "receiver.type": "replay", "receiver.replay": { file, speed: 8 }, mqtt: { url, protocol } };
    const radar = await startRadar([...sets(replay), ...unfiltered]);
    expect(await radar.exit).toBe(0);
    await until(() => heard.status.at(-1)?.state === "offline");

    expect(heard.radial.map(({ sequence, config_revision, ...record }) => record)).toEqual(
      processed(file, "jsonl", ...unfiltered),
    );
    expect(heard.health.at(-1)).toMatchObject({
      dwells: 256,
      radials: 256,
      unsent_radials: 0,
      kernels: expect.stringMatching(/avx|sse2|neon/),
    });
    // The radials' lag products add up to that of the whole file.
    const lagSum = (part) =>
      heard.radial.reduce(
        (sum, { fields, nyquist_mps }) =>
          sum + 10 ** (fields.SNRH[0] / 10) * fields.SQIH[0] * part((Math.PI * fields.VRADH[0]) / nyquist_mps),
        0,
      );
    expect((Math.atan2(lagSum(Math.sin), lagSum(Math.cos)) / Math.PI) * heard.radial[0].nyquist_mps).toBeCloseTo(
      -1.27,
      1,
    );
  },
);

test("a looped replay counts its sweeps on", async () => {
  const replay = { file: dataFile("boxpol-sector.iwrf"), loop: true, speed: 3 };
  const heard = await subscribe(
    (await startRadar(["--mqtt-port", "0", ...sets({ receiver: { type: "replay", replay } })])).url,
  );
  await until(() => heard.radial.at(-1)?.sweep >= 2);
  expect(heard.radial.every(({ sweep, sequence }) => sweep === Math.floor(sequence / 30))).toBe(true);
});

test("mosquitto_sub and Python's cbor2 read a radial", async () => {
  const { url } = await startMosquitto();
  const subscriber = background("mosquitto_sub", ["-L", `${url}/virga/demo/radial`, "-C", "1", "-F", "%x"]);
  await startRadar(sets({ ...SMALL, "mqtt.url": url }));
  await subscriber.exit;
  const velocityMps = python(
    `import sys, cbor2, numpy
field = cbor2.loads(bytes.fromhex(sys.argv[1]))["fields"]["VRADH"]
print(numpy.frombuffer(field["data"].value, "<i2").mean() * field["scale"])`,
    subscriber.stdout.trim(),
  );
  expect(velocityMps).toBeCloseTo(5, 0);
});

test("it waits for a broker, returns after one restarts, and leaves a will", async () => {
  const port = await freePort();
  const radar = await startRadar(sets({ ...SMALL, "mqtt.url": `mqtt://127.0.0.1:${port}` }));
  await until(() => radar.stderr.includes("connection refused"));
  const first = await startMosquitto(port);
  const heard = await subscribe(first.url);
  await until(() => heard.radial.length > 0);

  first.child.kill("SIGKILL");
  await first.exit;
  heard.status.length = 0;
  await startMosquitto(port);
  await until(() => heard.status.at(-1)?.state === "online");
  radar.child.kill("SIGKILL");
  await until(() => heard.status.at(-1)?.state === "offline");
  const late = await subscribe(first.url);
  await until(() => late.status.length > 0);
  expect(late.status).toEqual([{ version: 1, state: "offline" }]);
});

test("it logs in, and names a refused login without the password", async () => {
  const passwords = scratchFile("passwords", "");
  execFileSync("mosquitto_passwd", ["-b", passwords, "roof", "007"]);
  const { url } = await startMosquitto(undefined, `password_file ${passwords}`);
  const login = (password) =>
    startRadar(sets({ ...SMALL, "mqtt.url": url, "mqtt.username": "roof", "mqtt.password": password }));
  const [refused, accepted] = [await login("hunter2"), await login("007")];
  await until(() => /Not authorized/.test(refused.stderr) && /Connected to/.test(accepted.stderr));
  expect(refused.stdout + refused.stderr).not.toContain("hunter2");
});

test.each([8, 16])("the manual's Python example reads a radial of %i bits", async (bits) => {
  const { url, port } = await startMosquitto();
  await startRadar(sets({ ...LIGHT, "mqtt.url": url, "mqtt.radials.bits": bits }));
  const [, example] = /```python\n(.*?)```/s.exec(readFileSync(`${ROOT}docs/mqtt.md`, "utf8"));
  expect(python(example.replace("1883", port))).toBeCloseTo(5, 0);
});
