import type { GateGeometry } from "../../../dsp/data/dwell.ts";
import type { Pointing } from "../../../dsp/physics/angles.ts";

export const TRUTH_FIELDS = [
  "DBZH",
  "VRADH",
  "WRADH",
  "ZDR",
  "PHIDP",
  "RHOHV",
  "CLUTTER_DBZ",
  "KDP",
  "PIA",
  "DBZH_AC",
  "ZDR_AC",
  "RATE",
  "CONTENT",
  "NONWEATHER_DBZ",
  "NONWEATHER_KIND",
] as const;

/** The bits of CONTENT. NONWEATHER_KIND is the one bit of the strongest that is not weather, or 0. */
export const Content = {
  rain: 1,
  melting: 2,
  snow: 4,
  ground: 8,
  trees: 16,
  tower: 32,
  turbine: 64,
  vehicle: 128,
  aircraft: 256,
  bird: 512,
  insects: 1024,
  sea: 2048,
  sun: 4096,
  radar: 8192,
  link: 16_384,
} as const;

/** What is really in each gate. DBZH is NaN where there is no weather, and CLUTTER_DBZ where there is no ground. */
export type Truth = Record<(typeof TRUTH_FIELDS)[number], Float32Array>;

export interface Beam extends Pointing, GateGeometry {
  /** Since the simulation began. */
  timeSeconds: number;
  /** For each gate, the reflectivity whose echo equals the noise. */
  noiseDbz: Float32Array;
}

/** Writes what a beam meets into `truth`, which starts as NaN throughout. */
export type Scene = (beam: Beam, truth: Truth) => void;
