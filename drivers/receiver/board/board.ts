import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { pulseCodeOf } from "../../../config/waveform.ts";
import { INT16_FULL_SCALE } from "../../../dsp/data/dwell.ts";
import { closeQuietly, closingOnError, type Platform } from "../../platform.ts";
import type { SpiPort } from "../../spi/port.ts";
import { ClockFit } from "../clock-fit.ts";
import type { FrameSink, PulseTable, Receiver, Sampling } from "../receiver.ts";
import { type BoardFrame, FrameDecoder } from "./frames.ts";
import { BoardLink } from "./link.ts";
import { Command, encodeTable, type Identity, OVER_LIMIT, type Status, StatusFlag } from "./protocol.ts";
import { entriesOf, samplingOf, shortfallOf, type Timing, timingOf } from "./sequencer.ts";

const POLL_SECONDS = 0.002;
/** Edges can be lost, so the board is asked this often even with a data-ready line. */
const EDGE_WAIT_SECONDS = 0.005;
/** Messages read in one go. Between goes, the interlock and the antenna are looked at. */
const PIECES_AT_ONCE = 4;

export const openBoardPort = ({ receiver: { spi } }: Config, { openSpi }: Pick<Platform, "openSpi">): SpiPort =>
  openSpi({ path: spi.device, mode: 0, speedMhz: spi.speed_mhz });

/** The receiver board of docs/spi-board.md. */
export class SpiBoard implements Receiver {
  readonly tables: PulseTable[] = [];
  readonly mostTables: number;
  readonly #config: Config;
  readonly #platform: Platform;
  readonly #port: SpiPort;
  readonly #link: BoardLink;
  readonly #identity: Identity;
  readonly #fit = new ClockFit();
  readonly #epochTicks: bigint;
  #waveform: { timing: Timing; decoder: FrameDecoder } | undefined;
  /** The tag of the next table. Those in `tables` count up to it. */
  #nextTag: number;
  #isArmed = false;
  #isOverflowing = false;
  #lastBurstRad = Number.NaN;
  #burstJumps = 0;

  static open(config: Config, platform: Platform): SpiBoard {
    const port = openBoardPort(config, platform);
    return closingOnError(port, () => new SpiBoard(config, platform, port));
  }

  private constructor(config: Config, platform: Platform, port: SpiPort) {
    this.#config = config;
    this.#platform = platform;
    this.#port = port;
    this.#link = new BoardLink(port, () => platform.count("crcErrors"));
    this.#identity = this.#link.identify();
    this.mostTables = this.#identity.queueDepth;
    this.halt();
    const { ticks, lastTag } = this.#link.status();
    this.#epochTicks = ticks;
    this.#nextTag = (lastTag + 1) & 0xffff;
  }

