import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { uniform } from "../../drivers/simulator/random.ts";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { caller, command, engineer, LIGHT } from "../support/remote.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";
import { startMosquitto } from "./support.ts";

const me = engineer();
const start = (url, folder, values = {}) =>
  startRadar([
    "--state-dir",
    folder,
    ...sets({ ...LIGHT, "mqtt.url": url, "remote.trusted_keys": [me.trusted], ...values }),
  ]);
const naming = (requester, name, more = {}) => requester.bound("config", { config: { site: { name } }, ...more });

test("unsigned, forged, replayed, retained and other sites' requests do nothing", async () => {
  const [{ url }, folder] = [await startMosquitto(), scratchFolder()];
  const radar = await start(url, folder);
  const requester = await caller(url);
  const codeOf = async (payload, name = "config") => (await requester.send(name, payload)).code;
  const stranger = engineer();
  for (const payload of [
    JSON.stringify(naming(requester, "unsigned")),
    stranger.envelope(naming(requester, "stranger")),
    stranger.envelope(naming(requester, "forged")).replace(stranger.trusted.key, me.trusted.key),
    me.envelope(naming(requester, "honest")).replace("honest", "altered"),
    me.envelope(naming(requester, "elsewhere", { site: "mast" })),
  ]) {
    expect(await codeOf(payload)).toBe("untrusted");
  }
  expect(await codeOf(me.envelope(naming(requester, "misrouted")), "standby")).toBe("untrusted");
  expect(requester.config.number).toBe(0);

  const [honest, rival, withheld] = ["honest", "rival", "withheld"].map((name) => me.envelope(naming(requester, name)));
  await requester.publish("config", honest);
  expect(await requester.send("config", honest)).toMatchObject({ ok: true, state: "accepted" });
  expect(await codeOf(rival)).toBe("conflict");
  // Back on the revision that they were made for, they are void all the same.
  expect((await requester.send("rollback", me.envelope(requester.bound("rollback")))).ok).toBe(true);
  expect(await codeOf(honest)).toBe("repeat");
  radar.child.kill();
  await radar.exit;
  await requester.publish("config", withheld, { retain: true });
  const { nonce } = requester.config;
  await start(url, folder);
  await until(() => requester.config.nonce !== nonce);
  expect([await codeOf(honest), await codeOf(withheld)]).toEqual(["stale", "stale"]);
  expect(requester.config).toMatchObject({ number: 2, config: { site: { name: "" } } });
});

test("a push moves the radar to another broker and password, which nobody on the way can read", async () => {
  const passwords = scratchFile("passwords", "");
  execFileSync("mosquitto_passwd", ["-b", passwords, "roof", "s3cret-ü"]);
  const [old, next, folder] = [
    await startMosquitto(),
    await startMosquitto(undefined, `password_file ${passwords}`),
    scratchFolder(),
  ];
  const radar = await start(old.url, folder);
  const requester = await caller(old.url);
  const push = (password) =>
    command([
      "config",
      "push",
      "--broker",
      old.url,
      "--key",
      me.file(),
      ...sets({ mqtt: { url: next.url, username: "roof", password } }),
    ]);
  expect(await push("s3cret-wrong")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/undone.*Not authorized/),
  });
  const pushed = await push("s3cret-ü");
  expect(pushed.status).toBe(0);
  const moved = await caller(next.url, { username: "roof", password: "s3cret-ü" });
  await moved.send("history", me.envelope(moved.bound("history")));
  const kept = ["virga.log", "audit.jsonl"].map((name) => readFileSync(join(folder, name), "utf8"));
  expect([...requester.texts, ...moved.texts, ...kept, radar.stderr, radar.stdout, pushed.stdout].join()).not.toContain(
    "s3cret",
  );
  expect((await command(["config", "push", "--broker", old.url, "--set", "site.name=x"])).stderr).toMatch(
    /roof is offline/,
  );
});

test("a radar that was pushed to a broker is taken back to its embedded one only from its own console", async () => {
  const hub = await startMosquitto();
  const radar = await start(null, scratchFolder(), { "mqtt.embedded_port": 0 });
  const near = await caller(`${radar.page.replace("http", "ws")}mqtt`);
  await near.send("config", me.envelope(near.bound("config", { config: { mqtt: { url: hub.url } } })));
  const rollBack = (requester) => requester.send("rollback", me.envelope(requester.bound("rollback")));
  expect((await rollBack(await caller(hub.url))).message).toMatch(/out of reach/);
  expect((await rollBack(near)).state).toBe("accepted");
});

const KILLS = Number(process.env.VIRGA_KILLS ?? 100);

test(`after each of ${KILLS} kills during pushes, the radar starts on the old config or the new`, {
  timeout: 600_000,
}, async () => {
  const { url } = await startMosquitto();
  const heard = await subscribe(url);
  const outcomes = { old: 0, new: 0 };
  const torment = async (site, lane) => {
    const folder = scratchFolder();
    let radar = await start(url, folder, { "site.id": site, "products.enabled": false });
    const requester = await caller(url, {}, site);
    const startMs = performance.now();
    await requester.send("config", me.envelope(naming(requester, "first")));
    const pushMs = performance.now() - startMs;
    for (let kill = 0; kill < KILLS / 2; kill++) {
      const [{ nonce, config }, name, from] = [requester.config, `push ${kill}`, requester.replies.length];
      await requester.publish("config", me.envelope(naming(requester, name)));
      // Half of the kills come just as the store is written: as the trial starts, and as it ends.
      const chance = uniform(lane, kill);
      if (kill % 2 === 0) await sleep(1.1 * pushMs * chance);
      else
        await until(() => requester.replies.length > from).then(() => sleep(kill % 4 === 1 ? 0 : 450 + 200 * chance));
      radar.child.kill("SIGKILL");
      await radar.exit;
      radar = await start(url, folder, { "site.id": site, "products.enabled": false });
      await until(() => requester.config.nonce !== nonce);
      const wasConfirmed = requester.replies.slice(from).some(({ state }) => state === "accepted");
      expect(wasConfirmed ? [name] : [name, config.site.name]).toContain(requester.config.config.site.name);
      outcomes[requester.config.config.site.name === name ? "new" : "old"]++;
      const seen = heard.radial.length;
      await until(() =>
        heard.radial.slice(seen).some(({ config_revision }) => config_revision === requester.config.revision),
      );
    }
  };
  await Promise.all(["roof", "mast"].map(torment));
  expect(Math.min(outcomes.old, outcomes.new)).toBeGreaterThan(0);
});
