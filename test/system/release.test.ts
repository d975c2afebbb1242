// Each release's promises: every name that it offered is still offered, and what it stored opens whole.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, readRecords, sets, startRadar, subscribe, until, virga } from "../support/cli.ts";
import { caller, command, engineer } from "../support/remote.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startMosquitto } from "./support.ts";

const RELEASED = process.env.VIRGA_RELEASED ?? join(ROOT, "../shared/released");
const releases = readdirSync(RELEASED).filter((name) => existsSync(join(RELEASED, name, "interface.json")));

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const missing = (promised, offered) => promised.filter((name) => !offered.includes(name));
const keysOf = (name, objects) => objects.flatMap(Object.keys).map((key) => `${name}.${key}`);
const floatsOf = (base64) => [...new Float32Array(Uint8Array.from(Buffer.from(base64, "base64")).buffer)];

/** `a.b`, `a.list[].c` and `a.choice=value`, from a JSON Schema. */
function namesIn(schema, key = "") {
  const values = [...(schema.enum ?? []), ...("const" in schema ? [schema.const] : [])];
  return [
    ...values.map((value) => `${key}=${value}`),
    ...[...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].flatMap((choice) => namesIn(choice, key)),
    ...(schema.items ? namesIn(schema.items, `${key}[]`) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => {
      const path = key ? `${key}.${name}` : name;
      return [path, ...namesIn(inner, path)];
    }),
  ];
}

test("there is a release to hold", () => expect(releases).toContain("59703f5"));

