// Standby and rollback, on a radar with an emulated board and an enable line, through a real broker and on real file systems.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { smallCard } from "../support/card.ts";
import { sets, startRadar, until } from "../support/cli.ts";
import { caller, command, engineer, LIGHT } from "../support/remote.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startSite } from "./hardware.ts";
import { startMosquitto } from "./support.ts";

const ENABLE = 17;
const me = engineer();

async function roof(folder) {
  const site = await startSite({
    site: { id: "roof" },
    transmitter: { enable_line: ENABLE },
    remote: { trusted_keys: [me.trusted] },
  });
  const start = async () => {
    const starts = site.heard.config.at(-1)?.nonce;
    it.radar = await startRadar([...site.flags, "--state-dir", folder], { env: site.kernel.env });
    await until(() => site.heard.config.at(-1)?.nonce !== starts && site.heard.health.at(-1)?.kernels);
    it.client = await caller(it.radar.url);
  };
  const it = {
    ...site,
    ask: (name, body) => it.client.send(name, me.envelope(it.client.bound(name, body))),
    async restart() {
      it.radar.child.kill("SIGKILL");
      await it.radar.exit;
      await start();
    },
    /** Watches for a second, once the radials that were under way are in. */
    async expectStandby() {
      const levels = [site.kernel.output(ENABLE)];
      site.kernel.onOutput = (line, level) => line === ENABLE && levels.push(level);
      await sleep(500);
      const radials = site.heard.radial.length;
      await sleep(1000);
      expect([levels.includes(1), site.heard.radial.length, site.heard.health.at(-1).standby]).toEqual([
        false,
        radials,
        true,
      ]);
    },
  };
  await start();
  return it;
}

test("transmit, and at once standby, leaves the radar in standby, also after a restart", async () => {
  const it = await roof(scratchFolder());
  for (let round = 0; round < 5; round++) {
    const requests = ["standby", "transmit", "standby"].map((name) => it.client.bound(name));
    await Promise.all(requests.map((request) => it.client.publish(request.name, me.envelope(request))));
    await until(() => requests.every(({ id }) => it.client.replies.some((reply) => reply.id === id)));
  }
  await it.expectStandby();
  await it.restart();
  await it.expectStandby();
  expect(await it.ask("transmit")).toMatchObject({ ok: true, stored: true });
  await it.moreRadials();
});

test("on a read-only disk, standby says that the radar has stopped, and a restart waits until it is told", async () => {
  const card = await smallCard();
  const it = await roof(card.folder);
  await it.moreRadials();
  await card.remount("ro");
  expect(await command(["standby", "--broker", it.radar.url, "--key", me.file()])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/has stopped transmitting.*read-only/),
  });
  await it.expectStandby();
  await it.restart();
  await it.expectStandby();
  expect(it.heard.health.at(-1).alarms).toContainEqual({
    name: "standby",
    message: expect.stringMatching(/read-only/),
  });
  expect(await it.ask("transmit")).toMatchObject({ ok: true, stored: false });
  await it.moreRadials();
});

test("a full disk does not keep a radar from starting, and does not lose a standby", async () => {
  const card = await smallCard();
  const it = await roof(card.folder);
  card.fill();
  expect(() => writeFileSync(join(card.folder, "empty"), "")).toThrow(/ENOSPC/);
  await it.restart();
  await it.moreRadials();
  expect(await it.ask("standby")).toMatchObject({ ok: true, stored: true });
  await it.restart();
  await it.expectStandby();
});

test("standby during a trial lets the config be rolled back without transmitting, further each time", async () => {
  const it = await roof(scratchFolder());
  const correction = (db) => ({ config: { calibration: { dbz_correction_db: db } } });
  const inForce = () => it.client.config.config.calibration.dbz_correction_db;
  for (const db of [1, 9]) expect((await it.ask("config", correction(db))).state).toBe("accepted");
  const [push, standby] = [it.client.bound("config", correction(20)), me.envelope(it.client.bound("standby"))];
  it.client.client.on("message", (_, payload) => {
    const reply = JSON.parse(payload);
    if (reply.id === push.id && reply.final === false) void it.client.publish("standby", standby);
  });
  await it.client.publish("config", me.envelope(push));
  const answer = await until(() => it.client.replies.find(({ id, final }) => id === push.id && final));
  expect([answer.state, inForce()]).toEqual(["trial", 20]);

  const levels = [];
  it.kernel.onOutput = (line, level) => line === ENABLE && levels.push(level);
  for (const db of [9, 1, 0]) expect([(await it.ask("rollback")).state, inForce()]).toEqual(["accepted", db]);
  expect([(await it.ask("rollback")).message, levels.includes(1)]).toEqual([
    expect.stringMatching(/nothing to go back/),
    false,
  ]);
  await it.restart();
  expect(inForce()).toBe(0);
});

test("a broker pushed in standby is moved to, and kept across a restart", async () => {
  const [old, next] = [await startMosquitto(), await startMosquitto()];
  const own = sets({ ...LIGHT, "mqtt.url": old.url, "remote.trusted_keys": [me.trusted] });
  const flags = ["--state-dir", scratchFolder(), ...own];
  const radar = await startRadar(flags);
  await caller(old.url);
  const cli = (url, ...args) => command([...args, "--broker", url, "--key", me.file()]);
  expect((await cli(old.url, "standby")).status).toBe(0);
  expect((await cli(old.url, "config", "push", "--set", `mqtt.url=${next.url}`)).status).toBe(0);
  const moved = await caller(next.url);
  const { nonce } = moved.config;
  expect(moved.config).toMatchObject({ on_trial: false, config: { mqtt: { url: next.url } } });
  radar.child.kill("SIGKILL");
  await radar.exit;
  await startRadar(flags);
  await until(() => moved.config.nonce !== nonce);
  expect((await cli(next.url, "transmit")).status).toBe(0);
});

test("a standby that a read-only disk refused is stored as the radar stops, if the disk has been mended", async () => {
  const card = await smallCard();
  const it = await roof(card.folder);
  await card.remount("ro");
  expect(await it.ask("standby")).toMatchObject({ ok: true, stored: false });
  await card.remount("rw");
  it.radar.child.kill();
  expect(await it.radar.exit).toBe(0);
  await it.restart();
  await it.expectStandby();
});
