import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { type Dwell, middleOf, type Samples } from "../../../dsp/data/dwell.ts";
import { wrapDeg } from "../../../dsp/physics/angles.ts";
import { scanLossDb } from "../../../dsp/physics/array.ts";
import { fromDb, RAD_PER_DEG } from "../../../dsp/physics/units.ts";
import type { Sampling } from "../../receiver/receiver.ts";
import { type DwellRequest, plannedTrain } from "../../receiver/source.ts";
import { Adc } from "../adc.ts";
import { ReceiverFaults } from "../faults.ts";
import { blankDwell, type Model, type Simulated, samplingOf } from "../model.ts";
import type { Scene } from "../scenes/scene.ts";
import { Simulator } from "../simulator.ts";
import { Site } from "../site/site.ts";

/** Keeps the voltages as they are. */
class NoAdc extends Adc {
  override get holdsFloats(): boolean {
    return true;
  }

  override digitise(gate: number, series: Float64Array, { samples, pulses, channels, gates }: Dwell): void {
    for (let row = 0; row < pulses * channels; row++) {
      const from = 4 * Math.floor(row / channels) + 2 * (row % channels);
      samples[2 * (row * gates + gate)] = series[from];
      samples[2 * (row * gates + gate) + 1] = series[from + 1];
    }
  }
}

/** Two beams whose pulses leave one gate apart. Each receiver hears both pulses' echoes, from both directions. */
export class MultiplexSimulator implements Model {
  readonly #config: Config;
  readonly #epochUnixSeconds: number;
  readonly #adc: Adc;
  readonly #beams: Simulator[];
  #samples: Samples | undefined;

  constructor(config: Config, scene: Scene, epochUnixSeconds: number) {
    this.#config = config;
    this.#epochUnixSeconds = epochUnixSeconds;
    this.#adc = new Adc(config, new ReceiverFaults(config));
    this.#beams = [0, 1].map((beam) => {
      const simulator = { ...config.simulator, seed: config.simulator.seed + beam };
      const alone = { ...config, simulator, multiplex: { ...config.multiplex, separation_deg: null } };
      return new Simulator(alone, scene, epochUnixSeconds, new NoAdc(alone), new Site(alone, config.simulator.seed));
    });
  }

  samplingOf(waveform: WaveformConfig): Sampling {
    return samplingOf(this.#config, this.#adc, waveform);
  }

  observe(
    request: DwellRequest,
    startSeconds: number,
    train = plannedTrain(request, this.#epochUnixSeconds + startSeconds),
  ): Simulated {
    const { multiplex, antenna } = this.#config;
    const turned = {
      ...train,
      azimuthDeg: train.azimuthDeg.map((deg) => wrapDeg(deg + (multiplex.separation_deg ?? 0))),
    };
    const lossOf = (pulses: typeof train) =>
      antenna.type === "electronic" ? scanLossDb(antenna.array, middleOf(pulses)) : 0;
    turned.lossDb = (train.lossDb ?? 0) + lossOf(turned) - lossOf(train);
    const [first, second] = [train, turned].map((pulses, beam) =>
      this.#beams[beam].observe(request, startSeconds, pulses),
    );
    const dwell = blankDwell(
      this.samplingOf(request.waveform),
      request,
      { ...train, phaseRad: first.dwell.phaseRad },
      this.#samples,
    );
    this.#samples = dwell.samples;

    // A path is a direction, a pulse, and the gains that it is sent and received with. Sidelobe to sidelobe is left out.
    const [main, towards, away] = [{ level_db: 0, phase_deg: 0 }, multiplex.clockwise, multiplex.anticlockwise];
    const paths = [
      [
        [first, 0, main],
        [second, 1, towards],
        [first, 1, away],
      ],
      [
        [second, 1, main],
        [first, 0, away],
        [second, 0, towards],
      ],
    ] as const;
    const heard = new Float64Array(4 * dwell.pulses);
    const fill = () => {
      for (let gate = 0; gate < dwell.gates; gate++) {
        paths.forEach((ways, beam) => {
          heard.fill(0);
          for (const [from, late, gain] of ways) if (gate >= late) addPath(heard, from.dwell, gate - late, gain);
          this.#adc.digitise(gate, heard, dwell, beam * first.dwell.channels, first.dwell.channels);
        });
      }
    };
    this.#adc.sample(dwell, fill, startSeconds);
    return { dwell, truth: first.truth, second };
  }
}

function addPath(
  heard: Float64Array,
  { samples, pulses, channels, gates }: Dwell,
  gate: number,
  gain: { level_db: number; phase_deg: number },
): void {
  const re = fromDb(gain.level_db / 2) * Math.cos(gain.phase_deg * RAD_PER_DEG);
  const im = fromDb(gain.level_db / 2) * Math.sin(gain.phase_deg * RAD_PER_DEG);
  for (let pulse = 0; pulse < pulses; pulse++) {
    for (let channel = 0, to = 4 * pulse; channel < channels; channel++, to += 2) {
      const from = 2 * ((pulse * channels + channel) * gates + gate);
      heard[to] += re * samples[from] - im * samples[from + 1];
      heard[to + 1] += re * samples[from + 1] + im * samples[from];
    }
  }
}
