import { closeSync, openSync, readSync } from "node:fs";
import { fileError } from "../../config/error.ts";

/** Reads a file or a pipe forwards through a buffer that grows only to the largest piece asked for. */
export class ByteWindow {
  /** Offset in the file of the window's first byte. */
  position = 0;
  readonly #path: string;
  readonly #descriptor: number;
  #buffer = Buffer.alloc(1 << 20);
  #start = 0;
  #end = 0;

  constructor(path: string) {
    this.#path = path;
    try {
      this.#descriptor = openSync(path, "r");
    } catch (error) {
      throw fileError("read", path, error);
    }
  }

  /** The next `length` bytes, or fewer at the end of the file. They are valid until the next call. */
  peek(length: number): Buffer {
    if (this.#end - this.#start < length) this.#fill(length);
    return this.#buffer.subarray(this.#start, Math.min(this.#start + length, this.#end));
  }

  /** Passes bytes that have been peeked at. */
  skip(length: number): void {
    this.#start += length;
    this.position += length;
  }

  /** Passes bytes unseen, as far as the end of the file. */
  pass(length: number): void {
    for (let left = length, step = 1; left > 0 && step > 0; left -= step) {
      step = this.peek(Math.min(left, 1 << 18)).length;
      this.skip(step);
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #fill(length: number): void {
    const buffer = 2 * length > this.#buffer.length ? Buffer.alloc(2 * length) : this.#buffer;
    this.#end = this.#buffer.copy(buffer, 0, this.#start, this.#end);
    this.#start = 0;
    this.#buffer = buffer;
    try {
      for (let got = 1; got > 0 && this.#end < length; this.#end += got) {
        got = readSync(this.#descriptor, buffer, this.#end, buffer.length - this.#end, null);
      }
    } catch (error) {
      throw fileError("read", this.#path, error);
    }
  }
}
