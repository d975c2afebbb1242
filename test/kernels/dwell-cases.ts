// Calls of the kernels that make moments, and what it means for a back end to agree with TypeScript on them.
import fc from "fast-check";
import { expect } from "vitest";
import { gaussianRe, hash } from "../../drivers/simulator/random.ts";
import {
  COVARIANCE_PLANES,
  Covariance,
  MOMENT_PARAMETERS,
  MOMENTS,
  MomentParameter as P,
  planeLength,
} from "../../dsp/kernels/kernels.ts";
import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";
import { wrapped } from "../support/statistics.ts";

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

const covariancesArgs = ({ samples, pulses, channels, gates, weights }) => [
  samples,
  pulses,
  channels,
  gates,
  weights,
  new Float32Array(COVARIANCE_PLANES * planeLength(gates)).fill(7),
];

function compareCovariances({ gates }, wanted, got) {
  const [expected, actual, plane] = [wanted[5], got[5], planeLength(gates)];
  for (let gate = 0; gate < gates; gate++) {
    const power = expected[gate] + expected[plane + gate];
    for (let index = 0; index < COVARIANCE_PLANES; index++) {
      const error = Math.abs(actual[index * plane + gate] - expected[index * plane + gate]);
      if (!(error <= (index === Covariance.peak ? 0 : 3e-6 * power)))
        expect.fail(`plane ${index}, gate ${gate}: off by ${error}`);
    }
  }
}

function momentsArgs(dwell) {
  const { channels, gates, floatScale, seed } = dwell;
  const before = covariancesArgs(dwell);
  typescriptKernels.covariances(...before);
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
  const dbzOverDbm = new Float32Array(plane).map((_, gate) => 60 + gate);
  return [
    before[5],
    channels,
    gates,
    parameters,
    dbzOverDbm,
    new Float32Array(MOMENTS.length * plane),
    new Uint16Array(plane),
  ];
}

function compareMoments({ gates }, wanted, actual) {
  expect(actual[6].slice(0, gates)).toEqual(wanted[6].slice(0, gates));
  for (const [index, name] of MOMENTS.entries()) {
    // A width near zero is the root of a rounding error, so its square is compared.
    const [want, got] = [wanted, actual].map((args) =>
      args[5]
        .subarray(index * planeLength(gates))
        .slice(0, gates)
        .map((value) => (name === "WRADH" ? value ** 2 : value)),
    );
    const period = { VRADH: 32, PHIDP: 360 }[name] ?? 1e9;
    const wrong = want.findIndex((value, gate) =>
      Number.isNaN(value) ? !Number.isNaN(got[gate]) : !(Math.abs(wrapped(got[gate] - value, period)) < 2e-4),
    );
    expect(wrong, `${name}: ${got[wrong]} for ${want[wrong]}`).toBe(-1);
  }
}

export const DWELL_CASES = {
  covariances: { inputs: dwells, argsOf: covariancesArgs, compare: compareCovariances },
  moments: { inputs: dwells, argsOf: momentsArgs, compare: compareMoments },
};