describe.each(releases)("release %s", (release) => {
  const [promised, stored] = [readJson(RELEASED, release, "interface.json"), join(RELEASED, release, "state")];
  const filesIn = (folder) => readdirSync(join(stored, folder)).sort();

  /** The radar, on a copy of the release's state. Its broker has a subscriber before the spool is sent. */
  async function upgraded() {
    const [state, broker, key] = [join(scratchFolder(), "state"), await startMosquitto(), engineer()];
    execFileSync("cp", ["-r", "--no-preserve=mode", stored, state]);
    const heard = await subscribe(broker.url);
    const link = sets({ "mqtt.url": broker.url, "remote.trusted_keys": [key.trusted] });
    await startRadar(["--config", join(RELEASED, release, "radar.yaml"), "--state-dir", state, ...link]);
    const client = await caller(broker.url);
    await until(() => heard.radial.length > 0);
    return { state, heard, client, ask: (name, body) => client.send(name, key.envelope(client.bound(name, body))) };
  }

  test("this test knows every part of the interface", () => {
    expect(Object.keys(promised)).toEqual(["commands", "config", "exports", "fields", "records", "topics"]);
  });

  test("its commands take its flags", async () => {
    const offered = [];
    for (const words of new Set(promised.commands.map((name) => name.replace(/ ?--.*/, "")))) {
      const { status, stdout } = await command([...words.split(" ").filter(Boolean), "--help"]);
      // An unknown command would show its parent's help.
      expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: virga ${words}`)]);
      for (const [, flag] of stdout.matchAll(/^ {2}(?:-\w, )?(--[\w-]+)/gm)) offered.push(`${words} ${flag}`.trim());
    }
    expect(missing(promised.commands, offered)).toEqual([]);
  });

  test("its config keys take its values", () => {
    expect(missing(promised.config, namesIn(JSON.parse(virga("config", "schema").stdout)))).toEqual([]);
  });

  test("its exports are there, by the package's own name", () => {
    const program = `for (const path of process.argv.slice(1))
      for (const name in await import("virga" + path.slice(1))) console.log(path, name);`;
    const paths = new Set(promised.exports.map((name) => name.split(" ")[0]));
    const printed = execFileSync(process.execPath, ["--input-type=module", "-e", program, ...paths], { cwd: ROOT });
    expect(missing(promised.exports, String(printed).split("\n"))).toEqual([]);
  });

  test("its fields and the keys of its records are written", () => {
    const [recording, out] = ["a.iwrf", "a.jsonl"].map((name) => join(scratchFolder(), name));
    const config = ["--config", join(RELEASED, release, "radar.yaml")];
    expect(virga("simulate", ...config, "--out", recording).status).toBe(0);
    expect(virga("process", recording, ...config, "--out", out).status).toBe(0);
    const records = ["radial", "sweep"].flatMap((type) => keysOf(type, readRecords(out, type)));
    expect(missing(promised.records, records)).toEqual([]);
    const fields = readRecords(out).flatMap((radial) => Object.keys(radial.fields));
    expect(missing(promised.fields, fields)).toEqual([]);
  });

  test("the keys of its topics are published", async () => {
    const { heard } = await upgraded();
    const topics = ["config", "health", "status"].flatMap((name) => keysOf(name, heard[name].slice(-1)));
    expect(missing(promised.topics, topics)).toEqual([]);
  });

  test("its revisions are in force, can be rolled back, and its audit trail goes on", async () => {
    const { state, heard, client, ask } = await upgraded();
    const { accepted, revisions } = readJson(stored, "config/revisions.json");
    const overlayOf = (wanted) => revisions.find(({ number }) => number === wanted).overlay;
    expect(client.config).toMatchObject({ number: accepted, on_trial: false, config: overlayOf(accepted) });
    expect(heard.health.at(-1).alarms.filter(({ name }) => ["config", "standby"].includes(name))).toEqual([]);
    expect((await ask("history")).revisions).toMatchObject(revisions.map(({ overlay, after, ...entry }) => entry));

    const { after, keys } = revisions.find(({ number }) => number === accepted);
    expect(await ask("rollback")).toMatchObject({ state: "accepted", changes: keys.map((key) => ({ key })) });
    expect(client.config.config).toMatchObject(overlayOf(after));
    const [before, now] = [stored, state].map((folder) => readFileSync(join(folder, "audit.jsonl"), "utf8"));
    expect([now.slice(0, before.length), now.slice(before.length)]).toEqual([before, expect.stringMatching(/"push"/)]);
  });

  test("its spool is delivered in order, and its open period of rain is published", async () => {
    const { state, heard } = await upgraded();
    const spooled = filesIn("spool/products").map((name) =>
      JSON.parse(readJson(stored, "spool/products", name).payload),
    );
    await until(() => heard.product.length >= spooled.length);
    expect(heard.product.slice(0, spooled.length)).toEqual(spooled);

    const [{ startSeconds, depthsMm, coveredSeconds }] = readJson(stored, "accumulation.json").periods;
    const rain = await until(() =>
      heard.product.find(
        ({ type, start_time }) => type === "accumulation" && Date.parse(start_time) === 1000 * startSeconds,
      ),
    );
    const seen = coveredSeconds.map(floatsOf);
    const depths = depthsMm.map((row, ray) => floatsOf(row).map((mm, cell) => (seen[ray][cell] > 0 ? mm : null)));
    expect(Math.max(...depths.flat())).toBeGreaterThan(0.05);
    expect(rain.depth_mm).toEqual(depths.map((row) => row.map((mm) => (mm === null ? null : expect.closeTo(mm, 2)))));
    expect(readdirSync(state, { recursive: true }).filter((name) => name.endsWith(".unreadable"))).toEqual([]);
  });

  test("its archive and its recording are listed, served and read", async () => {
    const { ask } = await upgraded();
    const { files } = await ask("files");
    for (const folder of ["archive", "iq"]) {
      for (const name of filesIn(folder)) {
        const bytes = readFileSync(join(stored, folder, name));
        expect(files).toContainEqual({ name, bytes: bytes.length });
        const pieces = [];
        for (let offset = 0; offset < bytes.length; offset += pieces.at(-1).length)
          pieces.push(Buffer.from((await ask("fetch", { file: name, offset })).data, "base64"));
        expect(Buffer.concat(pieces).equals(bytes)).toBe(true);
      }
    }
    const out = join(scratchFolder(), "a.jsonl");
    expect(virga("process", join(stored, "iq", filesIn("iq")[0]), "--out", out).status).toBe(0);
    expect(readRecords(out).map(({ pulses, fields }) => [pulses, fields.DBZH.length])).toEqual(
      Array(35).fill([64, 40]),
    );
    const [cfradial, odim] = [".nc", ".h5"].map((extension) => {
      const name = filesIn("archive").find((each) => each.endsWith(extension));
      expect(virga("process", join(stored, "archive", name), "--out", out).status).toBe(0);
      return readRecords(out).map(({ azimuth_deg, fields }) => [azimuth_deg, fields.DBZH, fields.DBTH, fields.VRADH]);
    });
    expect(cfradial).toHaveLength(180);
    expect(odim).toEqual(cfradial);
  });
});