  prepare(waveform: WaveformConfig): Sampling {
    const timing = timingOf(this.#config, waveform, this.#identity);
    const shortfall = shortfallOf(timing, waveform, this.#identity);
    if (shortfall) throw this.#link.failure(shortfall);
    this.#waveform = { timing, decoder: new FrameDecoder(timing.channels, timing.gates, this.#link.pieceBytes) };
    return { ...samplingOf(this.#config, timing, this.#identity), pulseCode: pulseCodeOf(waveform) };
  }

  fire(table: PulseTable): void {
    if (!this.#waveform) throw new Error("A table was fired before its waveform was prepared.");
    const entries = entriesOf(table, this.#identity, this.#waveform.timing.codes.length);
    if (entries.length > this.#identity.mostEntries) {
      const need = `the waveform repeats only after ${entries.length} pulses. Shorten waveform.phase_code or prt_us.`;
      throw this.#link.failure(`holds ${this.#identity.mostEntries} entries, and ${need}`);
    }
    if (!this.#isArmed) {
      const isAnswered = ({ flags }: Status) => (flags & (StatusFlag.armed | StatusFlag.interlock)) !== 0;
      this.#link.order(Command.arm, Math.round(this.#config.receiver.spi.dead_man_ms), isAnswered);
      this.#isArmed = true;
    }
    const tag = this.#nextTag;
    const status = this.#link.queue(encodeTable({ ...this.#waveform.timing, tag, frames: table.frames, entries }), tag);
    this.#heed(status);
    if (status.lastTag !== tag) {
      const isOverLimit = status.refusal === OVER_LIMIT;
      throw this.#link.failure(
        isOverLimit
          ? "refuses the waveform, which passes its own limits of duty or pulse width."
          : `refuses a table, for reason ${status.refusal}. Check the wiring.`,
      );
    }
    this.#nextTag = (tag + 1) & 0xffff;
    this.tables.push(table);
  }

  async receive(sink: FrameSink): Promise<void> {
    const status = this.#link.status();
    this.#heed(status);
    const countDamage = () => this.#platform.count("crcErrors");
    let leftBytes = status.fifoBytes;
    for (let piece = 0; piece < PIECES_AT_ONCE && leftBytes > 0; piece++) {
      const bytes = this.#link.read(Math.min(leftBytes, this.#link.pieceBytes));
      leftBytes -= bytes.length;
      this.#waveform?.decoder.push(bytes, (frame) => this.#take(frame, sink), countDamage);
    }
    if (status.tables === 0 && status.fifoBytes === 0) {
      if (this.#waveform?.decoder.clear()) countDamage();
      for (const table of this.tables.splice(0)) sink.end(table);
    }
    // With the queue run dry, the caller has a table to fire or a beam to steer.
    if (leftBytes > 0 || (status.fifoBytes > 0 && this.tables.length === 0)) return new Promise(setImmediate);
    await this.#platform.dataReady(
      this.#config.receiver.spi.data_ready_line === null ? POLL_SECONDS : EDGE_WAIT_SECONDS,
    );
  }

  halt(): void {
    this.#isArmed = false;
    this.tables.length = 0;
    this.#waveform?.decoder.clear();
    this.#link.order(Command.stop, 0, ({ flags, fifoBytes }) => (flags & StatusFlag.armed) === 0 && fifoBytes === 0);
  }

  close(): void {
    closeQuietly({ close: () => this.halt() });
    this.#port.close();
  }

  #secondsOf(ticks: bigint): number {
    return Number(ticks - this.#epochTicks) / this.#identity.tickHz;
  }

  #heed({ flags, ticks }: Status): void {
    if (flags & StatusFlag.interlock) throw this.#link.failure("has had its interlock opened.");
    if (flags & StatusFlag.deadMan) {
      const mend = "If the computer is only slow, raise receiver.spi.dead_man_ms.";
      throw this.#link.failure(`stopped the transmitter, because this computer fell silent. ${mend}`);
    }
    if ((this.#isArmed && !(flags & StatusFlag.armed)) || ticks < this.#epochTicks) {
      throw this.#link.failure("has restarted. Check its power.");
    }
    const isOverflowing = (flags & StatusFlag.overflow) !== 0;
    if (isOverflowing && !this.#isOverflowing) this.#platform.count("overflows");
    this.#isOverflowing = isOverflowing;
    this.#fit.observe(this.#secondsOf(ticks), this.#platform.clock.nowSeconds());
  }

  /** The board adds pulses as they come, which a magnetron's phases would ruin. */
  #checkCoherent(burstRad: number): void {
    this.#burstJumps = Math.cos(burstRad - this.#lastBurstRad) < 0.9 ? this.#burstJumps + 1 : 0;
    this.#lastBurstRad = burstRad;
    if (this.#burstJumps < 3) return;
    throw this.#link.failure(
      "sums pulses whose phases jump, as a magnetron's do. Set receiver.spi.coherent_sums to 1.",
    );
  }

  #take({ tag, index, count, ticks, burstI, burstQ, samples }: BoardFrame, sink: FrameSink): void {
    const place = (tag - this.#nextTag + this.tables.length) & 0xffff;
    const table = this.tables[place];
    if (!this.#waveform || !table || index >= table.frames) return;
    for (const earlier of this.tables.splice(0, place)) sink.end(earlier);
    const { codes, sums } = this.#waveform.timing;
    // The sums of a set's codes are interleaved. They are only ever added together, so they are spread evenly in time.
    const deviceSeconds = this.#secondsOf(ticks) + (index % codes.length) * (sums - 1) * table.prtSeconds[0];
    // The burst is the first chip, which has its code's sign.
    const scale = (codes.length > 1 && codes[index % codes.length][1] !== 0 ? -1 : 1) / INT16_FULL_SCALE;
    const burst = { re: scale * burstI, im: scale * burstQ };
    if (this.#identity.hasBurst && sums > 1) this.#checkCoherent(Math.atan2(burst.im, burst.re));
    sink.frame(table, index, {
      count,
      deviceSeconds,
      hostSeconds: this.#fit.hostSeconds(deviceSeconds),
      burst: this.#identity.hasBurst ? burst : undefined,
      samples,
    });
    if (index === table.frames - 1) sink.end(this.tables.splice(0, 1)[0]);
  }
}
