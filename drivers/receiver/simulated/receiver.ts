import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { type Dwell, durationSeconds } from "../../../dsp/data/dwell.ts";
import type { Track } from "../../antenna/track.ts";
import type { Clock } from "../../clock.ts";
import type { Model } from "../../simulator/model.ts";
import { openModel } from "../../simulator/open.ts";
import type { FrameSink, PulseTable, Receiver, Sampling } from "../receiver.ts";
import { plannedTrain } from "../source.ts";

const LONGEST_WAIT_SECONDS = 0.01;
const NOWHERE = { azimuthDeg: 0, elevationDeg: 0 };

/** The weather goes on when the receiver is opened again. */
const epochs = new WeakMap<Clock, number>();

/** The simulator in real time: each table is handed on when a real one would end. */
export class SimulatedReceiver implements Receiver {
  readonly tables: PulseTable[] = [];
  readonly mostTables = 4;
  readonly #simulator: Model;
  readonly #clock: Clock;
  readonly #track: () => Track | undefined;
  readonly #epochSeconds: number;
  #waveform: WaveformConfig;
  /** When the first of `tables` starts. */
  #startSeconds = 0;
  #made: Dwell | undefined;
  #count = 0;

  /** `track` is where a real antenna has been looking. */
  static async open(config: Config, clock: Clock, track: () => Track | undefined): Promise<SimulatedReceiver> {
    return new SimulatedReceiver(config, await openModel(config, 0), clock, track);
  }

  private constructor(config: Config, simulator: Model, clock: Clock, track: () => Track | undefined) {
    this.#simulator = simulator;
    this.#clock = clock;
    this.#track = track;
    this.#waveform = config.waveform;
    this.#epochSeconds = epochs.get(clock) ?? clock.nowSeconds();
    epochs.set(clock, this.#epochSeconds);
  }

  prepare(waveform: WaveformConfig): Sampling {
    this.#waveform = waveform;
    return this.#simulator.samplingOf(waveform);
  }

  fire(table: PulseTable): void {
    if (this.tables.push(table) === 1) this.#startSeconds = Math.max(this.#startSeconds, this.#clock.nowSeconds());
  }

  async receive(sink: FrameSink): Promise<void> {
    const [table] = this.tables;
    if (!table) return this.#clock.sleep(LONGEST_WAIT_SECONDS / 5);
    const endSeconds = this.#startSeconds + durationSeconds(table);
    if (table.path || this.#clock.nowSeconds() >= endSeconds) this.#made ??= this.#observe(table);
    if (!this.#made || this.#clock.nowSeconds() < endSeconds) {
      return this.#clock.sleep(Math.min(endSeconds - this.#clock.nowSeconds(), LONGEST_WAIT_SECONDS));
    }
    const { samples, phaseRad } = this.#made;
    const length = samples.length / table.frames;
    for (let index = 0; index < table.frames; index++) {
      sink.frame(table, index, {
        count: this.#count++,
        deviceSeconds: this.#startSeconds - this.#epochSeconds,
        hostSeconds: this.#startSeconds,
        burst: { re: Math.cos(phaseRad[index]), im: Math.sin(phaseRad[index]) },
        samples: samples.subarray(index * length, (index + 1) * length),
      });
      this.#startSeconds += table.prtSeconds[index];
    }
    this.#made = undefined;
    sink.end(this.tables.splice(0, 1)[0]);
    await this.#clock.sleep(0);
  }

  halt(): void {
    this.tables.length = 0;
    this.#made = undefined;
  }

  close(): void {
    this.halt();
  }

  #observe(table: PulseTable): Dwell {
    const { prtSeconds, phaseRad, lossDb } = table;
    const middleSeconds = this.#startSeconds + durationSeconds(table) / 2;
    const measured = this.#track()?.at(middleSeconds) ?? this.#track()?.latest ?? NOWHERE;
    const path = table.path ?? { centre: measured, turn: NOWHERE };
    const scan = { volume: 0, sweep: 0, mode: "fixed", fixedAngleDeg: 0 } as const;
    const request = { scan, waveform: this.#waveform, ...path };
    const train = { ...plannedTrain(request, 0), prtSeconds, phaseRad, lossDb };
    return this.#simulator.observe(request, this.#startSeconds - this.#epochSeconds, train).dwell;
  }
}
