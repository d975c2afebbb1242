// Kernels that go once through a series. ../tiles.ts gives its layout.
#pragma once

#include "vector.h"

namespace virga {
namespace {

constexpr size_t kToNext = 2 * kTileGates;

VIRGA_INLINE size_t startOf(size_t points, size_t gate) {
  return gate / kTileGates * points * kToNext + gate % kTileGates;
}

VIRGA_INLINE Complex loadPoint(const float* at) { return {load(at), load(at + kTileGates)}; }

VIRGA_INLINE void storePoint(float* at, Complex x) {
  store(at, x.re);
  store(at + kTileGates, x.im);
}

template <typename Part>
VIRGA_INLINE Complex times(Complex x, Part re, Part im) {
  return {x.re * re - x.im * im, x.re * im + x.im * re};
}

template <typename Sample>
void unpackOf(const Samples& samples, size_t channel, const float* factors, float* series) {
  // A few pulses at a time, so that the prefetcher can follow both the rows and the tiles.
  constexpr size_t kPulses = 8;
  const size_t gates = samples.gates, row = 2 * gates * samples.channels;
  for (size_t first = 0; first < samples.pulses; first += kPulses) {
    for (size_t gate = 0; gate < gates; gate += kLanes) {
      for (size_t pulse = first; pulse < min(first + kPulses, samples.pulses); pulse++) {
        const Sample* from = static_cast<const Sample*>(samples.data) + pulse * row + 2 * (channel * gates + gate);
        const Complex x = loadComplex(from, gates - gate);
        storePoint(series + startOf(samples.pulses, gate) + pulse * kToNext,
                   times(x, factors[2 * pulse], factors[2 * pulse + 1]));
      }
    }
  }
}

void unpack(const Samples& samples, size_t channel, const float* factors, float* series) {
  (samples.isFloat ? unpackOf<float> : unpackOf<int16_t>)(samples, channel, factors, series);
}

void modulate(const float* series, Shape shape, const float* codes, size_t codeCount, const int32_t* choices,
              float* out) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    const Ints choice = load<Ints>(choices + gate);
    // Neighbouring gates mostly make the same choice.
    bool isShared = static_cast<size_t>(choice[0]) < codeCount;
    for (size_t lane = 1; lane < kLanes; lane++) isShared &= choice[lane] == choice[0];
    for (size_t point = 0, at = startOf(shape.points, gate); point < shape.points; point++, at += kToNext) {
      if (isShared) {
        const float* factor = codes + 2 * (choice[0] * shape.points + point);
        storePoint(out + at, times(loadPoint(series + at), factor[0], factor[1]));
        continue;
      }
      Floats re = splat(codes[2 * point]), im = splat(codes[2 * point + 1]);
      for (size_t code = 1; code < codeCount; code++) {
        const float* factor = codes + 2 * (code * shape.points + point);
        const Ints isChosen = choice == static_cast<int32_t>(code);
        re = isChosen ? splat(factor[0]) : re;
        im = isChosen ? splat(factor[1]) : im;
      }
      storePoint(out + at, times(loadPoint(series + at), re, im));
    }
  }
}

void combine(const float* first, const float* second, Shape shape, const float* re, const float* im, float* out) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    const Complex factor = {load(re + gate), load(im + gate)};
    for (size_t point = 0, at = startOf(shape.points, gate); point < shape.points; point++, at += kToNext) {
      const Complex x = loadPoint(first + at), part = times(loadPoint(second + at), factor.re, factor.im);
      storePoint(out + at, {x.re + part.re, x.im + part.im});
    }
  }
}

void pool(const float* series, Shape shape, const float* weights, float* out) {
  for (size_t point = 0; point < shape.points; point++) {
    Floats sum{};
    for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
      const Floats power = norm(loadPoint(series + startOf(shape.points, gate) + point * kToNext));
      sum += laneNumbers() < static_cast<int32_t>(shape.gates - gate) ? load(weights + gate) * power : Floats{};
    }
    out[point] = sumOfLanes(sum);
  }
}

void products(const float* first, const float* second, Shape shape, size_t lag, const float* weights, float* outRe,
              float* outIm) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    Complex sum{};
    for (size_t point = 0, at = startOf(shape.points, gate); point + lag < shape.points; point++, at += kToNext) {
      if (weights[point] == 0) continue;
      const Complex a = loadPoint(first + at), b = loadPoint(second + at + lag * kToNext);
      sum.re += weights[point] * (a.re * b.re + a.im * b.im);
      sum.im += weights[point] * (a.re * b.im - a.im * b.re);
    }
    store(outRe + gate, sum.re);
    if (outIm) store(outIm + gate, sum.im);
  }
}

void notch(float* spectrum, Shape shape, const int32_t* firstBins, const int32_t* counts) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    const Unsigneds first = load<Unsigneds>(firstBins + gate);
    const Ints count = load<Ints>(counts + gate);
    float* at = spectrum + startOf(shape.points, gate);
    for (uint32_t bin = 0; bin < shape.points; bin++, at += kToNext) {
      const Unsigneds past = bin - first;
      const Ints isKept = (Ints)((Ints)past < 0 ? past + static_cast<uint32_t>(shape.points) : past) >= count;
      const Complex x = loadPoint(at);
      storePoint(at, {isKept ? x.re : Floats{}, isKept ? x.im : Floats{}});
    }
  }
}

}  // namespace
}  // namespace virga
