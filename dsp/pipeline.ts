import type { Config } from "../config/schema/index.ts";
import { type Dwell, middleOf } from "./data/dwell.ts";
import type { Radial } from "./data/radial.ts";
import { COVARIANCE_PLANES, type Kernels, planeLength } from "./kernels/kernels.ts";
import { selectKernels } from "./kernels/select.ts";
import { distinctPrtSeconds, fillPairWeights } from "./moments/pairs.ts";
import { MomentStage } from "./moments/stage.ts";
import { calibratedNoiseDbm } from "./physics/calibration.ts";
import { nyquistMps, wavelengthM } from "./physics/propagation.ts";
import { toDb } from "./physics/units.ts";

/** Enough for every cut of a volume. It bounds memory when a recording's geometry never settles. */
const MAX_PLANS = 64;

/** Tables and buffers for dwells of one shape. */
interface Plan {
  pairWeights: Float32Array;
  covariances: Float32Array;
  moments: MomentStage;
}

/** Dwells in, radials out. The live loop, `virga process` and `virga bench` all run this. */
export class Pipeline {
  readonly #config: Config;
  readonly #kernels: Kernels;
  readonly #plans = new Map<string, Plan>();

  constructor(config: Config, kernels: Kernels = selectKernels(config.processing.kernels).kernels) {
    this.#config = config;
    this.#kernels = kernels;
  }

  /** The radial's arrays are valid until the next call. */
  process(dwell: Dwell): Radial {
    const { pulses, channels, gates } = dwell;
    const { pairWeights, covariances, moments } = this.#planFor(dwell);
    const prtSeconds = distinctPrtSeconds(dwell);
    const nyquist = nyquistMps(wavelengthM(this.#config.radar.frequency_mhz), prtSeconds[0]);
    const noiseDbm = calibratedNoiseDbm(this.#config)
      .slice(0, channels)
      .map((dbm) => (dbm === null ? null : dbm - toDb(dwell.coherentSums ?? 1)));

    const pairs = fillPairWeights(dwell, prtSeconds[0], pairWeights);
    const isPlain = pairs === pulses - 1 && dwell.phaseRad.every((phase) => phase === dwell.phaseRad[0]);
    this.#kernels.covariances(dwell.samples, pulses, channels, gates, isPlain ? null : pairWeights, covariances);
    moments.run(dwell, covariances, noiseDbm, nyquist, pairs);

    return {
      ...middleOf(dwell),
      scan: dwell.scan,
      pulses,
      prtSeconds,
      pulseWidthSeconds: dwell.pulseWidthSeconds,
      nyquistMps: nyquist,
      noiseDbm,
      gates,
      firstGateM: dwell.firstGateM,
      gateSpacingM: dwell.gateSpacingM,
      fields: moments.fields,
      flags: moments.flags,
    };
  }

  #planFor(dwell: Dwell): Plan {
    const key = `${dwell.pulses} ${dwell.channels} ${dwell.gates} ${dwell.firstGateM} ${dwell.gateSpacingM}`;
    let plan = this.#plans.get(key);
    if (!plan) {
      if (this.#plans.size === MAX_PLANS) this.#plans.clear();
      plan = {
        pairWeights: new Float32Array(2 * dwell.pulses),
        covariances: new Float32Array(COVARIANCE_PLANES * planeLength(dwell.gates)),
        moments: new MomentStage(this.#config, this.#kernels, dwell),
      };
      this.#plans.set(key, plan);
    }
    return plan;
  }
}
