// Lag products straight from the receiver's samples. Unpacking them first would cost more than the products do.
#pragma once

#include "vector.h"

namespace virga {
namespace {

// Pulses summed in registers for each pass along the gates: few enough rows for the prefetcher to follow.
constexpr size_t kPulsesPerPass = 8;

// Reads samples and remembers the largest |I| or |Q|.
template <typename Sample>
struct PeakReader;

template <>
struct PeakReader<int16_t> {
  Shorts low{}, high{};
  VIRGA_INLINE Complex read(const int16_t* from) {
    const Shorts pairs = load<Shorts>(from);
    low = min(low, pairs);
    high = max(high, pairs);
    return split(pairs);
  }
  VIRGA_INLINE Floats peak() const {
    const Complex below = split(low), above = split(high);
    return max(max(above.re, above.im), -min(below.re, below.im));
  }
};

template <>
struct PeakReader<float> {
  Floats high{};
  VIRGA_INLINE Complex read(const float* from) {
    const Complex x = loadComplex(from);
    high = max(high, max(abs(x.re), abs(x.im)));
    return x;
  }
  VIRGA_INLINE Floats peak() const { return high; }
};

// Adds `count` pulses of one vector of gates to `out`. `before` is H of the pulse before them; rows are `row` apart.
template <typename Sample, bool kDual, bool kWeighted>
VIRGA_INLINE void addPulses(const Sample* at, size_t row, size_t count, Complex before, const float* weights,
                            float* out, size_t plane) {
  PeakReader<Sample> reader;
  Floats powerH = load(out + kPowerH * plane), powerV = load(out + kPowerV * plane);
  Complex lag1 = {load(out + kLag1Re * plane), load(out + kLag1Im * plane)};
  Complex cross = {load(out + kCrossRe * plane), load(out + kCrossIm * plane)};
  for (size_t pulse = 0; pulse < count; pulse++, at += (kDual ? 2 : 1) * row) {
    const Complex h = reader.read(at);
    powerH += norm(h);
    if (kWeighted) {
      // conj(before·conj(w))·h = w·conj(before)·h
      const float re = weights[2 * pulse], im = weights[2 * pulse + 1];
      before = {before.re * re + before.im * im, before.im * re - before.re * im};
    }
    addProduct(lag1, before, h);
    before = h;
    if (kDual) {
      const Complex v = reader.read(at + row);
      powerV += norm(v);
      addProduct(cross, h, v);
    }
  }
  store(out + kPowerH * plane, powerH);
  store(out + kPowerV * plane, powerV);
  store(out + kLag1Re * plane, lag1.re);
  store(out + kLag1Im * plane, lag1.im);
  store(out + kCrossRe * plane, cross.re);
  store(out + kCrossIm * plane, cross.im);
  store(out + kPeak * plane, max(load(out + kPeak * plane), reader.peak()));
}

template <typename Sample, bool kDual, bool kWeighted>
void sumProducts(const Samples& samples, const float* pairWeights, float* out) {
  constexpr size_t kChannels = kDual ? 2 : 1;
  const size_t gates = samples.gates, plane = planeLength(gates), row = 2 * gates, whole = gates / kLanes * kLanes;
  for (size_t first = 0; first < samples.pulses; first += kPulsesPerPass) {
    const size_t count = min(kPulsesPerPass, samples.pulses - first);
    const Sample* rows = static_cast<const Sample*>(samples.data) + first * kChannels * row;
    const Sample* rowBefore = first > 0 ? rows - kChannels * row : nullptr;

    // The weight of the pair that ends at each pulse.
    float weights[2 * kPulsesPerPass] = {};
    for (size_t index = first > 0 ? 0 : 2; kWeighted && index < 2 * count; index++) {
      weights[index] = pairWeights[2 * first + index - 2];
    }

    for (size_t gate = 0; gate < whole; gate += kLanes) {
      const Complex before = rowBefore ? loadComplex(rowBefore + 2 * gate) : Complex{};
      addPulses<Sample, kDual, kWeighted>(rows + 2 * gate, row, count, before, weights, out + gate, plane);
    }
    if (whole == gates) continue;

    // The last gates do not fill a vector, so they are read from a copy padded with zeros.
    Sample padded[(kPulsesPerPass * kChannels + 1) * 2 * kLanes] = {};
    const size_t bytes = 2 * (gates - whole) * sizeof(Sample);
    if (rowBefore) std::memcpy(padded, rowBefore + 2 * whole, bytes);
    for (size_t index = 0; index < count * kChannels; index++) {
      std::memcpy(padded + (index + 1) * 2 * kLanes, rows + index * row + 2 * whole, bytes);
    }
    addPulses<Sample, kDual, kWeighted>(padded + 2 * kLanes, 2 * kLanes, count, loadComplex(padded), weights,
                                        out + whole, plane);
  }
}

template <typename Sample>
void sumProductsOf(const Samples& samples, const float* pairWeights, float* out) {
  const bool isDual = samples.channels == 2;
  (pairWeights ? (isDual ? sumProducts<Sample, true, true> : sumProducts<Sample, false, true>)
               : (isDual ? sumProducts<Sample, true, false> : sumProducts<Sample, false, false>))(samples, pairWeights,
                                                                                                  out);
}

void covariances(const Samples& samples, const float* pairWeights, float* out) {
  const size_t plane = planeLength(samples.gates);
  std::memset(out, 0, kTotalH * plane * sizeof(float));
  (samples.isFloat ? sumProductsOf<float> : sumProductsOf<int16_t>)(samples, pairWeights, out);
  for (size_t index = 0; index < kPeak; index++) {
    const bool isLag = index == kLag1Re || index == kLag1Im;
    const float scale = !isLag ? 1.f / samples.pulses : pairWeights ? 1.f : 1.f / (samples.pulses - 1);
    for (float* at = out + index * plane; at < out + (index + 1) * plane; at += kLanes) store(at, load(at) * scale);
  }
}

}  // namespace
}  // namespace virga
