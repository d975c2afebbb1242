import { LIMITS } from "../../config/limits.ts";
import type { Config } from "../../config/schema/index.ts";
import type { WaveformConfig } from "../../config/schema/scan.ts";
import { type PulseCode, waveformOf } from "../../config/waveform.ts";
import { Cache } from "../../dsp/data/cache.ts";
import {
  type Dwell,
  type GateGeometry,
  gateRangeM,
  middleOf,
  type PulseTrain,
  type Samples,
} from "../../dsp/data/dwell.ts";
import {
  calibratedNoiseDbm,
  fillDbzOverDbm,
  gasElevationDeg,
  resolutionSecondsOf,
} from "../../dsp/physics/calibration.ts";
import { unambiguousRangeM } from "../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG } from "../../dsp/physics/units.ts";
import { type Chip, chipsOf } from "../../dsp/waveforms/pulse-codes.ts";
import type { Sampling } from "../receiver/receiver.ts";
import { type DwellRequest, plannedTrain } from "../receiver/source.ts";
import { Adc } from "./adc.ts";
import { pulseErrorsOf, ReceiverFaults } from "./faults.ts";
import { blankTruth, type Model, type Simulated, samplingOf } from "./model.ts";
import { propagate } from "./propagation.ts";
import { gaussianRe, hash } from "./random.ts";
import { addScatterers, type Lit } from "./scatterers.ts";
import { type Scene, TRUTH_FIELDS, type Truth } from "./scenes/scene.ts";
import { showersScene } from "./scenes/showers.ts";
import { stormScene } from "./scenes/storms.ts";
import { uniformScene } from "./scenes/uniform.ts";
import { motionOf } from "./site/look.ts";
import { Site } from "./site/site.ts";
import { fillTargetVolts } from "./targets.ts";
import { addTimes, tripsOf } from "./trips.ts";

interface Buffers extends Lit {
  samples: Samples;
  /** The calibration of each gate, and the elevation whose gas loss it holds. */
  dbzOverDbm: Float32Array;
  elevationDeg: number;
  noiseDbm: number;
  /** Voltages of one gate: H and V, real and imaginary, for each pulse. As heard, and from one trip. */
  heard: Float64Array;
  echo: Float64Array;
  /** Those of the gates that a coded pulse is passing. */
  passing: Float64Array[];
}

/** `tell` hears what the user should know of a scene's file. */
export async function sceneOf(config: Config, tell: (message: string) => void = () => {}): Promise<Scene> {
  const { scene } = config.simulator;
  if (scene === "site" || scene === "storms") return stormScene(config);
  if (scene === "uniform") return uniformScene(config);
  if (scene === "showers") return showersScene(config);
  return (await import("./scenes/sweep.ts")).sweepScene(config, tell);
}

/** A weather radar that is exactly as its config describes it, so that processing by that config gives back the scene. */
export class Simulator implements Model {
  readonly #config: Config;
  readonly #scene: Scene;
  readonly #site: Site;
  readonly #epochUnixSeconds: number;
  readonly #adc: Adc;
  readonly #rangeM: number;
  readonly #chips = new Cache<Chip[]>(64);
  readonly #buffers = new Cache<Buffers>(64);

  /** The scene's clock reads 0 at `epochUnixSeconds`. */
  static async create(config: Config, epochUnixSeconds: number): Promise<Simulator> {
    return new Simulator(config, await sceneOf(config), epochUnixSeconds);
  }

  constructor(
    config: Config,
    scene: Scene,
    epochUnixSeconds: number,
    adc = new Adc(config, new ReceiverFaults(config)),
    site = new Site(config, config.simulator.seed),
  ) {
    const waveforms = config.scan.cuts.map((cut) => waveformOf(config, cut));
    const lastGatesM = waveforms.map(
      ({ first_gate_m, gates, gate_spacing_m }) => first_gate_m + (gates - 1) * gate_spacing_m,
    );
    this.#config = config;
    this.#scene = scene;
    this.#site = site;
    this.#epochUnixSeconds = epochUnixSeconds;
    this.#adc = adc;
    this.#rangeM = config.simulator.range_m ?? Math.max(...lastGatesM);
  }

