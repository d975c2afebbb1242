import { typescriptKernels } from "../../dsp/kernels/typescript/index.ts";
import { DWELL_CASES } from "./dwell-cases.ts";
import { SERIES_CASES } from "./series-cases.ts";

/** For each kernel: an arbitrary of `inputs`, `argsOf(input)` made afresh, and `compare(input, expected, actual)`. */
export const CASES = { ...DWELL_CASES, ...SERIES_CASES };

/** A call's arguments, as the kernel leaves them. */
export function argsAfter(kernels, name, input) {
  const args = CASES[name].argsOf(input);
  kernels[name](...args);
  return args;
}

export const expectAsTypeScript = (name, input, actual) =>
  CASES[name].compare(input, argsAfter(typescriptKernels, name, input), actual);

/** A call of each kernel whose arrays are all there, and no longer than they must be. */
export function tightArgs(name) {
  const shape = { seed: 1, points: 9, pulses: 4, channels: 2, gates: 17, rows: 5, isFloat: name === "products" };
  return CASES[name].argsOf({ ...shape, samples: new Int16Array(2 * 4 * 2 * 17), weights: new Float32Array(6) });
}

/** That call with each argument spoilt in each way. The addon must refuse them all. */
export function spoiltArgs(name) {
  const good = tightArgs(name);
  const mayBeZero = { unpack: 4, products: 4 }[name];
  return good.flatMap((value, index) => {
    const bad =
      typeof value === "number"
        ? [...(index === mayBeZero ? [] : [0]), name === "transform" ? -2 : -1, 1.5, Number.NaN, 2 ** 32 + value, "2"]
        : [value.subarray(1), value.subarray(0, 0), new Uint8Array(1e5), [1]];
    return [...bad, undefined].map((wrong) => good.with(index, wrong));
  });
}
