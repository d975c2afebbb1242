import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import { channelsOf } from "../../config/waveform.ts";
import {
  CLIP_SHARE_OF_FULL_SCALE,
  type Dwell,
  type GateGeometry,
  INT16_FULL_SCALE,
  middleOf,
  type PulseTrain,
} from "../../dsp/data/dwell.ts";
import { calibratedNoiseDbm, fillDbzOverDbm, fullScaleVolts } from "../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG } from "../../dsp/physics/units.ts";
import type { Sampling } from "../receiver/receiver.ts";
import { type DwellRequest, plannedTrain } from "../receiver/source.ts";
import { addEcho, type PulseTimes } from "./echo.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "./random.ts";
import { type Scene, TRUTH_FIELDS, type Truth } from "./scenes/scene.ts";
import { stormScene } from "./scenes/storms.ts";
import { sweepScene } from "./scenes/sweep.ts";
import { uniformScene } from "./scenes/uniform.ts";

/** An echo this far under the noise is not worth making. */
const FAINTEST_SNR_DB = -50;
const CLUTTER_RHOHV = 0.9;

export interface Simulated {
  dwell: Dwell;
  truth: Truth;
}

interface Buffers {
  samples: Int16Array;
  truth: Truth;
  noiseDbz: Float32Array;
  /** One gate's voltages: H and V, real and imaginary, for each pulse. */
  series: Float64Array;
}

async function sceneOf(config: Config): Promise<Scene> {
  const { scene, cfradial } = config.simulator;
  if (scene === "storms") return stormScene(config);
  if (scene === "uniform") return uniformScene(config);
  const { readCfRadialSweep } = await import("../recordings/cfradial/reader.ts");
  return sweepScene(await readCfRadialSweep(cfradial.file ?? "", cfradial.sweep));
}

/** Multiplies each pulse's voltages by what was sent. */
function turn(series: Float64Array, re: Float64Array, im: Float64Array): void {
  for (let at = 0; at < series.length; at += 2) {
    const pulse = at >> 2;
    const turnedRe = series[at] * re[pulse] - series[at + 1] * im[pulse];
    series[at + 1] = series[at] * im[pulse] + series[at + 1] * re[pulse];
    series[at] = turnedRe;
  }
}

/** A radar that is exactly as its config describes it, so that processing by that config gives back the scene. */
export class Simulator {
  readonly #config: Config;
  readonly #scene: Scene;
  readonly epochUnixSeconds: number;
  readonly #sampleScale: number;
  /** In counts squared. */
  readonly #noise: number[];
  readonly #buffers = new Map<string, Buffers>();
  #pulsesSent = 0;

  /** The scene's clock reads 0 at `epochUnixSeconds`. */
  static async create(config: Config, epochUnixSeconds: number): Promise<Simulator> {
    return new Simulator(config, await sceneOf(config), epochUnixSeconds);
  }

  constructor(config: Config, scene: Scene, epochUnixSeconds: number) {
    this.#config = config;
    this.#scene = scene;
    this.epochUnixSeconds = epochUnixSeconds;
    this.#sampleScale = fullScaleVolts(config) / INT16_FULL_SCALE;
    this.#noise = calibratedNoiseDbm(config).map((dbm) => fromDb(dbm ?? 0) / this.#sampleScale ** 2);
  }

