// Echoes of objects far smaller than the beam, by the radar equation, the antenna's pattern at each pulse and the
// receiver's filter in range.
import type { Config } from "../../../config/schema/index.ts";
import { gateRangeM } from "../../../dsp/data/dwell.ts";
import { directionOf, dot } from "../../../dsp/physics/angles.ts";
import { calibratedNoiseDbm, gasDbPerKm, linkOf } from "../../../dsp/physics/calibration.ts";
import { unambiguousRangeM, wavelengthM } from "../../../dsp/physics/propagation.ts";
import { pointTargetPowerW } from "../../../dsp/physics/radar-equation.ts";
import { rangeWeight } from "../../../dsp/physics/receiver.ts";
import { fromDb } from "../../../dsp/physics/units.ts";
import { uniform } from "../random.ts";
import { Content } from "../scenes/scene.ts";
import { addBlades } from "./blades.ts";
import { locate, type SiteObject } from "./layout.ts";
import { addPolarised, FAINTEST_SNR, type Look, ratioOf, SparseVoltages, type Tally } from "./look.ts";
import { angleRad, Pattern } from "./pattern.ts";
import { windOf } from "./wind.ts";

/** An object's ZDR is within this of 0, and its differential phase is any. */
const MOST_ZDR_DB = 5;
/** Share of a turbine's echo that its blades give. The rest is its tower's. */
const BLADE_SHARE = 0.5;
/** Waves that bounce between a turbine and the ground trail behind it: this much weaker, and fading by 1/e in this range. */
const TRAIL_VOLTAGE = 0.3;
const TRAIL_M = 90;
const TRAIL_REACH_M = 600;
/** The filter's response is 120 dB down this many pulse lengths, over its bandwidth product, past the pulse's edge. */
const FILTER_REACH = 1.8;

export class Objects {
  readonly #config: Config;
  readonly #objects: SiteObject[];
  readonly #pattern: Pattern;
  /** Of 1 m² at 1 m, on the axis. */
  readonly #unitSnr: number;
  readonly #centreWeight: number;
  readonly #voltages = new SparseVoltages();
  #gains = new Float64Array(0);
  #echo = new Float64Array(0);
  #spare = new Float64Array(0);

  constructor(config: Config, objects: SiteObject[]) {
    this.#config = config;
    this.#objects = objects;
    this.#pattern = new Pattern(config);
    this.#unitSnr = (1000 * pointTargetPowerW(linkOf(config), 1, 1)) / fromDb(calibratedNoiseDbm(config)[0] ?? 0);
    this.#centreWeight = rangeWeight(0, config.radar.bandwidth_product);
  }

  look(look: Look, tally: Tally): void {
    const { beam, times, axes } = look;
    const pulses = times.offsetSeconds.length;
    this.#voltages.clear(pulses);
    if (this.#gains.length !== pulses) {
      this.#gains = new Float64Array(pulses);
      [this.#echo, this.#spare] = [new Float64Array(4 * pulses), new Float64Array(4 * pulses)];
    }
    const axis = directionOf(beam);
    const halfTurnRad = angleRad(dot(axis, [...axes.subarray(0, 3)]));
    const lastM = gateRangeM(beam, beam.gates);
    // At the rate of sea level, which overstates an aircraft's loss by under 1 dB.
    const gasPerM = (gasDbPerKm(this.#config) * Math.LN10) / 10_000;
    const atM = [0, 0, 0];
    for (const object of this.#objects) {
      locate(object, times.startSeconds, atM);
      const rangeM = Math.sqrt(dot(atM, atM));
      if (rangeM > lastM || rangeM < 1) continue;
      const snr =
        "snrDb" in object.strength
          ? fromDb(object.strength.snrDb) / this.#centreWeight ** 2
          : (this.#unitSnr * object.strength.crossSectionM2 * Math.exp(-gasPerM * rangeM)) / (rangeM * rangeM) ** 2;
      if (snr * this.#pattern.most(dot(atM, axis) / rangeM, halfTurnRad) ** 2 < FAINTEST_SNR) continue;
      const direction = atM.map((metres) => metres / rangeM);
      this.#spread(object, rangeM, snr * this.#fillEcho(object, direction, look), snr, look, tally);
    }
  }

  addTo(series: Float64Array, gate: number): void {
    this.#voltages.addTo(series, gate);
  }

  /** Makes the echo of an object that has unit power on the axis. Gives its mean power in H. */
  #fillEcho({ kind, key, velocityMps }: SiteObject, direction: number[], { times, axes }: Look): number {
    const wavelength = wavelengthM(this.#config.radar.frequency_mhz);
    const echo = this.#echo.fill(0);
    const radPerSecond = (-4 * Math.PI * dot(velocityMps, direction)) / wavelength;
    const size = kind === "turbine" ? Math.sqrt(1 - BLADE_SHARE) : 1;
    const ratio = ratioOf(MOST_ZDR_DB * (2 * uniform(key, 1) - 1), 2 * Math.PI * uniform(key, 2));
    const startRad = (2 * Math.PI * uniform(key, 3) + radPerSecond * times.startSeconds) % (2 * Math.PI);
    times.offsetSeconds.forEach((seconds, pulse) => {
      const rad = startRad + radPerSecond * seconds;
      addPolarised(echo, pulse, size * Math.cos(rad), size * Math.sin(rad), ratio);
    });
    if (kind === "turbine") {
      // A rotor faces the wind, or the north in a calm.
      const shaftRad = Math.atan2(...windOf(this.#config.simulator, 0));
      const aspect = Math.sin(Math.atan2(direction[0], direction[1]) - shaftRad);
      addBlades({ key, power: BLADE_SHARE, aspect }, wavelength, times, echo, this.#spare);
    }
    this.#pattern.towards(direction, axes, this.#gains);
    let power = 0;
    for (let at = 0; at < echo.length; at++) {
      echo[at] *= this.#gains[at >> 2];
      if (!(at & 2)) power += echo[at] ** 2;
    }
    return power / this.#gains.length;
  }

  /** Puts the echo in the gates that hear it. */
  #spread({ kind }: SiteObject, rangeM: number, seenSnr: number, axisSnr: number, look: Look, tally: Tally): void {
    const { beam, truth } = look;
    const product = this.#config.radar.bandwidth_product;
    const depthM = unambiguousRangeM(look.resolutionSeconds);
    const reachM = depthM * (0.5 + FILTER_REACH / product);
    const toM = rangeM + Math.max(reachM, kind === "turbine" ? TRAIL_REACH_M : 0);
    const first = Math.max(Math.ceil((rangeM - reachM - beam.firstGateM) / beam.gateSpacingM), 0);
    for (let gate = first; gate < beam.gates && gateRangeM(beam, gate) <= toM; gate++) {
      const behindM = gateRangeM(beam, gate) - rangeM;
      const trail = kind === "turbine" && behindM > 0 ? TRAIL_VOLTAGE * Math.exp(-behindM / TRAIL_M) : 0;
      const share = Math.max(rangeWeight(behindM / depthM, product), trail) ** 2 / fromDb(truth.PIA[gate]);
      if (seenSnr * share < FAINTEST_SNR) continue;
      tally.of(Content[kind])[gate] += seenSnr * share;
      const [row, size] = [this.#voltages.of(gate), Math.sqrt(axisSnr * share * look.noise)];
      for (let at = 0; at < this.#echo.length; at++) row[at] += size * this.#echo[at];
    }
  }
}
