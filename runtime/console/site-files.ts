import { readdir, readFile } from "node:fs/promises";
import { extname } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { allKeys } from "../../config/catalogue.ts";
import type { KeyHelp } from "./key-help.ts";

const FOLDER = new URL("./site/", import.meta.url);
const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".json": "application/json",
};

export interface SiteFile {
  type: string;
  plain: Buffer;
  gzipped: Buffer;
}

function keysHelp(): KeyHelp[] {
  return [...allKeys().values()]
    .filter(({ name, types }) => !name.includes("[]") && !types.has("object") && name !== "mqtt.password")
    .map(({ name, description, unit, types, options, minimum, maximum }) => ({
      name,
      description,
      unit,
      isText: types.has("string") && !types.has("number") && !types.has("array"),
      isNullable: types.has("null"),
      options: types.has("boolean") ? [true, false] : [...options],
      minimum,
      maximum,
    }));
}

/** The built page by URL path. No path of a request ever reaches the disk. */
export async function loadSiteFiles(): Promise<Map<string, SiteFile>> {
  const files = new Map<string, SiteFile>();
  const add = async (name: string, plain: Buffer) =>
    files.set(name === "index.html" ? "/" : `/${name}`, {
      type: TYPES[extname(name)],
      plain,
      gzipped: await promisify(gzip)(plain, { level: 9 }),
    });
  for (const name of await readdir(FOLDER)) await add(name, await readFile(new URL(name, FOLDER)));
  await add("keys.json", Buffer.from(JSON.stringify(keysHelp())));
  return files;
}
