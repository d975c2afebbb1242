import { type ConfigSources, readSettings } from "../config/loading/resolve.ts";
import type { Acquired } from "./receiver/source.ts";
import { IwrfReader } from "./recordings/iwrf/reader.ts";

export type { Acquired, Notice } from "./receiver/source.ts";
export { IwrfWriter } from "./recordings/iwrf/writer.ts";

/** Streams an IWRF recording. Its metadata goes over the preset, and `sources`' file and assignments over that. */
export const readIwrf = (path: string, sources: ConfigSources = {}): Iterable<Acquired> =>
  new IwrfReader(path, readSettings(sources));
