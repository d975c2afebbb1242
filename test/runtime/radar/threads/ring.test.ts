import fc from "fast-check";
import { expect, test } from "vitest";
import { Channel } from "../../../../runtime/radar/threads/channel.ts";
import { Ring } from "../../../../runtime/radar/threads/ring.ts";

test("a ring is a queue, and has room for the records it was sized for", () => {
  const steps = fc.array(fc.option(fc.integer({ min: 0, max: 100 }), { freq: 2 }), { minLength: 200, maxLength: 400 });
  const property = fc.property(steps, fc.integer({ min: 1, max: 5 }), (sizes, records) => {
    const ring = Ring.holding(records, 100);
    const model = [];
    for (const [step, size] of sizes.entries()) {
      if (size === null) {
        expect(ring.peek()?.toString("hex")).toBe(model.shift()?.toString("hex"));
        ring.release();
      } else if (ring.write(size, (record) => record.fill(step))) {
        model.push(Buffer.alloc(size, step));
      } else {
        expect(model.length).toBeGreaterThanOrEqual(records);
      }
    }
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test("a channel carries typed arrays, and the numbers that JSON lacks", () => {
  const channel = new Channel(Ring.holding(1, 1000));
  const item = {
    a: Int16Array.of(1, -2, 3),
    b: { c: Float64Array.of(Number.NaN, 0.1) },
    clip: Number.POSITIVE_INFINITY,
    name: "é",
    none: null,
  };
  expect(channel.send(item)).toBe(true);
  expect(channel.peek()).toEqual(item);
  expect(() => channel.send({ a: new Int16Array(1000) })).toThrow(/too large/);
});

test("a large ring that is kept empty uses only its start, and loses nothing", () => {
  const ring = Ring.holding(100, 1 << 20);
  let furthest = 0;
  for (let count = 0; count < 150; count++) {
    ring.write(1 << 20, (record) => record.writeUInt8(count));
    furthest = Math.max(furthest, ring.peek().byteOffset);
    expect(ring.peek()[0]).toBe(count);
    ring.release();
  }
  expect(furthest).toBeLessThan(35 << 20);
});