  samplingOf(waveform: WaveformConfig): Omit<Sampling, "holdsFloats"> {
    return {
      gates: waveform.gates,
      firstGateM: waveform.first_gate_m,
      gateSpacingM: waveform.gate_spacing_m,
      pulseWidthSeconds: waveform.pulse_width_us / 1e6,
      channels: channelsOf(this.#config),
      sampleScale: this.#sampleScale,
      clipLevel: CLIP_SHARE_OF_FULL_SCALE * INT16_FULL_SCALE,
    };
  }

  /** The dwell that starts `startSeconds` into the simulation. Its arrays are valid until the next call. */
  observe(
    request: DwellRequest,
    startSeconds: number,
    train: PulseTrain = plannedTrain(request, this.epochUnixSeconds + startSeconds),
  ): Simulated {
    const { pulses, gates, first_gate_m: firstGateM, gate_spacing_m: gateSpacingM } = request.waveform;
    const geometry = { gates, firstGateM, gateSpacingM };
    const buffers = this.#buffersFor(pulses, geometry);
    const { samples, truth, noiseDbz } = buffers;
    const offsetSeconds = new Float64Array(pulses);
    for (let pulse = 1; pulse < pulses; pulse++) {
      offsetSeconds[pulse] = offsetSeconds[pulse - 1] + train.prtSeconds[pulse - 1];
    }

    for (const name of TRUTH_FIELDS) truth[name].fill(Number.NaN);
    this.#scene({ ...middleOf(train), ...geometry, timeSeconds: startSeconds, noiseDbz }, truth);

    const dwell = { ...this.samplingOf(request.waveform), ...train, scan: request.scan, pulses, samples };
    const gain = 10 ** (-(train.lossDb ?? 0) / 20);
    const isPlain = gain === 1 && train.phaseRad.every((phase) => phase === 0);
    const [turnRe, turnIm] = [Math.cos, Math.sin].map((part) => train.phaseRad.map((phase) => gain * part(phase)));
    for (let gate = 0; gate < gates; gate++) {
      const gateKey = hash(hash(1, this.#config.simulator.seed), gate);
      this.#sumEchoes(gate, gateKey, { startSeconds, offsetSeconds }, buffers);
      if (!isPlain) turn(buffers.series, turnRe, turnIm);
      this.#digitise(gate, gateKey, buffers.series, dwell);
    }
    this.#pulsesSent += pulses;
    return { dwell, truth };
  }

  #sumEchoes(gate: number, gateKey: number, times: PulseTimes, { truth, noiseDbz, series }: Buffers): void {
    const { calibration, radar, simulator } = this.#config;
    const wavelength = wavelengthM(radar.frequency_mhz);
    series.fill(0);
    const snrDb = truth.DBZH[gate] - noiseDbz[gate];
    if (snrDb > FAINTEST_SNR_DB) {
      const powerH = this.#noise[0] * fromDb(snrDb);
      const weather = {
        key: hash(gateKey, 0),
        powerH,
        powerV: powerH / fromDb(truth.ZDR[gate] - calibration.zdr_correction_db),
        velocityMps: truth.VRADH[gate],
        widthMps: truth.WRADH[gate],
        phidpRad: (truth.PHIDP[gate] + calibration.system_phidp_deg) * RAD_PER_DEG,
        rhohv: truth.RHOHV[gate],
      };
      addEcho(weather, wavelength, times, series);
    }
    const cnrDb = truth.CLUTTER_DBZ[gate] - noiseDbz[gate];
    if (cnrDb > FAINTEST_SNR_DB) {
      // The ground has any differential phase, and a ZDR within ±4 dB.
      const key = hash(gateKey, 1);
      const powerH = this.#noise[0] * fromDb(cnrDb);
      const clutter = {
        key,
        powerH,
        powerV: powerH * fromDb(8 * uniform(key, -2) - 4),
        velocityMps: 0,
        widthMps: simulator.clutter_width_mps,
        phidpRad: 2 * Math.PI * uniform(key, -3),
        rhohv: CLUTTER_RHOHV,
      };
      addEcho(clutter, wavelength, times, series);
    }
  }

  /** Adds the receiver's noise, then rounds and clips as the ADC does. Its codes are the top bits of an int16. */
  #digitise(gate: number, gateKey: number, series: Float64Array, { samples, pulses, channels, gates }: Dwell): void {
    const step = 2 ** (16 - this.#config.simulator.adc_bits);
    const perStep = 1 / step;
    const top = INT16_FULL_SCALE - step;
    for (let channel = 0; channel < channels; channel++) {
      // The calibrated noise includes that of rounding, which is step²/12 in each of I and Q.
      const noiseSize = Math.sqrt(this.#noise[channel] - step ** 2 / 6);
      const noiseKey = hash(gateKey, 2 + channel);
      for (let pulse = 0; pulse < pulses; pulse++) {
        const bits = hash(noiseKey, this.#pulsesSent + pulse);
        const i = step * Math.floor((series[4 * pulse + 2 * channel] + noiseSize * gaussianRe(bits)) * perStep + 0.5);
        const q =
          step * Math.floor((series[4 * pulse + 2 * channel + 1] + noiseSize * gaussianIm(bits)) * perStep + 0.5);
        const at = 2 * ((pulse * channels + channel) * gates + gate);
        samples[at] = Math.min(Math.max(i, -INT16_FULL_SCALE), top);
        samples[at + 1] = Math.min(Math.max(q, -INT16_FULL_SCALE), top);
      }
    }
  }

  #buffersFor(pulses: number, geometry: GateGeometry): Buffers {
    const key = `${pulses} ${geometry.gates} ${geometry.firstGateM} ${geometry.gateSpacingM}`;
    let buffers = this.#buffers.get(key);
    if (!buffers) {
      const perGate = () => new Float32Array(geometry.gates);
      const dbzOverDbm = perGate();
      fillDbzOverDbm(this.#config, geometry, dbzOverDbm);
      buffers = {
        samples: new Int16Array(2 * pulses * channelsOf(this.#config) * geometry.gates),
        truth: Object.fromEntries(TRUTH_FIELDS.map((name) => [name, perGate()])) as Truth,
        noiseDbz: dbzOverDbm.map((db) => db + (this.#config.calibration.noise_h_dbm ?? 0)),
        series: new Float64Array(4 * pulses),
      };
      this.#buffers.set(key, buffers);
    }
    return buffers;
  }
}
