// A complex FIR filter along one pulse's gates.
#pragma once

#include "vector.h"

namespace virga {
namespace {

// I and Q stay interleaved: the sums with the taps' real and imaginary parts are kept apart, and crossed at the end.
// Several vectors at once hide the latency of each sum.
template <size_t kVectors>
void firVectors(const float* row, const float* taps, size_t tapCount, float* out) {
  Floats byRe[kVectors]{}, byIm[kVectors]{};
  for (size_t tap = 0; tap < 2 * tapCount; tap += 2) {
    for (size_t vector = 0; vector < kVectors; vector++) {
      const Floats x = load(row + vector * kLanes + tap);
      byRe[vector] += taps[tap] * x;
      byIm[vector] += taps[tap + 1] * x;
    }
  }
  for (size_t vector = 0; vector < kVectors; vector++) {
    const Floats crossed = __builtin_shuffle(byIm[vector], laneNumbers() ^ 1);
    store(out + vector * kLanes, byRe[vector] + ((laneNumbers() & 1) == 0 ? -crossed : crossed));
  }
}

void fir(const float* row, size_t outputs, const float* taps, size_t tapCount, float* out) {
  size_t at = 0;
  for (; at + 4 * kLanes <= 2 * outputs; at += 4 * kLanes) firVectors<4>(row + at, taps, tapCount, out + at);
  for (; at + kLanes <= 2 * outputs; at += kLanes) firVectors<1>(row + at, taps, tapCount, out + at);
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
