import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { QuotaFolder } from "../../../runtime/files/quota-folder.ts";
import { scratchFolder } from "../../support/scratch.ts";

test("a quota removes our oldest files and our drafts, and nobody else's", () => {
  const path = scratchFolder();
  const others = ["notes.txt", "other_20200101T000000.000Z.nc"];
  for (const name of [...others, "roof_20200101T000000.000Z.nc", ".roof_20200101T000001.000Z.nc.0123abcd.partial"])
    writeFileSync(join(path, name), Buffer.alloc(4e5));
  const folder = new QuotaFolder(path, "roof", ["nc"], 1);
  const written = [1e9, 1e9, 2e9].map((unixSeconds) => {
    const file = folder.claim(unixSeconds, "", "nc", 4e5);
    writeFileSync(file, Buffer.alloc(4e5));
    folder.enter(file);
    return basename(file);
  });
  expect(new Set(written).size).toBe(3);
  expect(readdirSync(path).sort()).toEqual([...others, ...written.slice(1)]);
});
