import type { Keyed } from "../../config/receivers/description.ts";
import type { Config } from "../../config/schema/index.ts";
import type { PulseCode } from "../../config/waveform.ts";
import type { Dwell } from "../data/dwell.ts";
import type { Radial } from "../data/radial.ts";
import type { Kernels } from "../kernels/kernels.ts";
import type { Pointing } from "../physics/angles.ts";
import type { GateSeries } from "../probe.ts";
import type { RadialProducts } from "../products/radial-products.ts";
import type { Screening } from "../screening/screening.ts";
import type { Lap } from "../stages.ts";

/** From the dwells of one beam to its radials. */
export interface BeamPipeline {
  onNotice: (message: string) => void;
  /** The radial's arrays are valid until the next call. */
  process(dwell: Dwell, lap: Lap): Radial;
  /** The pulses behind a gate of the last radial, where it has more to show than the dwell's own. */
  seriesAt?(rangeM: number): GateSeries | undefined;
  /** Drops what it has learnt from earlier dwells. */
  forget?(): void;
}

/** A live radar's scan as the pipeline will meet it, after the receiver's coherent sums. Directions are those at rest. */
export interface PlannedScan {
  directions: Pointing[];
  cuts: { directions: Pointing[]; pulses: number; prtSeconds: number[]; code: PulseCode | undefined }[];
  coherentSums: Keyed<number> | undefined;
}

/** How a mode's dwells are processed. */
export interface ModeProcessing {
  /** `previous` served this beam under the config before, whose mode may have been another. */
  pipeline(config: Config, kernels: Kernels, previous: BeamPipeline | undefined): BeamPipeline;
  /** What adds fields to each radial. */
  radialProducts?(config: Config, screening: Screening): RadialProducts;
  /** Under overload, its pipeline can be given the nearer gates alone. */
  canShedGates: boolean;
  /** Its moments come from pairs of pulses, so dsp/physics/errors.ts gives their errors. */
  usesPulsePairs: boolean;
  /** Why the scan cannot give what the config asks for: each a key, and the rest of a sentence about it. */
  scanProblems?(config: Config, scan: PlannedScan): Iterable<Keyed<string>>;
}
