import type { Config } from "../../config/schema/index.ts";
import type { KernelName } from "../../dsp/kernels/kernels.ts";
import type { Product } from "./products.ts";
import type { RadialRecord } from "./radial-record.ts";

export const MESSAGE_VERSION = 1;
export const SITE_ID = /^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$/;
export const PRODUCT_TYPES: readonly string[] = [
  "sweep",
  "wind_profile",
  "wind_field",
  "melting_layer",
  "rain",
  "accumulation",
  "spectra",
  "apparent_wind",
] satisfies Product["type"][];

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

export const MOST_TONES = 16;

/** The faults that were found in the samples. Null is one that was not found, or could not be measured. */
export interface InstrumentHealth {
  phase_noise_deg: number | null;
  jitter_db: number | null;
  /** For each channel. */
  imbalance: ({ gain_db: number; skew_deg: number } | null)[];
  /** The strongest first. */
  tones: { frequency_hz: number; power_dbm: number }[];
  interference_share: number;
  noise_rise_db: number | null;
  clip_dbm: number | null;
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
  standby: boolean;
  recording: boolean;
  warnings: string[];
  alarms: { name: string; message: string }[];
  dwells: number;
  radials: number;
  deadline_misses: number;
  shedding: string[];
  shed_radials: number;
  shed_dwells: number;
  blanked_dwells: number;
  lost_dwells: number;
  lost_pulses: number;
  unsent_radials: number;
  unsent_events: number;
  unsent_products: number;
  unused_radials: number;
  unarchived_sweeps: number;
  unrecorded_dwells: number;
  crc_errors: number;
  overflows: number;
  device_faults: number;
  dsp_restarts: number;
  refused_requests: number;
  connections: number;
  sent_bytes: number;
  spool: { messages: number; bytes: number };
  latency_share: Percentiles | null;
  load_share: Percentiles | null;
  stage_share: Partial<Record<string, number>>;
  budget_share: number;
  ring_fill: { dwells: number; radials: number };
  noise_dbm: (number | null)[];
  /** Null until a period has had radials, and in the modes that do not look. Older radars leave it out. */
  instrument?: InstrumentHealth | null;
  cpu_temperature_c: number | null;
  rss_mb: number;
}

/** An alarm, or its clearing. Later releases may add names. */
export interface EventMessage {
  version: number;
  /** The same in a message that is delivered twice, and in no other. */
  id: string;
  time: string;
  name: string;
  state: "raised" | "cleared";
  severity: "warning" | "error";
  message: string;
}

export interface ConfigMessage {
  version: number;
  revision: string;
  /** In the radar's history. 0 is its own config. */
  number: number;
  on_trial: boolean;
  /** What a signed request must name, and what a pushed password is encrypted for. */
  nonce: string;
  seal_key: string;
  /** Without its secrets. */
  config: Config;
}

export interface RadialStamp {
  /** Counts dwells from 0 at each start, so a gap shows a loss anywhere on the way. */
  sequence: number;
  /** Opaque: equal revisions mean equal configs. */
  config_revision: string;
  /** The work left out under overload. Absent when there is none. */
  shed?: string[];
}

export interface RadialMessage extends RadialRecord, RadialStamp {}

/** Each topic under `virga/<site>/`, with its decoded payload. */
export interface Messages {
  status: StatusMessage;
  health: HealthMessage;
  radial: RadialMessage;
  event: EventMessage;
  /** Under `product/<type>`. Later releases may add types. */
  product: Product & { id: string };
  config: ConfigMessage;
}

export const topicOf = (site: string, name: keyof Messages | "request" | "response" | "" = ""): string =>
  `virga/${site}/${name}`;
