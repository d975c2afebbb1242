import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { getPriority } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readIwrf } from "../../drivers/index.ts";
import { ROOT, sets, startRadar, subscribe, until } from "../support/cli.ts";
import { command, LIGHT } from "../support/remote.ts";
import { scratchFolder } from "../support/scratch.ts";

/** A radar whose I/Q takes that long to sync. */
async function startOnSlowCard(syncMs, values) {
  const state = scratchFolder();
  const env = { NODE_OPTIONS: `--import ${ROOT}test/support/slow-card.mjs`, SLOW_CARD_MS: String(syncMs) };
  const radar = await startRadar(["--mqtt-port", "0", "--state-dir", state, ...sets({ ...LIGHT, ...values })], { env });
  const heard = await subscribe(radar.url);
  const names = (folder = "iq") => (existsSync(join(state, folder)) ? readdirSync(join(state, folder)).sort() : []);
  return {
    radar,
    heard,
    state,
    names,
    /** The name that the first draft is to have. */
    firstDraft: async () => (await until(() => names()[0])).slice(1, -".01234567.partial".length),
    dwells: () =>
      names().flatMap((name) => [...readIwrf(join(state, "iq", name))].filter(({ kind }) => kind === "dwell")).length,
    async tell(...args) {
      const { status, stderr } = await command([...args, "--broker", radar.url, "--site", "roof"]);
      expect(status, stderr).toBe(0);
    },
    async stop() {
      radar.child.kill();
      expect(await radar.exit).toBe(0);
      await until(() => heard.status.at(-1)?.state === "offline");
      expect(heard.event.filter(({ name }) => name === "recorder" || name === "archive")).toEqual([]);
      return heard.health.at(-1);
    },
  };
}

test("a push while a recording is being flushed keeps it, and the archive and the recorder go on", async () => {
  const site = await startOnSlowCard(12_000, { "recorder.enabled": true, "archive.formats": ["cfradial", "odim"] });
  const first = await site.firstDraft();
  await site.tell("config", "push", "--set", "waveform.gates=40");
  const archived = site.names("archive").length;
  await until(() => site.names("archive").length > archived + 4);
  const health = await site.stop();
  expect(site.names()).toEqual([first, expect.stringMatching(/^roof_.*\.iwrf$/)]);
  expect(health).toMatchObject({ unrecorded_dwells: 0 });
  expect(site.dwells()).toBe(health.dwells);
}, 120_000);

test("a second record right after the first keeps both", async () => {
  const site = await startOnSlowCard(8000, {});
  await site.tell("record", "1");
  const first = await site.firstDraft();
  await until(() => site.radar.stderr.includes("slow sync"));
  await site.tell("record", "1");
  await until(() => site.names().filter((name) => name.endsWith(".iwrf")).length === 2);
  expect(site.names()[0]).toBe(first);
  expect(await site.stop()).toMatchObject({ unrecorded_dwells: 0 });
});

test("a stop waits for a flush that takes over 10 s", async () => {
  const site = await startOnSlowCard(12_000, { "recorder.enabled": true });
  const first = await site.firstDraft();
  await site.stop();
  expect(site.names()).toEqual([first]);
});

test("the archive and the recorder share a thread, which loads HDF5 only for the archive and ends without work", async () => {
  const site = await startOnSlowCard(0, { "recorder.enabled": true, "recorder.file_s": 0.5 });
  const said = (text) => site.radar.stderr.split(text).length - 1;
  await until(() => site.names().length > 3 && site.heard.product.length > 1);
  expect([said("storage thread starts"), said("loads h5wasm")]).toEqual([1, 0]);
  await site.tell("config", "push", "--set", "archive.formats=[cfradial]");
  await until(() => site.names("archive").length > 1);
  expect([said("storage thread starts"), said("loads h5wasm")]).toEqual([1, 1]);

  const threads = () =>
    Number(/Threads:\s+(\d+)/.exec(readFileSync(`/proc/${site.radar.child.pid}/status`, "utf8"))[1]);
  const before = threads();
  await site.tell("config", "push", "--set", "archive.formats=[]", "--set", "recorder.enabled=false");
  await until(() => threads() < before);
  await site.stop();
}, 120_000);

test("the archive alone gives way to the loop, and a recording does not", async () => {
  // With sweeps far apart, the recording begins between two.
  const cuts = [{ type: "ppi", elevation_deg: 1, step_deg: 1 }];
  const site = await startOnSlowCard(0, { "archive.formats": ["cfradial"], "scan.cuts": cuts });
  const { pid } = site.radar.child;
  const lowered = () => readdirSync(`/proc/${pid}/task`).filter((id) => getPriority(Number(id)) > getPriority(pid));
  await until(() => site.names("archive").some((name) => name.endsWith(".nc")));
  // The other is the products thread.
  expect(lowered().length).toBe(2);
  await site.tell("record", "3");
  await site.firstDraft();
  expect(lowered().length).toBe(1);
  await until(() => lowered().length === 2);
}, 120_000);

test.each([
  ["archive", "archive", "recorder", "iq"],
  ["recorder", "iq", "archive", "archive"],
])("a fault of the %s raises its alarm alone", async (broken, brokenFolder, sound, soundFolder) => {
  const file = join(scratchFolder(), brokenFolder);
  writeFileSync(file, "in the way");
  const both = { "recorder.enabled": true, "recorder.file_s": 0.5, "archive.formats": ["cfradial"] };
  const site = await startOnSlowCard(0, { ...both, [`${broken}.folder`]: file });
  const raised = () => site.heard.health.at(-1)?.alarms.map(({ name }) => name) ?? [];
  await until(() => raised().includes(broken));
  const written = site.names(soundFolder).length;
  await until(() => site.names(soundFolder).length > written + 3);
  expect(
    site.heard.event.filter(({ name, state }) => name === sound || (name === broken && state !== "raised")),
  ).toEqual([]);
});
