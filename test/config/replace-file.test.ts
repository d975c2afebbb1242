import { readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { makeFolderSync, replaceFile } from "../../config/replace-file.ts";
import { systemError, watchedDisk } from "../support/disk.ts";

test("a file is on the disk before it takes its name, and its name before the call returns", async () => {
  const { folder, steps } = watchedDisk();
  await replaceFile(join(folder, "a.json"), "text");
  expect(steps).toEqual(["sync a.json.partial of 4 bytes", "rename to a.json", "sync ."]);
});

test("each folder that is made for a file is synced into its parent", async () => {
  const { folder, steps } = watchedDisk();
  await replaceFile(join(folder, "a/b/c"), "text");
  expect(steps).toEqual(["sync a", "sync .", "sync a/b/c.partial of 4 bytes", "rename to a/b/c", "sync a/b"]);
});

test.each([
  ["an absolute", (path) => path],
  ["a relative", (path) => `./${relative(".", path)}/`],
])("folders made by %s path are synced into their parents, once", (_, spelt) => {
  const { folder, steps } = watchedDisk();
  makeFolderSync(spelt(join(folder, "a/b")));
  makeFolderSync(spelt(join(folder, "a/b")));
  expect(steps).toEqual(["sync a", "sync ."]);
});

test.each([
  ["a.partial", "old"],
  [".", "new"],
])("a failed sync of %s is reported, and the file holds the %s text", async (failing, text) => {
  const disk = watchedDisk();
  const path = join(disk.folder, "a");
  writeFileSync(path, "old");
  disk.beforeSync = (name) => name === failing && Promise.reject(systemError("EIO"));
  await expect(replaceFile(path, "new")).rejects.toThrow(`Cannot write ${path}: input/output error.`);
  expect(readFileSync(path, "utf8")).toBe(text);
});

test("a file system that cannot sync a folder is still written to", async () => {
  const disk = watchedDisk();
  disk.beforeSync = (name) => {
    if (!name.endsWith(".partial")) throw systemError("EINVAL");
  };
  makeFolderSync(join(disk.folder, "a"));
  await replaceFile(join(disk.folder, "a/b/c"), "text");
  expect(readFileSync(join(disk.folder, "a/b/c"), "utf8")).toBe("text");
});
