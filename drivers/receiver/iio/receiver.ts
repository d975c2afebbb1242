import { closeSync, constants, openSync, readSync } from "node:fs";
import { systemCodeOf, VirgaError } from "../../../config/error.ts";
import type { Config } from "../../../config/schema/index.ts";
import type { WaveformConfig } from "../../../config/schema/scan.ts";
import { closeQuietly, closingOnError, type Platform } from "../../platform.ts";
import { ClockFit } from "../clock-fit.ts";
import type { FrameSink, PulseTable, Receiver, Sampling } from "../receiver.ts";
import { PulseCutter } from "../stream/cutter.ts";
import type { StreamFormat } from "../stream/format.ts";
import { channelRolesOf } from "../stream/gates.ts";
import { IioDevice, iioFailure } from "./device.ts";
import { Places } from "./places.ts";

const POLL_SECONDS = 0.002;
/** The cutter may hold a pulse back for this many PRTs. */
const CUTTER_PRTS = 8;
const MOST_LAG_SECONDS = 0.02;
const READ_SCANS = 32_768;
/** Covers the least delay of the stream, which the clock fit cannot see, so no pulse from before a table counts. */
const SETTLE_SECONDS = 0.005;

/** Channels up to the last that is used. DMA engines want them without gaps. */
export const iioChannelsOf = (config: Config): number => Math.max(...channelRolesOf(config).all) + 1;

/** An SDR's stream. The transmitter keeps its own time, so a table only claims the next pulses that come. */
export class IioReceiver implements Receiver {
  readonly #places = new Places();
  readonly tables = this.#places.tables;
  readonly mostTables = 8;
  readonly #config: Config;
  readonly #platform: Platform;
  readonly #device: IioDevice;
  readonly #format: StreamFormat;
  readonly #sampleRateHz: number;
  readonly #bytes: Buffer;
  readonly #fit = new ClockFit();
  #descriptor: number | undefined;
  #cutter: PulseCutter | undefined;
  #heldBytes = 0;
  #scans = 0;
  /** When the cutter's own clock read zero, on the stream's. */
  #cutterEpochSeconds = 0;
  #emptiedSeconds: number;
  /** When the stream was last as prompt as it has ever been. */
  #promptSeconds = Number.POSITIVE_INFINITY;

  constructor(config: Config, platform: Platform) {
    const { iio } = config.receiver;
    this.#config = config;
    this.#platform = platform;
    this.#device = new IioDevice(iio.device);
    this.#device.write("buffer/enable", 0);
    for (const { device, name, value } of iio.attributes) new IioDevice(device).write(name, value);
    this.#sampleRateHz = checkedRateHz(this.#device, config);
    this.#format = this.#device.formatOf(iioChannelsOf(config));
    this.#bytes = Buffer.alloc(READ_SCANS * this.#format.scanBytes);
    closingOnError(this, () => this.#start());
    this.#emptiedSeconds = platform.clock.nowSeconds();
  }

  prepare(waveform: WaveformConfig): Sampling {
    this.#cutter = new PulseCutter(this.#config, waveform, this.#format, this.#sampleRateHz);
    this.#cutterEpochSeconds = this.#scans / this.#sampleRateHz;
    return this.#cutter.sampling;
  }

  fire(table: PulseTable): void {
    this.#places.add(table, this.#platform.clock.nowSeconds() + SETTLE_SECONDS);
  }

  async receive(sink: FrameSink): Promise<void> {
    const { clock } = this.#platform;
    const { scanBytes } = this.#format;
    if (clock.nowSeconds() - this.#emptiedSeconds > this.#config.receiver.iio.buffer_s) this.#overflow();
    const gotBytes = this.#read();
    const totalBytes = this.#heldBytes + gotBytes;
    const wholeBytes = totalBytes - (totalBytes % scanBytes);
    this.#scans += wholeBytes / scanBytes;
    if (gotBytes > 0) this.#keepTime(totalBytes < this.#bytes.length);
    else this.#emptiedSeconds = clock.nowSeconds();
    for (const frame of this.#cutter?.push(this.#bytes.subarray(0, wholeBytes)) ?? []) {
      this.#places.take(
        { ...frame, hostSeconds: this.#fit.hostSeconds(this.#cutterEpochSeconds + frame.deviceSeconds) },
        sink,
      );
    }
    this.#places.expire(this.#fit.hostSeconds(this.#scans / this.#sampleRateHz), CUTTER_PRTS, sink);
    this.#heldBytes = this.#bytes.copy(this.#bytes, 0, wholeBytes, totalBytes);
    await (gotBytes > 0 ? new Promise(setImmediate) : clock.sleep(POLL_SECONDS));
  }

  halt(): void {
    this.tables.length = 0;
  }

  close(): void {
    closeQuietly({ close: () => this.#device.write("buffer/enable", 0) });
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #start(): void {
    const { voltages, others } = this.#device.scanElements();
    for (const [place, name] of [...voltages, ...others].entries()) {
      this.#device.write(`scan_elements/${name}_en`, Number(place < this.#format.scalars.length));
    }
    this.#device.write("buffer/length", Math.ceil(this.#config.receiver.iio.buffer_s * this.#sampleRateHz));
    try {
      this.#descriptor = openSync(`/dev/${this.#device.id}`, constants.O_RDONLY | constants.O_NONBLOCK);
    } catch (error) {
      throw iioFailure("open", `/dev/${this.#device.id}`, error);
    }
    this.#device.write("buffer/enable", 1);
  }

  #read(): number {
    try {
      return readSync(this.#descriptor ?? -1, this.#bytes, this.#heldBytes, this.#bytes.length - this.#heldBytes, null);
    } catch (error) {
      if (systemCodeOf(error) === "EAGAIN") return 0;
      throw iioFailure("read", `/dev/${this.#device.id}`, error);
    }
  }

  /** Samples that were dropped on the way leave the stream's clock behind for good, and the angles with it. */
  #keepTime(isDrained: boolean): void {
    const nowSeconds = this.#platform.clock.nowSeconds();
    const lagSeconds = this.#fit.observe(this.#scans / this.#sampleRateHz, nowSeconds);
    if (lagSeconds < MOST_LAG_SECONDS) this.#promptSeconds = nowSeconds;
    else if (isDrained && nowSeconds - this.#promptSeconds > this.#config.receiver.iio.buffer_s) this.#overflow();
  }

  #overflow(): never {
    this.#platform.count("overflows");
    const mend = "Raise receiver.iio.buffer_s, or lower the sample rate.";
    throw new VirgaError("device", `${this.#device.id} has dropped samples. ${mend}`);
  }
}

/** The device's own rate, which must be the configured one but for rounding. */
export function checkedRateHz(device: IioDevice, { receiver: { iio } }: Config): number {
  const rateHz = device.sampleRateHz() ?? iio.sample_rate_hz;
  if (Math.abs(rateHz / iio.sample_rate_hz - 1) < 1e-3) return rateHz;
  const mend = "Set its rate in receiver.iio.attributes, or change receiver.iio.sample_rate_hz.";
  throw new VirgaError("device", `${device.id} samples at ${rateHz} Hz, not ${iio.sample_rate_hz}. ${mend}`);
}
