import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../data/dwell.ts";
import { GateFlag, type Radial } from "../data/radial.ts";
import {
  type Kernels,
  MOMENT_PARAMETERS,
  MOMENTS,
  MomentParameter as P,
  planeLength,
  SINGLE_CHANNEL_MOMENTS,
} from "../kernels/kernels.ts";
import { fillDbzOverDbm } from "../physics/calibration.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../physics/units.ts";
import { falseAlarmSnr, falseAlarmSqi } from "./detection.ts";

const NEED_NOISE = ["DBTH", "DBZH", "SNRH", "WRADH", "ZDR", "RHOHV"] as const;

/** Turns covariances into calibrated, censored fields, for dwells of one shape. */
export class MomentStage {
  readonly fields: Radial["fields"] = {};
  readonly flags: Uint16Array;
  readonly #config: Config;
  readonly #kernels: Kernels;
  readonly #parameters = new Float32Array(MOMENT_PARAMETERS);
  readonly #dbzOverDbm: Float32Array;
  readonly #moments: Float32Array;
  readonly #paddedFlags: Uint16Array;
  readonly #uncalibratedGates: number[];

  constructor(config: Config, kernels: Kernels, shape: Dwell) {
    const { calibration, processing } = config;
    const plane = planeLength(shape.gates);
    this.#config = config;
    this.#kernels = kernels;
    this.#moments = new Float32Array(MOMENTS.length * plane);
    this.#paddedFlags = new Uint16Array(plane);
    this.flags = this.#paddedFlags.subarray(0, shape.gates);
    this.#dbzOverDbm = new Float32Array(plane);
    fillDbzOverDbm(config, shape, this.#dbzOverDbm);
    this.#uncalibratedGates = [...this.flags.keys()].filter((gate) => Number.isNaN(this.#dbzOverDbm[gate]));

    this.#parameters[P.zdrCorrectionDb] = calibration.zdr_correction_db;
    this.#parameters[P.systemPhaseCos] = Math.cos(calibration.system_phidp_deg * RAD_PER_DEG);
    this.#parameters[P.systemPhaseSin] = Math.sin(calibration.system_phidp_deg * RAD_PER_DEG);
    this.#parameters[P.keepSaturated] = processing.saturated_gates === "keep" ? 1 : 0;
    const leastSnr = falseAlarmSnr(shape.pulses, processing.false_alarm_rate);
    MOMENTS.slice(0, shape.channels === 2 ? undefined : SINGLE_CHANNEL_MOMENTS).forEach((name, index) => {
      this.fields[name] = this.#moments.subarray(index * plane, index * plane + shape.gates);
      this.#parameters[P.minSnr + index] = Math.max(fromDb(processing.thresholds[name].snr_db), leastSnr);
    });
  }

  /** `pairs` is the number of pulse pairs in the lag product. */
  run(dwell: Dwell, covariances: Float32Array, noiseDbm: (number | null)[], nyquistMps: number, pairs: number): void {
    const { processing } = this.#config;
    const parameters = this.#parameters;
    const unitPowerDbm = 2 * toDb(dwell.sampleScale);
    const [noiseH, noiseV = noiseH] = noiseDbm;
    const isNoiseKnown = noiseH !== null && noiseV !== null;
    parameters[P.noiseH] = isNoiseKnown ? fromDb(noiseH - unitPowerDbm) : 0;
    parameters[P.noiseV] = isNoiseKnown ? fromDb(noiseV - unitPowerDbm) : 0;
    parameters[P.unitPowerDbm] = unitPowerDbm + (dwell.lossDb ?? 0);
    parameters[P.nyquistMps] = nyquistMps;
    parameters[P.clipLevel] = dwell.clipLevel;
    // Without a noise level, only coherence tells an echo from noise.
    const leastSqi = isNoiseKnown ? 0 : falseAlarmSqi(pairs, processing.false_alarm_rate);
    for (let index = 0; index < MOMENTS.length; index++) {
      parameters[P.minSqi + index] = Math.max(processing.thresholds[MOMENTS[index]].sqi, leastSqi);
    }

    const { channels, gates } = dwell;
    this.#kernels.moments(covariances, channels, gates, parameters, this.#dbzOverDbm, this.#moments, this.#paddedFlags);

    for (const gate of this.#uncalibratedGates) this.flags[gate] |= GateFlag.uncalibrated;
    if (isNoiseKnown) return;
    for (const name of NEED_NOISE) this.fields[name]?.fill(Number.NaN);
    for (let gate = 0; gate < gates; gate++) this.flags[gate] |= GateFlag.uncalibrated;
  }
}
