// What the three threads say to each other. Samples and gates go through rings, and the rest by message.
import type { ErrorCode } from "../../../config/error.ts";
import type { Settings } from "../../../config/loading/resolve.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import type { Radial } from "../../../dsp/data/radial.ts";
import type { KernelName } from "../../../dsp/kernels/kernels.ts";
import type { Stage } from "../../../dsp/stages.ts";
import type { LineRequest } from "../transmitter/transmitter.ts";
import type { ShedWork } from "./governor.ts";
import type { ProbeCatch } from "./probes.ts";

export interface AcquisitionData {
  counters: SharedArrayBuffer;
  signals: SharedArrayBuffer;
}

export interface DspData extends AcquisitionData {
  config: Config;
  dwellRing: SharedArrayBuffer;
  radialRing: SharedArrayBuffer;
  echoMap: ArrayBufferLike;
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
  /** This radial's part of the dwell, and the time that each stage took over it. */
  dwellSeconds: number;
  stageSeconds: Partial<Record<Stage, number>>;
}

/** Scan by this config until `stop` is signalled. */
export type Scan = { kind: "scan"; settings: Settings; config: Config; dwellRing: SharedArrayBuffer };

export type ToAcquisition =
  | Scan
  | { kind: "answer"; id: number; failure: string | null }
  | { kind: "recorder"; ring: SharedArrayBuffer | undefined };

export type FromAcquisition =
  | { kind: "notice"; message: string }
  | { kind: "fault"; message: string }
  | { kind: "recovery" }
  | { kind: "request"; id: number; request: LineRequest }
  | { kind: "halted"; refusal?: { code: ErrorCode; message: string } };

export type FromDsp =
  | { kind: "config"; config: Config; kernels: KernelName; warning: string | undefined }
  | { kind: "notice"; message: string }
  | { kind: "probe"; probe: ProbeCatch }
  | { kind: "end" };
