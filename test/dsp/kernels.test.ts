import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gaussianRe, hash } from "../../drivers/simulator/random.ts";
import {
  COVARIANCE_PLANES,
  Covariance,
  MOMENT_PARAMETERS,
  MOMENTS,
  MomentParameter as P,
  planeLength,
} from "../../dsp/kernels/kernels.ts";
import { nativeKernels, selectKernels } from "../../dsp/kernels/select.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";
import { wrapped } from "../support/statistics.ts";

const SEEDED = { seed: 20250601, numRuns: 300 };

const SIGNALS = {
  random: (seed, n) => hash(seed, n) >> 16,
  rails: (seed, n) => (hash(seed, n) < 0 ? -32768 : 32767),
  floor: () => -32768,
  faint: (seed, n) => Math.round(3 * gaussianRe(hash(seed, n))),
  steady: (seed, n) => Math.round(900 + 200 * gaussianRe(hash(seed, n))),
  silent: () => 0,
};

const dwells = fc
  .record({
    seed: fc.integer(),
    pulses: fc.integer({ min: 2, max: 70 }),
    channels: fc.constantFrom(1, 2),
    gates: fc.integer({ min: 1, max: 100 }),
    signal: fc.constantFrom(...Object.keys(SIGNALS)),
    floatScale: fc.constantFrom(null, 1, 1e-11),
    isWeighted: fc.boolean(),
  })
  .map((shape) => {
    const { seed, pulses, channels, gates, signal, floatScale, isWeighted } = shape;
    const values = Array.from(
      { length: 2 * pulses * channels * gates + 1 },
      (_, n) => SIGNALS[signal](seed, n) * (floatScale ?? 1),
    );
    // Starting one element in leaves the samples unaligned.
    const samples = (floatScale ? Float32Array : Int16Array).from(values).subarray(1);
    const weights = isWeighted
      ? new Float32Array(2 * (pulses - 1)).map((_, n) => gaussianRe(hash(~seed, n)) / pulses)
      : null;
    return { ...shape, samples, weights };
  });

function covariancesBy(kernels, { samples, pulses, channels, gates, weights }) {
  const out = new Float32Array(COVARIANCE_PLANES * planeLength(gates)).fill(7);
  kernels.covariances(samples, pulses, channels, gates, weights, out);
  return out;
}

function momentsBy(kernels, covariances, { channels, gates, floatScale, seed }) {
  const unit = floatScale ?? 1;
  const parameters = new Float32Array(MOMENT_PARAMETERS);
  parameters.set([
    4.1 * unit ** 2,
    3.3 * unit ** 2,
    -100,
    16,
    0.3,
    Math.cos(seed),
    Math.sin(seed),
    32440 * unit,
    seed & 1,
  ]);
  for (const index of MOMENTS.keys()) {
    parameters[P.minSnr + index] = 0.31 * (index + 1);
    parameters[P.minSqi + index] = 0.031 * index;
  }
  const plane = planeLength(gates);
  const [moments, flags] = [new Float32Array(MOMENTS.length * plane), new Uint16Array(plane)];
  kernels.moments(
    covariances,
    channels,
    gates,
    parameters,
    new Float32Array(plane).map((_, gate) => 60 + gate),
    moments,
    flags,
  );
  return { flags: flags.slice(0, gates), field: (index) => moments.slice(index * plane, index * plane + gates) };
}

test("the widest back end is chosen, and a missing one is reported", () => {
  expect(selectKernels()).toEqual({ kernels: nativeKernels()[0] });
  expect(selectKernels(process.arch === "x64" ? "neon" : "avx2").warning).toMatch(/This processor has no/);
});

describe.each(nativeKernels())("$name", (native) => {
  test("covariances equal the TypeScript ones", () => {
    const property = fc.property(dwells, (dwell) => {
      const [expected, actual] = [typescriptKernels, native].map((kernels) => covariancesBy(kernels, dwell));
      const plane = planeLength(dwell.gates);
      for (let gate = 0; gate < dwell.gates; gate++) {
        const power = expected[gate] + expected[plane + gate];
        for (let index = 0; index < COVARIANCE_PLANES; index++) {
          const error = Math.abs(actual[index * plane + gate] - expected[index * plane + gate]);
          if (!(error <= (index === Covariance.peak ? 0 : 3e-6 * power)))
            expect.fail(`plane ${index}, gate ${gate}: off by ${error}`);
        }
      }
    });
    fc.assert(property, SEEDED);
  });

  test("moments and flags equal the TypeScript ones", () => {
    const property = fc.property(dwells, (dwell) => {
      const covariances = covariancesBy(typescriptKernels, dwell);
      const [expected, actual] = [typescriptKernels, native].map((kernels) => momentsBy(kernels, covariances, dwell));
      expect(actual.flags).toEqual(expected.flags);
      for (const [index, name] of MOMENTS.entries()) {
        // A width near zero is the root of a rounding error, so its square is compared.
        const [want, got] = [expected, actual].map(({ field }) =>
          field(index).map((value) => (name === "WRADH" ? value ** 2 : value)),
        );
        const period = { VRADH: 32, PHIDP: 360 }[name] ?? 1e9;
        const wrong = want.findIndex((value, gate) =>
          Number.isNaN(value) ? !Number.isNaN(got[gate]) : !(Math.abs(wrapped(got[gate] - value, period)) < 2e-4),
        );
        expect(wrong, `${name}: ${got[wrong]} for ${want[wrong]}`).toBe(-1);
      }
    });
    fc.assert(property, SEEDED);
  });

  test("every argument is checked", () => {
    const floats = (length) => new Float32Array(length);
    const calls = {
      covariances: [new Int16Array(2 * 4 * 2 * 17), 4, 2, 17, floats(6), floats(COVARIANCE_PLANES * 32)],
      moments: [
        floats(COVARIANCE_PLANES * 32),
        2,
        17,
        floats(MOMENT_PARAMETERS),
        floats(32),
        floats(MOMENTS.length * 32),
        new Uint16Array(32),
      ],
    };
    for (const [kernel, good] of Object.entries(calls)) {
      expect(() => native[kernel](...good)).not.toThrow();
      for (const [index, value] of good.entries()) {
        const bad =
          typeof value === "number"
            ? [0, -1, 1.5, Number.NaN, 2 ** 32 + value, "2"]
            : [value.subarray(1), new Uint8Array(1e5), [1]];
        for (const wrong of [...bad, undefined]) {
          expect(() => native[kernel](...good.with(index, wrong)), `${kernel} argument ${index}`).toThrow(
            /must be|but needs/,
          );
        }
      }
    }
  });
});
