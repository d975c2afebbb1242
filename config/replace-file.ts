// Changes to files and folders that outlast a power cut. A name is part of its folder, so a new name needs that folder synced.
import { closeSync, fsyncSync, mkdirSync, openSync } from "node:fs";
import { mkdir, open, rename } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { fileError, systemCodeOf } from "./error.ts";

/** Some file systems cannot sync a folder, and a folder may take files without being readable. */
function ignoreUnsyncable(error: unknown): void {
  if (!["EINVAL", "ENOTSUP", "EACCES"].includes(systemCodeOf(error) ?? "")) throw error;
}

async function synced(path: string, flags: "w" | "r", text?: string): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    if (text !== undefined) await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
}

export const syncFolder = (folder: string): Promise<void> => synced(folder, "r").catch(ignoreUnsyncable);

/** The folders that gained a name when `folder` was made. `firstMade` is what a recursive mkdir returns. */
function* parentsOf(folder: string, firstMade: string | undefined): Generator<string> {
  for (let made = folder; firstMade !== undefined && made.length >= firstMade.length; made = dirname(made))
    yield dirname(made);
}

async function makeFolder(path: string): Promise<void> {
  const folder = resolve(path);
  for (const parent of parentsOf(folder, await mkdir(folder, { recursive: true }))) await syncFolder(parent);
}

/** Makes a folder and those above it. It waits for the disk only if it has made one. */
export function makeFolderSync(path: string): void {
  const folder = resolve(path);
  for (const parent of parentsOf(folder, mkdirSync(folder, { recursive: true }))) {
    let descriptor: number | undefined;
    try {
      descriptor = openSync(parent, "r");
      fsyncSync(descriptor);
    } catch (error) {
      ignoreUnsyncable(error);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
}

/** Within one folder. */
export async function renameDurably(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

/** After a power cut at any instant, the file holds the old text or the new. Only its owner can read it. */
export async function replaceFile(path: string, text: string): Promise<void> {
  try {
    await makeFolder(dirname(path));
    await synced(`${path}.partial`, "w", text);
    await renameDurably(`${path}.partial`, path);
  } catch (error) {
    throw fileError("write", path, error);
  }
}
