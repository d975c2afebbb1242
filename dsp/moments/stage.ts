import type { Config } from "../../config/schema/index.ts";
import type { Dwell } from "../data/dwell.ts";
import { type FieldName, fieldEntries, GateFlag, type Radial } from "../data/radial.ts";
import {
  MOMENT_PARAMETERS,
  MOMENTS,
  MomentParameter as P,
  planeLength,
  SINGLE_CHANNEL_MOMENTS,
} from "../kernels/kernels.ts";
import { nyquistMps } from "../physics/propagation.ts";
import { fromDb, RAD_PER_DEG, toDb } from "../physics/units.ts";
import { Hidden, type Workspace } from "../workspace.ts";
import { DEFAULT_SNR_DB, DEFAULT_VELOCITY_SQI, falseAlarmSnr, falseAlarmSqi } from "./detection.ts";
import { WeakEcho } from "./weak-echo.ts";

const NEED_NOISE = ["DBTH", "DBZH", "SNRH", "WRADH", "CCORH", "ZDR", "RHOHV"] as const;

/** The level at which each field is hidden, where that is not `all`. */
const HIDDEN_AT: Partial<Record<FieldName, number>> = {
  WRADH: Hidden.width,
  VRADH: Hidden.doppler,
  DBTH: Number.POSITIVE_INFINITY,
};

type Censoring = Pick<Config["processing"], "thresholds" | "false_alarm_rate" | "saturated_gates" | "weak_echo">;
type Calibrate = (elevationDeg: number, dbzOverDbm: Float32Array) => void;
type Corrections = Pick<Config["calibration"], "zdr_correction_db" | "system_phidp_deg">;

/** Turns covariances into calibrated, censored fields, for dwells of one shape. */
export class MomentStage {
  readonly fields: Radial["fields"] = {};
  readonly flags: Uint16Array;
  readonly #censoring: Censoring;
  readonly #parameters = new Float32Array(MOMENT_PARAMETERS);
  readonly #dbzOverDbm: Float32Array;
  readonly #calibrate: Calibrate;
  readonly #gainsDb: Float32Array;
  #elevationDeg = Number.NaN;
  readonly #moments: Float32Array;
  readonly #paddedFlags: Uint16Array;
  readonly #uncalibratedGates: number[];
  readonly #blindGates: number[];
  readonly #weakEcho: WeakEcho | undefined;

