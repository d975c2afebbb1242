// Requests and their responses, as docs/remote.md describes them. The console shares this, so it needs nothing of Node.
import type { Change } from "../../config/revisions/changes.ts";
import type { Voltages } from "../../dsp/probe.ts";
import type { Figures } from "./figures.ts";
import type { Accumulation, Spectra } from "./products.ts";

export const MOST_REQUEST_BYTES = 256 << 10;
export const KEY_PREFIX = "ed25519:";

/** A password, encrypted for the radar that published `seal_key`. */
export interface Sealed {
  key: string;
  data: string;
}

/** What each request holds, beside the keys of `Binding`. */
export interface Requests {
  config: { config: object; sealed_password?: Sealed; dry_run?: boolean };
  rollback: { to?: number; dry_run?: boolean };
  history: object;
  transmit: object;
  standby: object;
  record: { seconds: number };
  files: object;
  fetch: { file: string; offset?: number };
  logs: { lines?: number };
  probe: { range_m: number; azimuth_deg?: number; elevation_deg?: number };
  totals: { period_min?: number };
}

export type RequestName = keyof Requests;

/** These only look at the weather, as a subscriber can. */
export const isLook = (name: string): boolean => name === "probe" || name === "totals";

/** What ties a request to one radar, in one state, once. A signed request needs them all. */
export interface Binding {
  id: string;
  name: string;
  site: string;
  revision: string;
  nonce: string;
}

export interface Envelope {
  version: number;
  id: string;
  /** The request as JSON text, which is what is signed. */
  signed: string;
  key: string;
  signature: string;
}

export interface PushResult {
  /** `trial` is final only in standby, where it waits for the transmitter. */
  state: "checked" | "unchanged" | "trial" | "accepted" | "undone";
  revision: string;
  changes: Change[];
  figures?: { before: Figures | null; after: Figures | null };
  /** What is valid, but surely a slip. */
  warnings?: { key: string; problem: string }[];
}

interface HistoryEntry {
  number: number;
  revision: string;
  time: string;
  by: string;
  keys: string[];
  outcome: "trial" | "accepted" | "undone";
  reason?: string;
}

/** One gate's pulses in the first channel, with the moments that were made of them. */
export interface Probe {
  time: string;
  azimuth_deg: number;
  elevation_deg: number;
  range_m: number;
  wavelength_m: number;
  nyquist_mps: number;
  /** The power of a sample of size 1. */
  unit_dbm: number;
  noise_dbm: number | null;
  snr_db: number | null;
  velocity_mps: number | null;
  width_mps: number | null;
  first_gate_m: number;
  gate_spacing_m: number;
  /** Of every gate, unfiltered and uncensored. */
  power_dbm: (number | null)[];
  time_us: number[];
  before: Voltages;
  after: Voltages | null;
  /** A profiler's, of every gate. */
  spectra?: Spectra;
}

export interface Results {
  config: PushResult;
  rollback: PushResult;
  history: { in_force: number; revisions: HistoryEntry[] };
  transmit: { stored: boolean };
  standby: { stored: boolean };
  record: object;
  files: { files: { name: string; bytes: number }[]; more: number };
  fetch: { bytes: number; data: string };
  logs: { lines: string[] };
  probe: { probe: Probe };
  totals: { accumulation: Accumulation };
}

export type RefusalCode = "invalid" | "untrusted" | "stale" | "repeat" | "conflict" | "busy" | "failed";

export interface Reply {
  version: number;
  /** Null if the request had none that could be read. */
  id: string | null;
  ok: boolean;
  /** False while more is to come. */
  final: boolean;
  message: string;
  code?: RefusalCode;
  faults?: { key: string; problem: string }[];
}

export type Response<Name extends RequestName = RequestName> = Reply & Partial<Results[Name]>;

export const toBase64 = (bytes: ArrayBuffer): string => btoa(String.fromCharCode(...new Uint8Array(bytes)));
export const fromBase64 = (text: string) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
