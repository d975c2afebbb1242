// A DFT of any length in Stockham's self-sorting form, one gate to a lane. It takes a pass for each factor of the length.
#pragma once

#include "series.h"

namespace virga {
namespace {

VIRGA_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
VIRGA_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }

// `done` is the product of the earlier passes' radices.
void butterflies(const float* from, float* to, size_t points, size_t radix, size_t done, const float* twiddles) {
  const size_t apart = points / radix;
  const auto turned = [=](Complex x, size_t step) { return times(x, twiddles[2 * step], twiddles[2 * step + 1]); };
  for (size_t step = 0; step < apart; step += done) {
    for (size_t within = 0; within < done; within++) {
      const auto in = [=](size_t leg) { return loadPoint(from + (step + within + leg * apart) * kToNext); };
      float* out = to + (radix * step + within) * kToNext;
      if (radix == 4) {
        const Complex even = in(0) + in(2), odd = in(1) + in(3), near = in(0) - in(2), far = in(1) - in(3);
        const Complex quarter = {far.im, -far.re};
        storePoint(out, even + odd);
        storePoint(out + done * kToNext, turned(near + quarter, step));
        storePoint(out + 2 * done * kToNext, turned(even - odd, 2 * step));
        storePoint(out + 3 * done * kToNext, turned(near - quarter, 3 * step));
        continue;
      }
      for (size_t bin = 0; bin < radix; bin++) {
        Complex sum = in(0);
        for (size_t leg = 1, turn = bin; leg < radix; leg++, turn += turn + bin < radix ? bin : bin - radix) {
          sum = sum + turned(in(leg), turn * apart);
        }
        storePoint(out + bin * done * kToNext, turned(sum, bin * step));
      }
    }
  }
}

VIRGA_INLINE void copyPoints(const float* from, float* to, size_t points, bool swaps) {
  for (size_t at = 0; at < points * kToNext; at += kToNext) {
    const Complex x = loadPoint(from + at);
    storePoint(to + at, swaps ? Complex{x.im, x.re} : x);
  }
}

// `twiddles` holds exp(−2πjk/points), and `scratch` is as long as one tile.
void transform(float* series, Shape shape, bool isInverse, const float* twiddles, float* scratch) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    float* const home = series + startOf(shape.points, gate);
    float *from = home, *to = scratch;
    // With the two parts swapped on the way in and out, the forward transform is the inverse one.
    if (isInverse) copyPoints(home, home, shape.points, true);
    for (size_t done = 1, radix; done < shape.points; done *= radix) {
      const size_t left = shape.points / done;
      for (radix = left % 4 == 0 ? 4 : 2; left % radix != 0;) radix++;
      butterflies(from, to, shape.points, radix, done, twiddles);
      float* const written = to;
      to = from;
      from = written;
    }
    if (isInverse || from != home) copyPoints(from, home, shape.points, isInverse);
  }
}

}  // namespace
}  // namespace virga