  /** `calibrate` writes each gate's dBZ − dBm. `gainDb` is a gate's gain from pulse compression, and NaN where it is blind. */
  constructor(
    censoring: Censoring,
    corrections: Corrections,
    shape: Dwell,
    calibrate: Calibrate,
    gainDb: (gate: number) => number = () => 0,
  ) {
    const plane = planeLength(shape.gates);
    this.#censoring = censoring;
    this.#moments = new Float32Array(MOMENTS.length * plane);
    this.#paddedFlags = new Uint16Array(plane);
    this.flags = this.#paddedFlags.subarray(0, shape.gates);
    this.#dbzOverDbm = new Float32Array(plane);
    this.#calibrate = calibrate;
    this.#gainsDb = Float32Array.from(this.flags, (_, gate) => gainDb(gate));
    this.#aimAt(0);
    this.#uncalibratedGates = [...this.flags.keys()].filter((gate) => Number.isNaN(this.#dbzOverDbm[gate]));
    this.#blindGates = this.#uncalibratedGates.filter((gate) => Number.isNaN(gainDb(gate)));

    this.#parameters[P.zdrCorrectionDb] = corrections.zdr_correction_db;
    this.#parameters[P.systemPhaseCos] = Math.cos(corrections.system_phidp_deg * RAD_PER_DEG);
    this.#parameters[P.systemPhaseSin] = Math.sin(corrections.system_phidp_deg * RAD_PER_DEG);
    this.#parameters[P.keepSaturated] = censoring.saturated_gates === "keep" ? 1 : 0;
    const leastSnr = falseAlarmSnr(shape.pulses, censoring.false_alarm_rate);
    MOMENTS.slice(0, shape.channels === 2 ? undefined : SINGLE_CHANNEL_MOMENTS).forEach((name, index) => {
      this.fields[name] = this.#moments.subarray(index * plane, index * plane + shape.gates);
      this.#parameters[P.minSnr + index] = Math.max(
        fromDb(censoring.thresholds[name].snr_db ?? DEFAULT_SNR_DB),
        leastSnr,
      );
    });
    this.#weakEcho = censoring.weak_echo ? new WeakEcho(censoring, shape.pulses) : undefined;
  }

  run(work: Workspace, elevationDeg: number): void {
    this.#aimAt(elevationDeg);
    const { dwell, timing, noiseH, noiseV } = work;
    const censoring = this.#censoring;
    const parameters = this.#parameters;
    parameters[P.noiseH] = noiseH;
    parameters[P.noiseV] = noiseV;
    parameters[P.unitPowerDbm] = 2 * toDb(dwell.sampleScale) + (dwell.lossDb ?? 0);
    parameters[P.nyquistMps] = nyquistMps(work.wavelengthM, timing.prtSeconds[0]);
    parameters[P.clipLevel] = dwell.clipLevel;
    // Without a noise level, only coherence tells an echo from noise.
    const leastSqi =
      noiseH > 0 ? 0 : falseAlarmSqi((dwell.pulses - 1) / timing.prtSeconds.length, censoring.false_alarm_rate);
    for (let index = 0; index < MOMENTS.length; index++) {
      parameters[P.minSqi + index] = Math.max(
        censoring.thresholds[MOMENTS[index]].sqi ?? DEFAULT_VELOCITY_SQI,
        leastSqi,
      );
    }
    work.kernels.moments(
      work.covariances,
      dwell.channels,
      dwell.gates,
      parameters,
      this.#dbzOverDbm,
      this.#moments,
      this.#paddedFlags,
    );

    replace(this.fields.VRADH, work.velocityMps);
    replace(this.fields.WRADH, work.widthMps);
    const dbzOf = (powerDb: number, gate: number) => powerDb + parameters[P.unitPowerDbm] + this.#dbzOverDbm[gate];
    this.#weakEcho?.add(work, { fields: this.fields, flags: this.flags, dbzOf });
    for (const gate of this.#blindGates) work.hide(gate, Hidden.all, 0);
    if (work.hidden) this.#hide(work.hidden);
    for (const gate of this.#uncalibratedGates) this.flags[gate] |= GateFlag.uncalibrated;
    if (noiseH > 0) return;
    for (const name of NEED_NOISE) this.fields[name]?.fill(Number.NaN);
    for (let gate = 0; gate < dwell.gates; gate++) this.flags[gate] |= GateFlag.uncalibrated;
  }

  /** The gas loss depends on the beam's height. */
  #aimAt(elevationDeg: number): void {
    if (elevationDeg === this.#elevationDeg) return;
    this.#elevationDeg = elevationDeg;
    this.#calibrate(elevationDeg, this.#dbzOverDbm);
    for (let gate = 0; gate < this.#gainsDb.length; gate++) this.#dbzOverDbm[gate] -= this.#gainsDb[gate];
  }

  #hide(hidden: Int32Array): void {
    const fields = fieldEntries(this.fields).map(([name, values]) => ({
      values,
      level: HIDDEN_AT[name] ?? Hidden.all,
    }));
    for (let gate = 0; gate < this.flags.length; gate++) {
      if (hidden[gate] === 0) continue;
      const [level, flag] = [hidden[gate] & 3, hidden[gate] >> 2];
      // A gate with nothing in it is empty, not overlaid.
      const isEmpty = level < Hidden.all && Number.isNaN(this.fields.SQIH?.[gate]);
      if (!isEmpty) this.flags[gate] |= flag;
      for (const field of fields) if (level >= field.level) field.values[gate] = Number.NaN;
      if (level === Hidden.all && flag & GateFlag.overlaid) this.fields.DBTH?.fill(Number.NaN, gate, gate + 1);
    }
  }
}

/** Puts other estimates in place of those that were not censored. */
function replace(field: Float32Array | undefined, estimates: Float32Array | undefined): void {
  if (!field || !estimates) return;
  for (let gate = 0; gate < field.length; gate++) {
    if (!Number.isNaN(field[gate] + estimates[gate])) field[gate] = estimates[gate];
  }
}
