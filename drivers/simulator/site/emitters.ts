// What comes in through the antenna's pattern, one way, without having been sent: the sun's noise, a link's polarised
// noise, and another radar's pulses.
import type { Config } from "../../../config/schema/index.ts";
import type { Dwell } from "../../../dsp/data/dwell.ts";
import { directionOf } from "../../../dsp/physics/angles.ts";
import { unambiguousRangeM } from "../../../dsp/physics/propagation.ts";
import { rangeWeight } from "../../../dsp/physics/receiver.ts";
import { fromDb, RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import { gaussianIm, gaussianRe, hash, uniform } from "../random.ts";
import { Content } from "../scenes/scene.ts";
import { addPolarised, FAINTEST_SNR, type Look, ratioOf, SparseVoltages, type Tally } from "./look.ts";
import { Pattern } from "./pattern.ts";
import { emittersOf, isOn } from "./shares.ts";

type Keys = ReturnType<typeof emittersOf>;
type Source = Pick<Keys["links"][number], "azimuth_deg" | "elevation_deg" | "over_noise_db">;

/** A noise that is heard in a dwell. Without a ratio of V to H, it is unpolarised. */
interface Hiss {
  key: number;
  /** RMS voltage at each pulse, in counts. */
  sizes: Float64Array;
  ratio?: number[];
}

/** Our filter stretches another's pulse by less than this many of our own pulse lengths, at each end. */
const STRETCH_PULSES = 2;

export class Emitters {
  readonly #config: Config;
  readonly #keys: Keys;
  readonly #key: number;
  readonly #pattern: Pattern;
  readonly #pulses = new SparseVoltages();
  #hisses: Hiss[] = [];

  constructor(config: Config, key: number) {
    this.#config = config;
    this.#keys = emittersOf(config.simulator);
    this.#key = key;
    this.#pattern = new Pattern(config);
  }

  look(look: Look, dwell: Dwell, tally: Tally): void {
    const { sun, links, radars } = this.#keys;
    const dwellKey = hash(this.#key, Math.round(1e4 * look.times.startSeconds));
    const hiss = (source: Source, content: number, ratio?: number[]) => {
      const sizes = this.#sizesOf(source, look);
      const snr = sizes.reduce((sum, size) => sum + size * size, 0) / sizes.length / look.noise;
      if (snr < FAINTEST_SNR) return;
      const snrs = tally.of(content);
      for (let gate = 0; gate < look.beam.gates; gate++) snrs[gate] += snr;
      this.#hisses.push({ key: hash(dwellKey, this.#hisses.length), sizes, ratio });
    };
    this.#hisses = [];
    if (isOn(this.#config.simulator, sun)) hiss(sun, Content.sun);
    for (const link of links) hiss(link, Content.link, ratioOf(link.zdr_db, link.phidp_deg * RAD_PER_DEG));
    this.#pulses.clear(dwell.pulses);
    for (const [index, radar] of radars.entries()) this.#hear(radar, hash(~this.#key, index), look, dwell, tally);
  }

  /** `gate` counts the samples of a pulse, as the dwell does. */
  addTo(series: Float64Array, gate: number): void {
    this.#pulses.addTo(series, gate);
    for (const { key, sizes, ratio } of this.#hisses) {
      const gateKey = hash(key, gate);
      for (let pulse = 0; pulse < sizes.length; pulse++) {
        const size = sizes[pulse];
        const bits = hash(gateKey, pulse);
        if (ratio) {
          addPolarised(series, pulse, size * gaussianRe(bits), size * gaussianIm(bits), ratio);
          continue;
        }
        const bitsV = hash(gateKey, ~pulse);
        series[4 * pulse] += size * gaussianRe(bits);
        series[4 * pulse + 1] += size * gaussianIm(bits);
        series[4 * pulse + 2] += size * gaussianRe(bitsV);
        series[4 * pulse + 3] += size * gaussianIm(bitsV);
      }
    }
  }

  #sizesOf({ azimuth_deg: azimuthDeg, elevation_deg: elevationDeg, over_noise_db }: Source, look: Look): Float64Array {
    const gains = new Float64Array(look.azimuthDeg.length).fill(1);
    if (azimuthDeg !== null) this.#pattern.towards(directionOf({ azimuthDeg, elevationDeg }), look.axes, gains);
    const power = look.noise * fromDb(over_noise_db);
    return gains.map((gain) => Math.sqrt(gain * power));
  }

  /** A radar's pulses fall wherever its own clock puts them, each with any phase, as a magnetron's do. */
  #hear(radar: Keys["radars"][number], key: number, look: Look, dwell: Dwell, tally: Tally): void {
    const [sizes, snrs] = [this.#sizesOf(radar, look), tally.of(Content.radar)];
    const ratio = ratioOf(radar.zdr_db, radar.phidp_deg * RAD_PER_DEG);
    const gateSeconds = dwell.gateSpacingM / unambiguousRangeM(1);
    const lengthGates = radar.pulse_width_us / 1e6 / gateSeconds;
    const product = (this.#config.radar.bandwidth_product * radar.pulse_width_us) / 1e6 / look.resolutionSeconds;
    const reachGates = lengthGates / 2 + (STRETCH_PULSES * look.resolutionSeconds) / gateSeconds;
    const periodGates = 1 / radar.prf_hz / gateSeconds;
    const fillGates = dwell.pulseCode?.fillGates ?? 0;
    const firstSeconds = look.times.startSeconds + dwell.firstGateM / unambiguousRangeM(1);
    look.times.offsetSeconds.forEach((offsetSeconds, pulse) => {
      if (sizes[pulse] ** 2 < FAINTEST_SNR * look.noise) return;
      // Their pulses are numbered, and this is the number at our gate 0.
      const count = (firstSeconds + offsetSeconds) * radar.prf_hz + uniform(key, -1);
      const last = count + (dwell.gates + reachGates) / periodGates;
      for (let theirs = Math.ceil(count - reachGates / periodGates); theirs < last; theirs++) {
        const centre = (theirs - count) * periodGates;
        const end = Math.min(centre + reachGates, dwell.gates);
        for (let gate = Math.max(Math.ceil(centre - reachGates), 0); gate < end; gate++) {
          const size = sizes[pulse] * rangeWeight((gate - centre) / lengthGates, product);
          // Its carrier is not quite ours, so its phase turns from gate to gate.
          const rad = 2 * Math.PI * uniform(key, theirs) + (2 * uniform(key, -2) - 1) * (gate - centre);
          addPolarised(this.#pulses.of(gate), pulse, size * Math.cos(rad), size * Math.sin(rad), ratio);
          const rangeGate = gate < fillGates ? gate : gate - fillGates;
          if (rangeGate < snrs.length) snrs[rangeGate] += size ** 2 / look.noise / dwell.pulses;
        }
      }
    });
  }
}
