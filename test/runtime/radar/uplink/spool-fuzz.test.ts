import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Spool } from "../../../../runtime/radar/uplink/spool.ts";
import { seeded } from "../../../fuzz/guard.ts";
import { changedJson, changesIn, rareSplices, spliced } from "../../../fuzz/mutations.ts";
import { scratchFolder } from "../../../support/scratch.ts";

const STORED = { version: 1, topic: "product/wind_profile", payload: '{"version":1}' };

/** What a spool hands on when it starts with that file, and a good one after it. */
async function drainedAfter(folder, bytes) {
  writeFileSync(join(folder, "000000000001.json"), bytes);
  writeFileSync(join(folder, "000000000002.json"), JSON.stringify({ ...STORED, payload: "next" }));
  const spool = new Spool(folder, 1 << 30);
  const messages = [];
  for (let message = await spool.peek(); message; message = await spool.peek()) {
    messages.push(message);
    message.done();
  }
  await spool.save();
  expect([messages.at(-1).payload, messages.length + spool.dropped, spool.bytes, readdirSync(folder)]).toEqual([
    "next",
    2,
    0,
    [],
  ]);
  return messages;
}

test("a damaged file is handed on as a message that a broker can take, or is dropped and counted", async () => {
  const folder = scratchFolder();
  const property = fc.asyncProperty(changesIn(STORED), rareSplices, async (changes, cuts) => {
    for (const { topic, payload } of await drainedAfter(folder, spliced(changedJson(STORED, changes), cuts)))
      expect([topic, payload]).toEqual([expect.stringMatching(/^[\w/-]{1,200}$/), expect.any(String)]);
  });
  await fc.assert(property, seeded(150));
});

test.each([
  ["a wildcard for its topic", { topic: "product/#" }],
  ["a NUL in its topic", { topic: "event\0" }],
  ["more than a spool ever writes", { payload: "x".repeat(33 << 20) }],
])("a file with %s is dropped", async (_, change) => {
  expect((await drainedAfter(scratchFolder(), JSON.stringify({ ...STORED, ...change }))).length).toBe(1);
});
