// A complex FIR filter along one pulse's gates.
#pragma once

#include "vector.h"

namespace virga {
namespace {

// I and Q stay interleaved: the sums with the taps' real and imaginary parts are kept apart, and crossed at the end.
void fir(const float* row, size_t outputs, const float* taps, size_t tapCount, float* out) {
  size_t at = 0;
  for (; at + kLanes <= 2 * outputs; at += kLanes) {
    Floats byRe{}, byIm{};
    for (size_t tap = 0; tap < 2 * tapCount; tap += 2) {
      const Floats x = load(row + at + tap);
      byRe += taps[tap] * x;
      byIm += taps[tap + 1] * x;
    }
    const Floats crossed = __builtin_shuffle(byIm, laneNumbers() ^ 1);
    store(out + at, byRe + ((laneNumbers() & 1) == 0 ? -crossed : crossed));
  }
  for (; at < 2 * outputs; at += 2) {
    float re = 0, im = 0;
    for (size_t tap = 0; tap < 2 * tapCount; tap += 2) {
      re += taps[tap] * row[at + tap] - taps[tap + 1] * row[at + tap + 1];
      im += taps[tap] * row[at + tap + 1] + taps[tap + 1] * row[at + tap];
    }
    out[at] = re;
    out[at + 1] = im;
  }
}

}  // namespace
}  // namespace virga