  samplingOf(waveform: WaveformConfig): Sampling {
    return samplingOf(this.#config, this.#adc, waveform);
  }

  observe(
    request: DwellRequest,
    startSeconds: number,
    train: PulseTrain = plannedTrain(request, this.#epochUnixSeconds + startSeconds),
  ): Simulated {
    const { waveform } = request;
    const { holdsFloats: _, ...sampling } = this.samplingOf(waveform);
    const { pulseCode, gateSpacingM } = sampling;
    const heardGates = sampling.gates - (pulseCode?.fillGates ?? 0);
    const isFolded = unambiguousRangeM(Math.min(...new Set(train.prtSeconds))) + sampling.firstGateM <= this.#rangeM;
    const rangeGates = Math.min(
      Math.floor((this.#rangeM - sampling.firstGateM) / gateSpacingM + 1e-6) + 1,
      4 * LIMITS.gates,
    );
    const lit = { ...sampling, gates: Math.max(heardGates, isFolded ? rangeGates : 0) };
    const buffers = this.#buffersFor(waveform.pulses, sampling, lit);
    const { truth, noiseDbz, heard, echo } = buffers;
    for (const name of TRUTH_FIELDS) truth[name].fill(Number.NaN);
    const elevationDeg = gasElevationDeg(middleOf(train).elevationDeg);
    if (elevationDeg !== buffers.elevationDeg)
      fillDbzOverDbm(this.#config, lit, elevationDeg, resolutionSecondsOf(sampling), buffers.dbzOverDbm);
    buffers.elevationDeg = elevationDeg;
    for (let gate = 0; gate < lit.gates; gate++)
      noiseDbz[gate] = buffers.dbzOverDbm[gate] + buffers.noiseDbm + (train.lossDb ?? 0);
    const beam = { ...middleOf(train), ...lit, timeSeconds: startSeconds, noiseDbz };
    this.#scene(beam, truth);
    propagate(this.#config, gateSpacingM, truth);
    const resolutionSeconds = resolutionSecondsOf(sampling);
    fillTargetVolts(this.#config, beam, resolutionSeconds, buffers.targetVolts);

    const sentRad = train.phaseRad.map((rad) => rad + this.#phaseErrorRad(rad));
    const phaseRad = this.#config.receiver.burst ? sentRad : train.phaseRad;
    const dwell = {
      ...sampling,
      ...train,
      phaseRad,
      scan: request.scan,
      pulses: waveform.pulses,
      samples: buffers.samples,
    };
    const look = { beam, truth, ...motionOf(train, startSeconds), noise: buffers.noise, resolutionSeconds };
    this.#site.look(look, dwell, buffers);
    const errors = pulseErrorsOf(this.#config, look.times);
    const sent = { ...errors, phaseRad: sentRad.map((rad, pulse) => rad + errors.phaseRad[pulse]) };
    const trips = tripsOf(train, sent, gateSpacingM, isFolded ? lit.gates : 1);
    const listeningM = train.prtSeconds.map(unambiguousRangeM);
    const fill = () => {
      for (let gate = 0; gate < heardGates; gate++) {
        heard.fill(0);
        for (const { gateOffset, offsetSeconds, factorRe, factorIm } of trips) {
          if (gate + gateOffset >= lit.gates) continue;
          addScatterers(this.#config, buffers, gate + gateOffset, { startSeconds, offsetSeconds }, echo.fill(0));
          this.#site.addEchoes(echo, gate + gateOffset, look);
          addTimes(heard, echo, factorRe, factorIm);
        }
        if (pulseCode) this.#stretch(gate, pulseCode, buffers, dwell);
        this.#digitise(gate + (pulseCode?.fillGates ?? 0), heard, dwell);
      }
    };
    this.#adc.sample(dwell, fill, startSeconds);
    if (isFolded) blankPastNextPulse(dwell, listeningM);
    const truthGates = waveform.phase_code === "none" || !isFolded ? waveform.gates : lit.gates;
    return {
      dwell,
      truth: Object.fromEntries(TRUTH_FIELDS.map((name) => [name, truth[name].subarray(0, truthGates)])) as Truth,
    };
  }

  #digitise(gate: number, heard: Float64Array, dwell: Dwell): void {
    this.#site.addEmissions(heard, gate);
    this.#adc.digitise(gate, heard, dwell);
  }

  /** Each of the shifter's states has its own lasting error. */
  #phaseErrorRad(commandedRad: number): number {
    const { phase_error_deg: rmsDeg, seed } = this.#config.simulator;
    const state = Math.round((4096 * commandedRad) / (2 * Math.PI)) & 4095;
    return rmsDeg && rmsDeg * RAD_PER_DEG * Math.SQRT2 * gaussianRe(hash(hash(3, seed), state));
  }

  /** Digitises a gate's short-pulse echo, and turns it into what the long pulse gives there. Gates come in order. */
  #stretch(gate: number, code: PulseCode, { heard, passing }: Buffers, dwell: Dwell): void {
    const chips = this.#chips.get(`${code.name} ${code.chips}`, () => chipsOf(code));
    passing[gate % chips.length].set(heard);
    if (gate < code.fillGates) this.#digitise(gate, heard, dwell);
    heard.fill(0);
    if (gateRangeM(dwell, gate) < chips.length * dwell.gateSpacingM) return;
    chips.slice(0, gate + 1).forEach(({ amplitude, phaseRad }, chip) => {
      const [from, re, im] = [
        passing[(gate - chip) % chips.length],
        amplitude * Math.cos(phaseRad),
        amplitude * Math.sin(phaseRad),
      ];
      for (let at = 0; at < heard.length; at += 2) {
        heard[at] += from[at] * re - from[at + 1] * im;
        heard[at + 1] += from[at] * im + from[at + 1] * re;
      }
    });
  }

  #buffersFor(pulses: number, sampling: Omit<Sampling, "holdsFloats">, lit: GateGeometry): Buffers {
    return this.#buffers.get(JSON.stringify([pulses, sampling, lit.gates]), () => {
      const noiseDbm = calibratedNoiseDbm(this.#config)[0] ?? 0;
      const perGate = () => new Float32Array(lit.gates);
      const voltages = () => new Float64Array(4 * pulses);
      return {
        samples: new (this.#adc.holdsFloats ? Float32Array : Int16Array)(
          2 * pulses * sampling.channels * sampling.gates,
        ),
        truth: blankTruth(lit.gates),
        noiseDbz: perGate(),
        dbzOverDbm: perGate(),
        elevationDeg: Number.NaN,
        noiseDbm,
        noise: fromDb(noiseDbm) / this.#adc.sampleScale ** 2,
        targetVolts: perGate(),
        countsPerVolt: 1 / this.#adc.sampleScale,
        heard: voltages(),
        echo: voltages(),
        passing: Array.from({ length: sampling.pulseCode?.chips ?? 0 }, voltages),
      };
    });
  }
}

/** A receiver gives zeros for gates that lie past the next pulse. */
function blankPastNextPulse(dwell: Dwell, listeningM: Float64Array): void {
  const { samples, channels, gates } = dwell;
  for (let row = 0; row < dwell.pulses * channels && !dwell.pulseCode; row++) {
    const heard = Math.ceil((listeningM[Math.floor(row / channels)] - dwell.firstGateM) / dwell.gateSpacingM);
    samples.fill(0, 2 * (row * gates + Math.min(heard, gates)), 2 * (row + 1) * gates);
  }
}
