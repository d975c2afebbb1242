// The products, as `virga process` writes them and as they go out under `product/<type>`. docs/products.md describes each key.
import type { SweepMode } from "../../dsp/data/dwell.ts";

type Values = (number | null)[];

interface Stamp<Type extends string> {
  type: Type;
  version: number;
  time: string;
}

export interface WindProfile extends Stamp<"wind_profile"> {
  method: "vad";
  sweep: number;
  elevation_deg: number;
  height_m: number[];
  u_mps: Values;
  v_mps: Values;
  w_mps: Values;
  divergence_per_s: Values;
  residual_mps: Values;
  error_mps: Values;
  coverage: Values;
}

export interface WindField extends Stamp<"wind_field"> {
  method: "vvp";
  volume: number;
  azimuth_deg: Values;
  range_m: Values;
  height_m: Values;
  u_mps: Values;
  v_mps: Values;
  divergence_per_s: Values;
  residual_mps: Values;
  error_mps: Values;
}

export interface SweepSummary extends Stamp<"sweep"> {
  end_time: string;
  volume: number;
  sweep: number;
  sweep_mode: SweepMode;
  fixed_angle_deg: number;
  radials: number;
  echo_share: number;
  extinguished_share: number;
  max_dbz: number | null;
  max_rate_mm_per_h: number | null;
  max_pia_db: number | null;
  max_speed_mps: number | null;
  /** Each radial that dealiasing changed: its time, and runs of `[first gate, folds]`. */
  folds: { time: string; runs: number[][] }[];
}

export interface RainAtPoints extends Stamp<"rain"> {
  points: { name: string; time: string | null; rate_mm_per_h: number | null }[];
}

export interface Accumulation extends Stamp<"accumulation"> {
  start_time: string;
  period_min: number;
  complete: boolean;
  coverage: number;
  azimuth_step_deg: number;
  range_step_m: number;
  depth_mm: Values[];
  cell_coverage: number[][];
  points: { name: string; depth_mm: number | null; coverage: number }[];
}

export type Product = WindProfile | WindField | SweepSummary | RainAtPoints | Accumulation;
