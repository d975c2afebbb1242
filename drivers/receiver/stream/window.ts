import { decodeScalar, type StreamFormat } from "./format.ts";

/** The latest stretch of a stream, decoded channel by channel. Samples are numbered from the start of the stream. */
export class SampleWindow {
  /** Number of the first sample held. */
  start = 0;
  length = 0;
  readonly #format: StreamFormat;
  readonly #channels: Map<number, Float32Array>;
  readonly #capacity: number;

  constructor(format: StreamFormat, channels: readonly number[], capacity: number) {
    this.#format = format;
    this.#capacity = capacity;
    this.#channels = new Map(channels.map((channel) => [channel, new Float32Array(2 * capacity)]));
  }

  /** I and Q in turn, from sample `start`. */
  channel(channel: number): Float32Array {
    const samples = this.#channels.get(channel);
    if (!samples) throw new RangeError(`Channel ${channel} is not decoded.`);
    return samples;
  }

  /** Takes as many whole scans as there is room for, and returns their size in bytes. */
  append(bytes: Uint8Array): number {
    const { scanBytes, scalars } = this.#format;
    const scans = Math.min(Math.floor(bytes.length / scanBytes), this.#capacity - this.length);
    const view = new DataView(bytes.buffer, bytes.byteOffset, scans * scanBytes);
    for (const [channel, samples] of this.#channels) {
      for (const part of [0, 1]) {
        decodeScalar(view, scanBytes, scalars[2 * channel + part], samples.subarray(2 * this.length + part));
      }
    }
    this.length += scans;
    return view.byteLength;
  }

  /** Forgets the first `count` samples. */
  drop(count: number): void {
    for (const samples of this.#channels.values()) samples.copyWithin(0, 2 * count, 2 * this.length);
    this.start += count;
    this.length -= count;
  }
}
