// Point scatterers that drift through the beams of square apertures with a cosine taper. Each echo's phase is that of its
// path, from the transmitter to the scatterer and on to a receiver, so no correlation function is assumed.
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { gateRangeM, middleOf, type Samples } from "../../../dsp/data/dwell.ts";
import { twoWayDeviationRad } from "../../../dsp/physics/air.ts";
import { axesAcross, directionOf, dot } from "../../../dsp/physics/angles.ts";
import { resolutionSecondsOf } from "../../../dsp/physics/calibration.ts";
import { wavelengthM } from "../../../dsp/physics/propagation.ts";
import { fromDb, RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import type { Sampling } from "../../receiver/receiver.ts";
import { type DwellRequest, plannedTrain } from "../../receiver/source.ts";
import { Adc, gateKeyOf } from "../adc.ts";
import { blankDwell, blankTruth, type Model, type Simulated, samplingOf, turnBySent } from "../model.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "../random.ts";
import { airDbzAt, noiseDbzAt, radialWindAt, windAt } from "../scenes/air.ts";

const SCATTERERS = 320;
/**
 * More are born near the axis, and each is as much weaker, which is the same as an even spread of very many. This is the
 * deviation of their angles, over that of the beam.
 */
const SPREAD = 1.4;
/** Each fades in and out over the time in which 1 m/s moves it this many wavelengths, and another takes its place. */
const LIFE_WAVELENGTHS = 4;
/** Paths and gains are exact at the start of each run of this many pulses, and linear within it. */
const RUN_PULSES = 16;

/** The voltage pattern, at an angle in units of its 3 dB width. */
function pattern(widths: number): number {
  const u = 1.189 * widths;
  return Math.abs(Math.abs(u) - 0.5) < 1e-6 ? Math.PI / 4 : Math.cos(Math.PI * u) / (1 - 4 * u * u);
}

/** In a beam's own axes: to the right, upwards and outwards. */
interface Flow {
  key: number;
  rangeM: number;
  size: number;
  mps: number[];
  /** Of the outward velocity, across the beam. */
  shears: number[];
}

export class SpacedSimulator implements Model {
  readonly #config: Config;
  readonly #epochUnixSeconds: number;
  readonly #adc: Adc;
  readonly #wavelengthM: number;
  readonly #widthsRad: number[];
  readonly #bornRad: number;
  /** The mean power of one scatterer of size 1. */
  readonly #meanPower: number;
  #samples: Samples | undefined;

  constructor(config: Config, epochUnixSeconds: number) {
    this.#config = config;
    this.#epochUnixSeconds = epochUnixSeconds;
    this.#adc = new Adc(config);
    this.#wavelengthM = wavelengthM(config.radar.frequency_mhz);
    this.#widthsRad = [config.radar.beamwidth_deg, config.simulator.air.receiver_beamwidth_deg].map(
      (deg) => deg * RAD_PER_DEG,
    );
    this.#bornRad =
      SPREAD * twoWayDeviationRad(config.radar.beamwidth_deg, config.simulator.air.receiver_beamwidth_deg);
    let mean = 0;
    for (let along = -4; along < 4; along += 0.05)
      mean += (0.05 * this.#gain(along * this.#bornRad) ** 2) / Math.sqrt(2 * Math.PI);
    this.#meanPower = (3 * mean ** 2) / 8;
  }

  samplingOf(waveform: WaveformConfig): Sampling {
    return samplingOf(this.#config, this.#adc, waveform);
  }

  observe(
    request: DwellRequest,
    startSeconds: number,
    train = plannedTrain(request, this.#epochUnixSeconds + startSeconds),
  ): Simulated {
    const config = this.#config;
    const dwell = blankDwell(this.samplingOf(request.waveform), request, train, this.#samples);
    const [beam, truth] = [middleOf(train), blankTruth(dwell.gates)];
    const axes = [...axesAcross(beam), directionOf(beam)];
    // The ADC takes two channels at a time.
    const pairs = [0, 1].map(() => new Float64Array(4 * dwell.pulses));
    this.#samples = dwell.samples;
    this.#adc.sample(dwell, () => {
      for (let gate = 0; gate < dwell.gates; gate++) {
        const rangeM = gateRangeM(dwell, gate);
        const noiseDbz =
          noiseDbzAt(config, dwell.elevationDeg[0], rangeM, resolutionSecondsOf(dwell)) + (dwell.lossDb ?? 0);
        const dbz = config.simulator.air.rain_dbz ?? airDbzAt(config, rangeM * axes[2][2], noiseDbz);
        const flow = {
          key: gateKeyOf(config.simulator.seed, gate),
          rangeM,
          size: Math.sqrt((this.#adc.noise[0] * fromDb(dbz - noiseDbz)) / SCATTERERS / this.#meanPower),
          mps: axes.map((axis) => dot(axis, windAt(config, rangeM * axes[2][2]))),
          shears: axes.map((axis) => this.#shearAlong(axis, axes[2])),
        };
        for (const pair of pairs) pair.fill(0);
        if (flow.size > 0) {
          for (let slot = 0; slot < SCATTERERS; slot++)
            this.#addScatterers(flow, slot, startSeconds, train.prtSeconds[0], pairs);
          const { velocityMps, widthMps } = radialWindAt(config, beam, rangeM, 0);
          [truth.DBZH[gate], truth.VRADH[gate], truth.WRADH[gate]] = [dbz, velocityMps, widthMps];
        }
        pairs.forEach((pair, index) => {
          turnBySent(pair, train.phaseRad);
          this.#adc.digitise(gate, pair, dwell, 2 * index);
        });
      }
    });
    return { dwell, truth };
  }

  #shearAlong([east, , up]: number[], outwards: number[]): number {
    const { u_shear_per_s, v_shear_per_s, w_shear_per_s } = this.#config.simulator.air;
    return dot(outwards, [u_shear_per_s * up, v_shear_per_s * up, w_shear_per_s * east]);
  }

  #gain(rad: number): number {
    return pattern(rad / this.#widthsRad[0]) * pattern(rad / this.#widthsRad[1]);
  }

  /** Adds the scatterers that hold one slot in turn. */
  #addScatterers(
    { key, rangeM, size, mps, shears }: Flow,
    slot: number,
    startSeconds: number,
    prtSeconds: number,
    pairs: Float64Array[],
  ): void {
    const { receivers } = this.#config.spaced_antenna;
    const wavenumber = (2 * Math.PI) / this.#wavelengthM;
    const lifeSeconds = LIFE_WAVELENGTHS * this.#wavelengthM;
    const bornM = this.#bornRad * rangeM;
    const pulses = pairs[0].length / 4;
    const runLives = (RUN_PULSES * prtSeconds) / lifeSeconds;
    for (let first = 0; first < pulses; first += RUN_PULSES) {
      const lives = (startSeconds + first * prtSeconds) / lifeSeconds + slot / SCATTERERS;
      const own = hash(hash(key, slot), Math.floor(lives));
      const seconds = ((lives % 1) - 0.5) * lifeSeconds;
      const bornX = Math.SQRT2 * bornM * gaussianRe(hash(own, 0));
      const bornY = Math.SQRT2 * bornM * gaussianIm(hash(own, 0));
      const gustMps = Math.SQRT2 * this.#config.simulator.air.turbulence_mps * gaussianRe(hash(own, 2));
      const outMps = mps[2] + shears[0] * bornX + shears[1] * bornY + gustMps;
      const x = bornX + mps[0] * seconds;
      const y = bornY + mps[1] * seconds;
      const z = rangeM + this.#wavelengthM * uniform(own, 3) + outMps * seconds;
      const weight = Math.exp((bornX * bornX + bornY * bornY) / (4 * bornM * bornM));
      const volts = size * weight * this.#gain(x / z) * this.#gain(y / z);
      const fade = Math.sin(Math.PI * (lives % 1)) ** 2;
      const fadeStep = (Math.sin(Math.PI * Math.min((lives % 1) + runLives, 1)) ** 2 - fade) / RUN_PULSES;
      const end = 4 * Math.min(first + RUN_PULSES, pulses);
      const outM = Math.sqrt(x * x + y * y + z * z);
      const outRate = (x * mps[0] + y * mps[1] + z * outMps) / outM;
      for (let channel = 0; channel < receivers.length; channel++) {
        const dx = x - receivers[channel].right_m;
        const dy = y - receivers[channel].up_m;
        const backM = Math.sqrt(dx * dx + dy * dy + z * z);
        const rad = -wavenumber * (outM + backM - 2 * rangeM);
        const stepRad = -wavenumber * prtSeconds * (outRate + (dx * mps[0] + dy * mps[1] + z * outMps) / backM);
        const stepRe = Math.cos(stepRad);
        const stepIm = Math.sin(stepRad);
        const series = pairs[channel >> 1];
        let re = volts * Math.cos(rad);
        let im = volts * Math.sin(rad);
        for (let at = 4 * first + 2 * (channel & 1), faded = fade; at < end; at += 4, faded += fadeStep) {
          series[at] += faded * re;
          series[at + 1] += faded * im;
          const turned = re * stepRe - im * stepIm;
          im = re * stepIm + im * stepRe;
          re = turned;
        }
      }
    }
  }
}
