import { mkdir, open, rename } from "node:fs/promises";
import { dirname } from "node:path";
import { fileError } from "./error.ts";

async function synced(path: string, flags: "w" | "r", text?: string): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    if (text !== undefined) await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** After a power cut at any instant, the file holds the old text or the new. Only its owner can read it. */
export async function replaceFile(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await synced(`${path}.partial`, "w", text);
    await rename(`${path}.partial`, path);
    await synced(dirname(path), "r");
  } catch (error) {
    throw fileError("write", path, error);
  }
}
