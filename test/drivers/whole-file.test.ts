import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { WholeFile } from "../../drivers/files/whole-file.ts";
import { systemError, watchedDisk } from "../support/disk.ts";
import { scratchFolder } from "../support/scratch.ts";

test("a file is on the disk before it takes its name, and its name before the commit ends", async () => {
  const { folder, steps } = watchedDisk();
  const file = new WholeFile(join(folder, "a.nc"));
  file.write("text");
  await file.commit();
  expect(steps).toEqual(["sync .a.nc.partial of 4 bytes", "rename to a.nc", "sync ."]);
});

test("a file that cannot be synced leaves the earlier one as it was", async () => {
  const disk = watchedDisk();
  const path = join(disk.folder, "a.nc");
  writeFileSync(path, "old");
  const file = new WholeFile(path);
  file.write("new");
  disk.beforeSync = () => Promise.reject(systemError("ENOSPC"));
  await expect(file.commit()).rejects.toThrow(`Cannot write ${path}: the disk is full.`);
  file.discard();
  expect([readdirSync(disk.folder), readFileSync(path, "utf8")]).toEqual([["a.nc"], "old"]);
});

test.each(["a".repeat(255), "雨".repeat(85), `abc${"🌧".repeat(63)}`])(
  "the longest name has a draft: %#",
  async (name) => {
    const folder = scratchFolder();
    await new WholeFile(join(folder, name)).commit();
    expect(readdirSync(folder)).toEqual([name]);
  },
);
