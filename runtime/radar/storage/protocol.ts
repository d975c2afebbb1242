import type { Config } from "../../../config/schema/index.ts";
import type { Sweep } from "../products/protocol.ts";

/** The two users of the storage thread. Each has a section of the config, a folder and an alarm. */
export type StorageUser = "archive" | "recorder";

export interface Recording {
  config: Config;
  /** Dwells and configs, from the acquisition thread. */
  ring: SharedArrayBuffer;
}

export interface StorageData {
  config: Config;
  folders: Record<StorageUser, string>;
  counters: SharedArrayBuffer;
  /** The one under way when the thread starts. */
  recording: Recording | undefined;
}

/** `record` ends any recording under way, and is done once that one is on the disk. */
export type ToStorage = Sweep | { kind: "record"; recording: Recording | undefined };

/** What came of a sweep, or of a file of I/Q: null, or what went wrong. */
export type FromStorage =
  { kind: "outcome"; user: StorageUser; failure: string | null } | { kind: "warning"; message: string };
