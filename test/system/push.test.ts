import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sets, startRadar, subscribe, until } from "../support/cli.ts";
import { caller, command, LIGHT } from "../support/remote.ts";
import { scratchFile, scratchFolder } from "../support/scratch.ts";

async function site(folder = scratchFolder(), values = {}, env = {}) {
  const radar = await startRadar(["--mqtt-port", "0", "--state-dir", folder, ...sets({ ...LIGHT, ...values })], {
    env,
  });
  const [heard, requester] = [await subscribe(radar.url), await caller(radar.url)];
  return {
    radar,
    folder,
    heard,
    requester,
    cli: (...args) => command([...args, "--broker", radar.url, "--site", "roof"]),
    ask: (name, body) => requester.send(name, JSON.stringify(requester.bound(name, body))),
    async moreRadials() {
      const wanted = heard.radial.length + 5;
      await until(() => heard.radial.length >= wanted);
      return heard.radial.at(-1);
    },
    async stop(signal = "SIGTERM") {
      radar.child.kill(signal);
      await radar.exit;
    },
  };
}

test("a push takes effect between two radials, outlives a restart, and can be rolled back", async () => {
  const first = await site();
  await first.moreRadials();
  const got = await first.cli("config", "get");
  const edited = scratchFile(
    "whole.yaml",
    got.stdout.replace("gates: 30", "gates: 2000").replace("gate_spacing_m: 100", "gate_spacing_m: 30"),
  );
  const dry = await first.cli("config", "push", edited, "--dry-run");
  expect(dry.stdout).toMatch(/waveform.gates: 30 → 2000\n.*Last gate: 3.05 → 60.12 km.*Nothing was changed/s);
  expect(first.requester.config.number).toBe(0);

  expect(await first.cli("config", "push", edited)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/passed its trial/),
  });
  const { radial: all } = first.heard;
  const at = all.findIndex(({ flags }) => flags.length === 2000);
  expect(new Set(all.map(({ config_revision, flags }) => `${config_revision} ${flags.length}`)).size).toBe(2);
  expect(all[at]).toMatchObject({
    sweep: all[at - 1].sweep + 1,
    sequence: all[at - 1].sequence + 1,
    azimuth_deg: 10,
    config_revision: first.requester.config.revision,
  });
  // The file still names the revision that it was made from.
  expect(await first.cli("config", "push", edited)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/has moved on to revision/),
  });
  await first.stop("SIGKILL");

  const second = await site(first.folder);
  expect((await second.moreRadials()).flags.length).toBe(2000);
  expect((await second.cli("config", "rollback")).status).toBe(0);
  expect((await second.moreRadials()).flags.length).toBe(30);
  expect((await second.cli("config", "history")).stdout).toMatch(
    / {4}1 .*accepted {2}loopback {2}waveform.gates, .*\n\* {3}2 /,
  );
  const audit = readFileSync(join(first.folder, "audit.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(audit.filter(({ action }) => action === "push")).toMatchObject([
    { version: 1, number: 1, changes: { 0: { to: 2000 } } },
    { number: 2 },
  ]);
});

test("a slip draws a warning, in a dry run and in a push that is taken", async () => {
  const { cli, ask } = await site();
  const { warnings } = await ask("config", { config: { radar: { antenna_gain_db: 3.8 } }, dry_run: true });
  expect(warnings).toEqual([{ key: "radar.antenna_gain_db", problem: expect.stringMatching(/least echo \d+ dBZ/) }]);
  const file = scratchFile(
    "a.yaml",
    "products:\n  rain:\n    points:\n      - {name: dam, azimuth_deg: 9, range_m: 9e4}",
  );
  expect(await cli("config", "push", file)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/passed its trial/),
    stderr: expect.stringMatching(/warning: .*a.yaml:4: products.rain.points.0 \("dam"\) is reached by no beam/),
  });
});

test("each fault is named by its key, and by its line in the engineer's file", async () => {
  const { cli, ask, requester } = await site();
  expect(await cli("config", "push", scratchFile("a.yaml", "site: {name: x}\nwaveform:\n  pulse: 3"))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/a.yaml:3: waveform.pulse is not a key. The nearest is waveform.pulses/),
  });
  const keysOf = async (config) =>
    (await ask("config", { config })).faults.map(({ key, problem }) => `${key} ${problem.slice(0, 12)}`);
  const locked = {
    transmitter: { max_duty_cycle: 1 },
    archive: { folder: "/x" },
    receiver: { spi: { device: "/dev/spidev1.0" } },
    remote: { trusted_keys: [{ name: "x", key: `ed25519:${"A".repeat(43)}=` }] },
  };
  expect(await keysOf(locked)).toEqual([
    "receiver.spi.device is part of t",
    "transmitter.max_duty_cycle is a limit o",
    "archive.folder is a path, s",
    "remote.trusted_keys is part of w",
  ]);
  expect(await keysOf({ waveform: { pulse_width_us: 9 } })).toEqual(["waveform.pulse_width_us makes a duty"]);
  expect(await keysOf({ loop: { budget_share: 0.0001 } })).toEqual(["waveform.gates makes proces"]);
  expect(requester.config.number).toBe(0);
});

