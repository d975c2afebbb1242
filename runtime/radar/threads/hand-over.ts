// A sweep may fill a third of a small board's memory, so it goes from thread to thread without being copied.
import { MessageChannel } from "node:worker_threads";
import { copyOf, fieldEntries, type Radial } from "../../../dsp/data/radial.ts";

/** A copy whose fields and flags share one buffer. Node takes time as the square of the number of buffers that it hands over. */
export function compactCopyOf(radial: Radial): Radial {
  const entries = fieldEntries(radial.fields);
  const fieldBytes = entries.reduce((sum, [, values]) => sum + values.byteLength, 0);
  const buffer = new ArrayBuffer(fieldBytes + radial.flags.byteLength);
  const copy = copyOf({ ...radial, fields: {}, flags: new Uint16Array() });
  let offset = 0;
  for (const [name, values] of entries) {
    const own = new Float32Array(buffer, offset, values.length);
    own.set(values);
    copy.fields[name] = own;
    offset += own.byteLength;
  }
  copy.flags = new Uint16Array(buffer, offset, radial.flags.length);
  copy.flags.set(radial.flags);
  return copy;
}

/** The transfer list of radials whose arrays are their own. The sender's arrays are empty afterwards. */
export function buffersOf(radials: readonly Radial[]): ArrayBuffer[] {
  const arrays = radials.flatMap(({ fields, flags }) => [...Object.values(fields), flags]);
  return [...new Set(arrays.map(({ buffer }) => buffer))].filter((buffer) => buffer instanceof ArrayBuffer);
}

/** Frees the radials' arrays at once, by handing them to nobody. An idle thread would keep them until the next sweep had come. */
export function release(radials: readonly Radial[]): void {
  const { port1, port2 } = new MessageChannel();
  const buffers = buffersOf(radials);
  port1.postMessage(buffers, buffers);
  port2.close();
}
