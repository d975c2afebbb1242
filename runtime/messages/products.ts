// The products, as `virga process` writes them and as they go out under `product/<type>`. docs/products.md, profiler.md and modes.md describe each key.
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
  /** Why a height has no wind; 0 where it has one. */
  flags: number[];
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
  /** The cells that have echo and no wind, and why. */
  withheld: { azimuth_deg: number[]; range_m: number[]; flags: number[] };
}

/** Heights are above the antenna. */
export interface MeltingLayer extends Stamp<"melting_layer"> {
  sweep: number;
  bottom_m: number;
  top_m: number;
}

interface RadialRuns {
  time: string;
  azimuth_deg: number;
  runs: number[][];
}

export interface SweepSummary extends Stamp<"sweep"> {
  end_time: string;
  volume: number;
  sweep: number;
  sweep_mode: SweepMode;
  fixed_angle_deg: number;
  radials: number;
  /** Null, unless the sweep is over the limit: then which part of it this is, from 1. */
  part: number | null;
  echo_share: number;
  extinguished_share: number;
  max_dbz: number | null;
  max_rate_mm_per_h: number | null;
  max_pia_db: number | null;
  max_speed_mps: number | null;
  /** Why gates are flagged `suspect`. Each sector is `[from, to]`, clockwise. */
  phase_fault: { kind: "reversed" | "loss"; radials: number; loss_db: number | null; azimuths_deg: number[][] } | null;
  /** Each radial that dealiasing changed, with runs of `[first gate, folds]`. */
  folds: RadialRuns[];
  /** Of the gates whose velocity is the wind's. */
  unknown_fold_share: number;
  /** Each radial with gates whose fold is unknown, with runs of `[first gate, gates]`. */
  unknown_folds: RadialRuns[];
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

export interface BeamProfile extends Stamp<"wind_profile"> {
  method: "dbs";
  start_time: string;
  period_min: number;
  complete: boolean;
  beams: { azimuth_deg: number; elevation_deg: number; dwells: number; silent: boolean }[];
  height_m: number[];
  u_mps: Values;
  v_mps: Values;
  w_mps: Values;
  error_mps: Values;
  residual_mps: Values;
  flags: number[];
  bird_share: Values;
  bird_layers: { bottom_m: number; top_m: number }[];
  consensus: Values;
  snr_db: Values;
  cn2: Values;
  turbulence_mps: Values;
  dissipation_w_per_kg: Values;
  uw_m2_per_s2: Values;
  vw_m2_per_s2: Values;
  virtual_temperature_k: Values;
}

interface AlongBeam {
  azimuth_deg: number;
  elevation_deg: number;
  range_m: number[];
}

export interface Spectra extends Stamp<"spectra">, AlongBeam {
  nyquist_mps: number;
  /** By gate, then by bin from −Nyquist up. */
  over_noise_db: Values[];
}

export interface ApparentWind extends Stamp<"apparent_wind">, AlongBeam {
  right_mps: Values;
  up_mps: Values;
  apparent_u_mps: Values;
  apparent_v_mps: Values;
  fca_right_mps: Values;
  fca_up_mps: Values;
  shear_per_s: Values;
  turbulence_mps: Values;
  dual_beam_shear_per_s: Values;
  dual_beam_turbulence_mps: Values;
}

export type Product =
  | WindProfile
  | BeamProfile
  | Spectra
  | ApparentWind
  | WindField
  | MeltingLayer
  | SweepSummary
  | RainAtPoints
  | Accumulation;
