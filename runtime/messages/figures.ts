// What a config means, as `config check` prints it and as the answer to a push carries it.
import type { Cut } from "../../config/schema/scan.ts";

/** What a cut can see, and how well. docs/scanning.md describes each key. */
export interface Sensitivity {
  radar_constant_db: number | null;
  noise_dbm: number | null;
  ranges: { range_km: number; least_dbz: number | null; beam_height_m: number; ground_range_km: number }[];
  errors: Partial<Record<"dbz_db" | "velocity_mps" | "zdr_db" | "phidp_deg" | "kdp_deg_per_km", number>>;
}

/** What one cut means. docs/scanning.md describes each key. */
export interface CutFigures extends Sensitivity {
  type: Cut["type"];
  radials: number;
  blanked_radials: number;
  duration_s: number;
  dwell_ms: number;
  unambiguous_range_km: number;
  last_gate_km: number;
  range_resolution_m: number;
  nyquist_mps: number;
  velocity_resolution_mps: number;
  duty_cycle: number;
  /** Null on the simulator. */
  link_mb_per_s: number | null;
  link_share: number | null;
  radial_bytes: number;
  mqtt_kb_per_s: number;
  dsp_ms: number;
  dsp_share: number;
}

export interface Figures {
  kernels: string;
  volume_s: number;
  cuts: CutFigures[];
}
