// What the three threads say to each other. Samples and gates go through rings, and the rest by message.
import type { ErrorCode } from "../../config/error.ts";
import type { Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../../dsp/data/dwell.ts";
import type { Radial } from "../../dsp/data/radial.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";

export interface ThreadData {
  settings: Settings;
  config: Config;
  dwellRing: SharedArrayBuffer;
  radialRing: SharedArrayBuffer;
  counters: SharedArrayBuffer;
}

export interface QueuedDwell {
  kind: "dwell";
  dwell: Dwell;
  sequence: number;
  /** When its last sample was in, on the system's monotonic clock. */
  arrivalSeconds: number;
}

/** Configs travel in line with dwells, so no radial mixes two. */
export type ToDsp = QueuedDwell | { kind: "config"; config: Config } | { kind: "end" };

export interface FinishedRadial {
  radial: Radial;
  sequence: number;
  configRevision: string;
  /** From the dwell's arrival to its radial, as a share of the dwell. */
  latencyShare: number;
}

export type ToMain =
  | { kind: "config"; config: Config; kernels: KernelName; warning: string | undefined }
  | { kind: "notice"; message: string }
  | { kind: "refusal"; code: ErrorCode; message: string }
  | { kind: "end" };
