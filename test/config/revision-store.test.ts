import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { RevisionStore } from "../../config/revisions/store.ts";
import { watchedDisk } from "../support/disk.ts";

test("a revision is synced, renamed, and its folder synced, before it counts as stored", async () => {
  const { folder, steps } = watchedDisk();
  await (await RevisionStore.open(folder)).save({ accepted: 1 });
  expect(steps.slice(-3)).toEqual([
    expect.stringMatching(/^sync config.revisions.json.partial of [1-9]/),
    "rename to config/revisions.json",
    "sync config",
  ]);
});

test("the names of damaged revisions, and of a new or a full audit trail, are synced", async () => {
  const { folder, steps } = watchedDisk();
  mkdirSync(join(folder, "config"));
  writeFileSync(join(folder, "config/revisions.json"), "{");
  const store = await RevisionStore.open(folder);
  expect(steps.splice(0)).toEqual([expect.stringMatching(/unreadable$/), "sync config"]);
  await store.audit({});
  expect(steps.at(-1)).toBe("sync .");
  await store.audit({ long: "x".repeat(1 << 20) });
  expect(steps.slice(-2)).toEqual(["rename to audit.jsonl.1", "sync ."]);
});
