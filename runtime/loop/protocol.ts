// What the three threads say to each other. Samples and gates go through rings, and the rest by message.
import type { ErrorCode } from "../../config/error.ts";
import type { Settings } from "../../config/loading/resolve.ts";
import type { Config } from "../../config/schema/index.ts";
import type { Level } from "../../drivers/gpio/gpio.ts";
import type { Dwell } from "../../dsp/data/dwell.ts";
import type { Radial } from "../../dsp/data/radial.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import type { ShedWork } from "./governor.ts";

export interface ThreadData {
  settings: Settings;
  config: Config;
  dwellRing: SharedArrayBuffer;
  radialRing: SharedArrayBuffer;
  /** Dwells for the recorder, if there is one. */
  recorderRing: SharedArrayBuffer | undefined;
  counters: SharedArrayBuffer;
  signals: SharedArrayBuffer;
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
  shed: ShedWork[];
  /** As shares of the dwell: the time from its arrival to its radial, and the part of that spent on it. */
  latencyShare: number;
  loadShare: number;
}

/** GPIO belongs to the main thread, which answers each request with null or with what went wrong. */
export type LineRequest = { kind: "enable"; isOn: boolean } | { kind: "lines"; steps: [number, Level][] };

export interface LineAnswer {
  id: number;
  failure: string | null;
}

export type ToMain =
  | { kind: "config"; config: Config; kernels: KernelName; warning: string | undefined }
  | { kind: "notice"; message: string }
  | { kind: "fault"; message: string }
  | { kind: "recovery" }
  | { kind: "request"; id: number; request: LineRequest }
  | { kind: "refusal"; code: ErrorCode; message: string }
  | { kind: "end" };
