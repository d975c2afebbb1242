import { aligned, type Ring } from "./ring.ts";

const ARRAY_TYPES = { Int16Array, Uint16Array, Float32Array, Float64Array };
type ArrayName = keyof typeof ARRAY_TYPES;
type NumberArray = InstanceType<(typeof ARRAY_TYPES)[ArrayName]>;
type ArrayOver = new (memory: ArrayBufferLike, offset: number, length: number) => NumberArray;

/** Room in a record for all that is not a typed array. */
export const ENVELOPE_BYTES = 4096;

/** What stands in a record's JSON for an array, or for a number that JSON lacks. */
type Placeholder = { $array: ArrayName; offset: number; length: number } | { $number: string };

/** Objects over a ring: their typed arrays as raw bytes, and the rest as JSON. The receiver uses the arrays in place. */
export class Channel<Item> {
  readonly ring: Ring;

  constructor(ring: Ring) {
    this.ring = ring;
  }

  /** Returns false, at once, if the ring is full. */
  send(item: Item): boolean {
    const arrays: { bytes: Uint8Array; offset: number }[] = [];
    let end = 8;
    const text = JSON.stringify(item, (_, value: unknown) => {
      if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
      if (!ArrayBuffer.isView(value)) return value;
      const offset = end;
      arrays.push({ bytes: new Uint8Array(value.buffer, value.byteOffset, value.byteLength), offset });
      end += aligned(value.byteLength);
      return { $array: value.constructor.name, offset, length: (value as NumberArray).length };
    });
    const bytes = end + Buffer.byteLength(text);
    if (!this.ring.canEverHold(bytes)) throw new RangeError(`A record of ${bytes} bytes is too large for its ring.`);
    return this.ring.write(bytes, (record) => {
      record.writeUInt32LE(end);
      for (const array of arrays) record.set(array.bytes, array.offset);
      record.write(text, end);
    });
  }

  /** The oldest item. It is valid until the ring's `release`. */
  peek(): Item | undefined {
    const record = this.ring.peek();
    if (!record) return undefined;
    return JSON.parse(record.toString("utf8", record.readUInt32LE()), (_, value: Placeholder | null) => {
      if (typeof value !== "object" || value === null) return value;
      if ("$number" in value) return Number(value.$number);
      if (!("$array" in value)) return value;
      return new (ARRAY_TYPES[value.$array] as ArrayOver)(
        record.buffer,
        record.byteOffset + value.offset,
        value.length,
      );
    });
  }
}
