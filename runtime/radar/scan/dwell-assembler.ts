import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { dwellSecondsOf, prtPatternSeconds } from "../../../config/waveform.ts";
import type { Track } from "../../../drivers/antenna/track.ts";
import { type DwellBody, FrameHistory } from "../../../drivers/receiver/history.ts";
import type { Frame, FrameSink, PulseTable, Sampling } from "../../../drivers/receiver/receiver.ts";
import { pointingOnPath } from "../../../drivers/receiver/source.ts";
import type { AngleGrid } from "./angle-grid.ts";

/** How long frames are kept while they wait for the antenna's next reading, unless that takes too much memory. */
const ANGLE_WAIT_SECONDS = 0.6;
const ANGLE_WAIT_SAMPLES = 4 << 20;

export interface AssemblerOutput {
  dwell(body: DwellBody): void;
  count(name: "lostDwells" | "lostPulses" | "blankedDwells", count?: number): void;
}

/** Gives frames their angles and gathers them into dwells: a table each, or centred on the cells of a grid. */
export class DwellAssembler implements FrameSink {
  readonly dwellFrames: number;
  goodFrames = 0;
  readonly #history: FrameHistory;
  readonly #track: Track | undefined;
  readonly #output: AssemblerOutput;
  readonly #sums: number;
  /** A dwell starts on a multiple of this many frames, so that it always has the same run of PRTs. */
  readonly #alignment: number;
  #grid: AngleGrid | undefined;
  /** Dwells whose frames are awaited, in order. */
  readonly #wanted: { firstSerial: number; lossDb: number }[] = [];
  /** Serials before which the transmitter was off on purpose. */
  readonly #rests: number[] = [];
  /** Frames before these serials have been fired; have come or been lost; and have their angles. */
  #firedSerial = 0;
  #arrivedSerial = 0;
  #angledSerial = 0;
  #framesOfTable = 0;
  #lossDb = 0;

  constructor(
    config: Config,
    waveform: WaveformConfig,
    sampling: Sampling,
    track: Track | undefined,
    output: AssemblerOutput,
  ) {
    this.#sums = sampling.coherentSums ?? 1;
    this.dwellFrames = waveform.pulses / this.#sums;
    this.#alignment = waveform.stagger === "radials" ? this.dwellFrames : prtPatternSeconds(waveform).length;
    this.#track = track;
    this.#output = output;
    const waiting = Math.min(
      (ANGLE_WAIT_SECONDS * this.dwellFrames) / dwellSecondsOf(waveform),
      ANGLE_WAIT_SAMPLES / (sampling.channels * sampling.gates),
    );
    const places = track ? 2 * this.dwellFrames + Math.ceil(waiting) : this.dwellFrames;
    const longestSeconds = this.#sums * Math.max(...prtPatternSeconds(waveform));
    this.#history = new FrameHistory(config, sampling, longestSeconds, this.dwellFrames, places);
  }

  /** Starts a stretch of pulses. With no grid, each table is a dwell. */
  start(grid: AngleGrid | undefined): void {
    this.#grid = grid;
    this.#wanted.length = 0;
    this.#rests.length = 0;
    this.rest();
  }

  /** The next table does not follow on from the last. */
  rest(): void {
    if (this.#grid && this.#rests.at(-1) !== this.#firedSerial) this.#rests.push(this.#firedSerial);
  }

  /** The serial of a new table's first frame. */
  claimTable(): number {
    this.#firedSerial += this.dwellFrames;
    return this.#firedSerial - this.dwellFrames;
  }

  /** Whether a dwell has begun that the tables fired so far cannot finish. */
  get needsTable(): boolean {
    return this.#wanted.some(({ firstSerial }) => firstSerial + this.dwellFrames > this.#firedSerial);
  }

  get isDrained(): boolean {
    return this.#angledSerial === this.#firedSerial;
  }

  /** Dwells that were begun and have not been handed on. */
  get unfinished(): number {
    return this.#wanted.length;
  }

  frame(table: PulseTable, index: number, frame: Frame): void {
    const serial = table.firstSerial + index;
    const held = this.#history.add(serial, frame, table.phaseRad[index * this.#sums]);
    this.#arrivedSerial = serial + 1;
    this.#lossDb = table.lossDb;
    if (!held) return;
    this.goodFrames++;
    this.#framesOfTable++;
    if (table.path) held.pointing = pointingOnPath(table.path, index, table.frames);
  }

  end({ firstSerial, frames, lossDb }: PulseTable): void {
    this.#output.count("lostPulses", (frames - this.#framesOfTable) * this.#sums);
    this.#framesOfTable = 0;
    this.#arrivedSerial = firstSerial + frames;
    if (!this.#grid) this.#wanted.push({ firstSerial, lossDb });
    this.advance();
  }

  /** Hands on each dwell whose frames and angles are in. */
  advance(): void {
    for (; this.#angledSerial < this.#arrivedSerial; this.#angledSerial++) {
      const held = this.#history.at(this.#angledSerial);
      if (held && this.#track) {
        if (!((this.#track.latest?.seconds ?? Number.NaN) >= held.hostSeconds)) break;
        held.pointing = this.#track.at(held.hostSeconds);
      }
      if (this.#rests.includes(this.#angledSerial)) this.#grid?.skip();
      const cells = held?.pointing ? (this.#grid?.moveTo(held.pointing) ?? 0) : 0;
      if (cells > 0) this.#wantAround(this.#angledSerial);
      // The beam has passed these unseen.
      if (cells > 1) this.#output.count("lostDwells", cells - 1);
    }
    while (this.#wanted.length > 0 && this.#wanted[0].firstSerial + this.dwellFrames <= this.#angledSerial) {
      const [{ firstSerial, lossDb }] = this.#wanted;
      const body = this.#history.dwell(firstSerial, this.dwellFrames);
      const spansRest = this.#rests.some((serial) => serial > firstSerial && serial < firstSerial + this.dwellFrames);
      if (spansRest) this.#output.count("blankedDwells");
      else if (body) this.#output.dwell({ ...body, lossDb });
      else this.#output.count("lostDwells");
      this.#wanted.shift();
    }
  }

  #wantAround(serial: number): void {
    const sinceSerial = this.#rests.findLast((rest) => rest <= serial) ?? 0;
    const firstSerial = this.#alignment * Math.round((serial - (this.dwellFrames >> 1)) / this.#alignment);
    this.#wanted.push({ firstSerial: Math.max(firstSerial, sinceSerial), lossDb: this.#lossDb });
  }
}
