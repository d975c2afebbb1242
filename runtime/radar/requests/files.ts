import { open, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { causeOf } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import { ownNames } from "../../files/own-names.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Results } from "../../messages/requests.ts";
import { EXTENSIONS, storageFolder } from "../storage/folders.ts";

const MOST_LISTED = 1000;

function placesOf(config: Config, stateFolder: string | undefined) {
  return (["archive", "recorder"] as const).flatMap((name) => {
    const folder = storageFolder(config, name, stateFolder);
    return folder ? [{ folder, isOwn: ownNames(config.site.id, EXTENSIONS[name]) }] : [];
  });
}

/** The newest files of the archive and the recorder. */
export async function listFiles(config: Config, stateFolder: string | undefined): Promise<Results["files"]> {
  const found: { folder: string; name: string }[][] = [];
  for (const { folder, isOwn } of placesOf(config, stateFolder))
    found.push(
      (await readdir(folder).catch(() => []))
        .filter((name) => isOwn.test(name))
        .sort()
        .map((name) => ({ folder, name })),
    );
  const files = [];
  for (const { folder, name } of found.flatMap((names) => names.slice(-MOST_LISTED))) {
    const size = await stat(join(folder, name)).then(
      (status) => status.size,
      () => undefined,
    );
    if (size !== undefined) files.push({ name, bytes: size });
  }
  return { files, more: found.flat().length - files.length };
}

/** A piece of one of those files. Only their own form of name is served, so no other file can be reached. */
export async function readPiece(
  config: Config,
  stateFolder: string | undefined,
  name: string,
  offset: number,
): Promise<Results["fetch"]> {
  const place = placesOf(config, stateFolder).find(({ isOwn }) => isOwn.test(name));
  if (!place) throw new Refusal("invalid", "That is not the name of a file in the archive or the recorder.");
  // A piece must cross a capped link well within a request's time.
  const piece = Buffer.alloc(Math.min(config.mqtt.max_bytes_per_s ?? Number.POSITIVE_INFINITY, 192 << 10));
  try {
    const file = await open(join(place.folder, name));
    try {
      const { bytesRead } = await file.read(piece, 0, piece.length, offset);
      return { bytes: (await file.stat()).size, data: piece.toString("base64", 0, bytesRead) };
    } finally {
      await file.close();
    }
  } catch (error) {
    throw new Refusal("failed", `Cannot read ${name}: ${causeOf(error)}.`);
  }
}
