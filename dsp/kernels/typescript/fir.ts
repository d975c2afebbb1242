import type { Kernels } from "../kernels.ts";

export const fir: Kernels["fir"] = (row, outputs, taps, tapCount, out) => {
  for (let gate = 0; gate < outputs; gate++) {
    let re = 0;
    let im = 0;
    for (let tap = 0, at = 2 * gate; tap < 2 * tapCount; tap += 2, at += 2) {
      re += taps[tap] * row[at] - taps[tap + 1] * row[at + 1];
      im += taps[tap] * row[at + 1] + taps[tap + 1] * row[at];
    }
    out[2 * gate] = re;
    out[2 * gate + 1] = im;
  }
};
