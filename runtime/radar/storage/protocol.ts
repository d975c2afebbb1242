import type { Config } from "../../../config/schema/index.ts";

export interface StorageData {
  config: Config;
  folder: string;
  counters: SharedArrayBuffer;
}

export interface RecorderData extends StorageData {
  /** Dwells and configs, from the acquisition thread. */
  ring: SharedArrayBuffer;
}
