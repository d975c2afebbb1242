import fc from "fast-check";
import { expect, test } from "vitest";
import { fourRadials, read } from "../../support/iwrf-damage.ts";

test("wherever bytes are cut out, no radial is wrong and those away from the cut are whole", () => {
  const bytes = Buffer.concat(fourRadials());
  const property = fc.property(
    fc.integer({ min: 17 * 280, max: 40 * 280 }),
    fc.integer({ min: 1, max: 2000 }),
    (at, length) => {
      // Cutting whole packets' worth from within a pulse splices two pulses under one header, which nothing can detect.
      fc.pre(length % 280 !== 0);
      const { radials } = read([bytes.subarray(0, at), bytes.subarray(at + length)]);
      expect([radials[0], radials.at(-1)]).toEqual([
        [16, 1],
        [16, 4],
      ]);
      expect(radials.every(([, velocity]) => Number.isInteger(velocity))).toBe(true);
    },
  );
  fc.assert(property, {
    seed: 1,
    numRuns: 300,
    examples: [
      [6584, 697],
      [4879, 2],
      [11_194, 7],
    ],
  });
});
