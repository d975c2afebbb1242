import type { Pointing } from "../../dsp/physics/angles.ts";
import type { Track } from "./track.ts";

/** Whether a movement has ended. */
export type IsDone = () => boolean;

/** A turn about one axis. Azimuths are not wrapped, so `toDeg` may pass 360. */
export interface Arc {
  axis: keyof Pointing;
  fromDeg: number;
  toDeg: number;
  /** The angle of the other axis. */
  heldDeg: number;
  stepDeg: number;
}

/** A stretch of a sweep that needs no reversal. The radar is silent on the approach, and transmits on the run. */
export interface Leg {
  approach(): IsDone;
  run(): IsDone;
}

export interface Antenna {
  /** Measured angles. An antenna without them is wherever it was aimed. */
  readonly track?: Track;
  /** Reads the angles. It is called every few milliseconds, and throws if the antenna has failed. */
  poll?(): void;
  /** Starts to point the beam. An antenna that cannot be pointed lacks it. */
  aim?(beam: Pointing): Promise<IsDone>;
  /** How to turn through an arc. An antenna without it steps from beam to beam. */
  legs?(arc: Arc): Leg[];
  /** How much weaker weather is in that direction than the calibration assumes. */
  lossDb?(beam: Pointing): number;
  close?(): void;
}
