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
] as const;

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
