import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readSettings } from "../../config/loading/resolve.ts";
import { RevisionStore } from "../../config/revisions/store.ts";
import { fallbackOf, stepBack } from "../../runtime/radar/revisions/ledger.ts";
import { revisionOver } from "../../runtime/radar/revisions/start.ts";
import { outcomeOf, seeded } from "../fuzz/guard.ts";
import { changedJson, changesIn, rareSplices, spliced } from "../fuzz/mutations.ts";
import { scratchFolder } from "../support/scratch.ts";

const revision = (number) => ({
  number,
  revision: "abc",
  time: "2025-06-01T12:00:00Z",
  by: "on-call",
  keys: ["waveform.gates"],
  overlay: { waveform: { gates: 100 * number, prt_us: [500, 750] } },
  after: number - 1,
  outcome: "accepted",
});
const STORED = { version: 1, accepted: 2, roughStarts: 0, isStandby: false, revisions: [1, 2].map(revision) };

function storeOf(folder, bytes) {
  rmSync(join(folder, "config"), { recursive: true, force: true });
  mkdirSync(join(folder, "config"));
  writeFileSync(join(folder, "config/revisions.json"), bytes);
  return RevisionStore.open(folder);
}

test("damaged revisions are set aside, or else can be walked back, tried and stored again", async () => {
  const [folder, local] = [scratchFolder(), readSettings({})];
  let kept = 0;
  const property = fc.asyncProperty(changesIn(STORED), rareSplices, async (changes, cuts) => {
    const store = await storeOf(folder, spliced(changedJson(STORED, changes), cuts));
    if (store.damage)
      return void expect([store.damage, store.state.revisions]).toEqual([
        expect.stringMatching(/damaged.*kept as/),
        [],
      ]);
    kept++;
    const tried = [];
    for (let number = store.state.accepted; number > 0; number = fallbackOf(store.state, number)) {
      expect(tried).not.toContain(number);
      tried.push(number);
      outcomeOf(() => revisionOver(local, store.state, number));
    }
    for (const { number } of store.state.revisions)
      expect(stepBack(store.state, number) ?? -Infinity).toBeLessThan(number);
    await store.save({ isStandby: true });
    expect((await RevisionStore.open(folder)).state.isStandby).toBe(true);
  });
  await fc.assert(property, seeded(120));
  expect(kept).toBeGreaterThan(5);
});

test.each([
  ["follow each other in a circle", () => changedJson(STORED, [[["revisions", 0, "after"], "2"]])],
  [
    "are too deep to be copied",
    () => changedJson(STORED, [[["revisions", 0, "overlay", "a"], "[".repeat(9000) + "]".repeat(9000)]]),
  ],
  ["are larger than any that were written", () => JSON.stringify(STORED).padEnd(33 << 20)],
])("revisions that %s are set aside", async (_, bytesOf) => {
  expect((await storeOf(scratchFolder(), bytesOf())).damage).toMatch(/they are damaged/);
});
