import type { KernelName } from "../../dsp/kernels/kernels.ts";
import type { RadialRecord } from "../records/radial.ts";

export const MESSAGE_VERSION = 1;

export interface StatusMessage {
  version: number;
  state: "online" | "offline";
}

export interface Percentiles {
  p50: number;
  p99: number;
  p999: number;
  max: number;
}

/** Counts run from the start of the process. docs/mqtt.md describes each key. */
export interface HealthMessage {
  version: number;
  time: string;
  uptime_s: number;
  config_revision: string;
  receiver: string;
  /** Null until the DSP thread has started. */
  kernels: KernelName | null;
  warnings: string[];
  dwells: number;
  radials: number;
  deadline_misses: number;
  lost_dwells: number;
  lost_pulses: number;
  unsent_radials: number;
  latency_share: Percentiles | null;
  noise_dbm: (number | null)[];
  rss_mb: number;
}

export interface RadialStamp {
  /** Counts dwells from 0 at each start, so a gap shows a loss anywhere on the way. */
  sequence: number;
  /** Opaque: equal revisions mean equal configs. */
  config_revision: string;
}

export interface RadialMessage extends RadialRecord, RadialStamp {}

/** Each topic under `virga/<site>/`, with its decoded payload. */
export interface Messages {
  status: StatusMessage;
  health: HealthMessage;
  radial: RadialMessage;
}

export const topicOf = (site: string, name: keyof Messages): string => `virga/${site}/${name}`;
