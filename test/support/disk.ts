import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { relative } from "node:path";
import { promisify } from "node:util";
import { onTestFinished, vi } from "vitest";
import { scratchFolder } from "./scratch.ts";

const handle = await fs.promises.open(import.meta.filename);
const FileHandle = Object.getPrototypeOf(handle);
await handle.close();

/**
 * A scratch folder, and the syncs and renames in it. A sync is noted as it ends, with the bytes that its file had as it
 * began; a rename is noted as it begins. `beforeSync` may throw, or hold up a sync that does not block its thread.
 */
export function watchedDisk() {
  const folder = fs.realpathSync(scratchFolder());
  const disk = { folder, steps: [], beforeSync: (_name) => {} };
  const nameOf = (path) => relative(folder, path).replace(/\.[0-9a-f]{8}\.partial$/, ".partial") || ".";
  function begin(descriptor) {
    const [name, status] = [nameOf(fs.readlinkSync(`/proc/self/fd/${descriptor}`)), fs.fstatSync(descriptor)];
    const end = () => disk.steps.push(status.isFile() ? `sync ${name} of ${status.size} bytes` : `sync ${name}`);
    return name.startsWith("..") ? { end() {} } : { end, held: disk.beforeSync(name) };
  }
  async function sync(descriptor) {
    const { held, end } = begin(descriptor);
    await held;
    await promisify(fs.fstat)(descriptor);
    end();
  }
  const renaming = (rename) => (from, to) => {
    if (!nameOf(to).startsWith("..")) disk.steps.push(`rename to ${nameOf(to)}`);
    return rename(from, to);
  };
  const [rename, renameSync] = [renaming(fs.promises.rename), renaming(fs.renameSync)];
  const spies = [
    vi.spyOn(fs, "fsyncSync").mockImplementation((descriptor) => void begin(descriptor).end()),
    vi.spyOn(fs, "fsync").mockImplementation((descriptor, done) => sync(descriptor).then(() => done(null), done)),
    vi.spyOn(FileHandle, "sync").mockImplementation(function () {
      return sync(this.fd);
    }),
    vi.spyOn(fs.promises, "rename").mockImplementation(rename),
    vi.spyOn(fs, "renameSync").mockImplementation(renameSync),
  ];
  syncBuiltinESMExports();
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
    syncBuiltinESMExports();
  });
  return disk;
}

export const systemError = (code) => Object.assign(new Error(code), { code });
