import { join } from "node:path";
import type { Config } from "../../../config/schema/index.ts";
import type { StorageUser } from "./protocol.ts";

export const EXTENSIONS: Record<StorageUser, string[]> = { archive: ["nc", "h5"], recorder: ["iwrf"] };

/** Where the archive or the recorder writes, if it has anywhere. */
export const storageFolder = (config: Config, user: StorageUser, stateFolder: string | undefined): string | undefined =>
  config[user].folder ?? (stateFolder && join(stateFolder, user === "archive" ? "archive" : "iq"));