test("junk is refused with its cause, or dropped in a flood, and no dwell is disturbed", async () => {
  const { requester, heard, moreRadials, ask } = await site();
  for (const [payload, message] of [
    ["{", /not JSON/],
    ["[]", /object with an id/],
    ["[".repeat(1e5), /nested deeper than 18/],
    [Buffer.alloc(3e6), /over the limit of 256 KiB/],
    ['{"id":"a","config":7}', /config is wrong/],
    ['{"id":"b","config":{"__proto__":{"x":1}}}', /__proto__ is not a key/],
    ['{"id":"c","config":{"mqtt":{"password":"hunter2"}}}', /must be sealed/],
    ['{"id":"c","config":{}}', /has come before/],
    ['{"id":"d","site":"other","config":{}}', /another site/],
  ]) {
    expect(await requester.send("config", payload)).toMatchObject({
      ok: false,
      message: expect.stringMatching(message),
    });
  }
  await Promise.all(Array.from({ length: 1000 }, () => requester.publish("config", "junk")));
  await until(() => heard.health.at(-1)?.refused_requests > 1000);
  expect(requester.replies.length).toBeLessThan(100);
  await moreRadials();
  expect((await ask("history")).ok).toBe(true);
  expect(heard.radial.every(({ sequence }, at) => sequence === heard.radial[0].sequence + at)).toBe(true);
  expect(heard.health.at(-1)).toMatchObject({ lost_dwells: 0, shed_radials: 0 });
});

test.each([
  [
    "a wrong broker address",
    { mqtt: { url: "mqtt://127.0.0.1:1" } },
    /broker at .* was not reached: connection refused/,
  ],
  ["a scene that cannot be read", { simulator: { scene: "cfradial" } }, /missing.nc/],
  ["a config that kills the DSP thread", { site: { name: "poison" } }, /DSP thread stopped/],
])("%s is undone by the radar itself, which says why", async (_, config, message) => {
  const env = { NODE_OPTIONS: `--import ${new URL("../support/poison.mjs", import.meta.url)}` };
  const { ask, requester, heard, moreRadials } = await site(
    undefined,
    { "simulator.cfradial.file": "missing.nc" },
    env,
  );
  const { revision } = requester.config;
  expect(await ask("config", { config })).toMatchObject({
    ok: false,
    state: "undone",
    message: expect.stringMatching(message),
  });
  expect((await moreRadials()).config_revision).toBe(revision);
  expect(heard.event.find(({ name }) => name === "config").message).toMatch(message);
});

test("standby stops the radar, across a restart, and a push then waits for its trial", async () => {
  const first = await site();
  await first.moreRadials();
  expect((await first.cli("standby")).status).toBe(0);
  await first.stop();
  const { ask, cli, heard, requester, moreRadials } = await site(first.folder);
  expect(await ask("config", { config: { waveform: { gates: 31 } } })).toMatchObject({ ok: true, state: "trial" });
  expect([heard.radial.length, heard.health.at(-1).standby, requester.config.on_trial]).toEqual([0, true, true]);
  expect((await cli("transmit")).status).toBe(0);
  expect((await moreRadials()).flags.length).toBe(31);
  await until(() => !requester.config.on_trial);
});

test("I/Q is recorded on request, and files and logs are fetched", async () => {
  const { cli, ask, folder } = await site(undefined, { "waveform.gates": 200 });
  expect((await cli("record", "1.5")).status).toBe(0);
  const { name, bytes } = await until(async () => (await ask("files")).files[0]);
  expect(bytes).toBeGreaterThan(1e6);
  const out = join(scratchFolder(), "copy.iwrf");
  expect((await cli("fetch", name, "--out", out)).status).toBe(0);
  expect(readFileSync(out).equals(readFileSync(join(folder, "iq", name)))).toBe(true);
  for (const file of ["../config/revisions.json", `../iq/${name}`])
    expect((await ask("fetch", { file })).message).toMatch(/not the name of a file/);
  expect((await cli("logs", "--lines", "500")).stdout).toMatch(/"request":"record"/);
});

const STORED = (more) => ({
  version: 1,
  accepted: 2,
  roughStarts: null,
  isStandby: false,
  revisions: [1, 2, 3].map((number) => ({
    number,
    revision: "",
    time: "",
    by: "",
    keys: [],
    after: number - 1,
    overlay: { site: { name: `r${number}` } },
    outcome: number < 3 ? "accepted" : "undone",
  })),
  ...more,
});

test.each([
  ["version 1 of the store", STORED({}), "r2", undefined],
  [
    "a trial that was cut off",
    JSON.stringify(STORED({})).replace("undone", "trial"),
    "r2",
    /3 was undone: .* stopped during its trial/,
  ],
  ["a crash loop", STORED({ roughStarts: 5 }), "r1", /2 was undone: .* 5 times in a row/],
  [
    "a revision that no longer fits",
    JSON.stringify(STORED({})).replace('{"site":{"name":"r2"}}', '{"waveform":{"pulse_width_us":9}}'),
    "r1",
    /2 does not fit/,
  ],
  ["a damaged store", '{"version":1,"acc', "", /cannot be read.*kept as/],
])("after %s the radar starts on a config that works", async (_, stored, name, message) => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "config"));
  writeFileSync(join(folder, "config/revisions.json"), typeof stored === "string" ? stored : JSON.stringify(stored));
  const { requester, heard, moreRadials } = await site(folder);
  await moreRadials();
  expect(requester.config.config.site.name).toBe(name);
  expect(heard.health.at(-1).alarms.flatMap((alarm) => (alarm.name === "config" ? [alarm.message] : []))).toEqual(
    message ? [expect.stringMatching(message)] : [],
  );
});

test("keygen keeps its key private, prints the config that trusts it, and overwrites nothing", async () => {
  const out = join(scratchFolder(), "my.key");
  const { stdout } = await command(["keygen", "--out", out, "--name", "007"]);
  expect(statSync(out).mode & 0o777).toBe(0o600);
  expect((await command(["config", "check", scratchFile("a.yaml", stdout), "--json"])).stdout).toMatch(
    /"name": "007",\s+"key": "ed25519:/,
  );
  expect((await command(["keygen", "--out", out])).stderr).toMatch(/exists/);
});
