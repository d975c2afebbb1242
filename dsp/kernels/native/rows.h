// Kernels that measure and mend the receiver's samples where they lie. A row is one channel of one pulse.
#pragma once

#include <type_traits>

#include "covariances.h"
#include "series.h"

namespace virga {
namespace {

// Calls `work` with the samples in their own type.
template <typename Work>
VIRGA_INLINE void withSamples(const Samples& samples, Work work) {
  if (samples.isFloat) return work(static_cast<const float*>(samples.data));
  work(static_cast<const int16_t*>(samples.data));
}

// Calls `work` with each vector's first gate and its count of gates. Whole vectors get a loop of their own.
template <typename Work>
VIRGA_INLINE void alongGates(size_t gates, Work work) {
  size_t gate = 0;
  for (; gate + kLanes <= gates; gate += kLanes) work(gate, std::integral_constant<size_t, kLanes>());
  if (gate < gates) work(gate, gates - gate);
}

void survey(const Samples& samples, const float* pairWeights, float* planes) {
  const size_t gates = samples.gates, plane = planeLength(gates), toNext = 2 * gates * samples.channels;
  const float share = 1.f / samples.pulses;
  std::memset(planes, 0, samples.channels * kSurveyPlanes * plane * sizeof(float));
  withSamples(samples, [=](const auto* data) {
    for (size_t first = 0; first < samples.pulses; first += kPulsesPerPass) {
      const size_t end = min(first + kPulsesPerPass, samples.pulses);
      for (size_t channel = 0; channel < samples.channels; channel++) {
        alongGates(gates, [=](size_t gate, auto count) {
          const auto* from = data + 2 * (channel * gates + gate);
          Complex before = first > 0 ? loadComplex(from + (first - 1) * toNext, count) : Complex{};
          Complex lag{}, square{}, mean{};
          Floats power{}, largest{};
          for (size_t pulse = first; pulse < end; pulse++) {
            const Complex x = loadComplex(from + pulse * toNext, count);
            if (pulse > 0) addProduct(lag, times(before, pairWeights[2 * pulse - 2], -pairWeights[2 * pulse - 1]), x);
            addProduct(square, {x.re, -x.im}, x);
            power += norm(x);
            mean = {mean.re + x.re, mean.im + x.im};
            largest = max(max(abs(x.re), abs(x.im)), largest);
            before = x;
          }
          float* const out = planes + channel * kSurveyPlanes * plane + gate;
          const auto add = [=](Surveyed to, Floats part) { store(out + to * plane, load(out + to * plane) + part); };
          add(kPower, power * share);
          add(kLagRe, lag.re);
          add(kLagIm, lag.im);
          add(kSquareRe, square.re * share);
          add(kSquareIm, square.im * share);
          add(kMeanRe, mean.re * share);
          add(kMeanIm, mean.im * share);
          store(out + kLargest * plane, max(largest, load(out + kLargest * plane)));
        });
      }
    }
  });
}

// Rows are taken two at a time, which halves the loads of the shapes. An odd last row is its own partner.
void correlate(const Samples& samples, const float* shapes, size_t shapeCount, float* sums) {
  const size_t gates = samples.gates, rows = samples.pulses * samples.channels;
  withSamples(samples, [=](const auto* data) {
    for (size_t first = 0; first < rows; first += 2) {
      const size_t pair[2] = {first, min(first + 1, rows - 1)};
      Complex totals[kMostVectors][2];
      std::memset(totals, 0, shapeCount * sizeof totals[0]);
      alongGates(gates, [&](size_t gate, auto count) {
        Complex x[2];
        for (size_t side = 0; side < 2; side++) {
          const Complex read = loadComplex(data + 2 * (pair[side] * gates + gate), count);
          const Ints isFinite = read.re * 0 + read.im * 0 == 0;
          x[side] = {isFinite ? read.re : Floats{}, isFinite ? read.im : Floats{}};
        }
        for (size_t index = 0; index < shapeCount; index++) {
          const Complex shape = loadComplex(shapes + 2 * (index * gates + gate), count);
          for (size_t side = 0; side < 2; side++) addProduct(totals[index][side], shape, x[side]);
        }
      });
      for (size_t index = 0; index < shapeCount; index++) {
        for (size_t side = 0; side < 2; side++) {
          float* const sum = sums + 2 * (pair[side] * shapeCount + index);
          sum[0] = sumOfLanes(totals[index][side].re);
          sum[1] = sumOfLanes(totals[index][side].im);
        }
      }
    }
  });
}

void deduct(const Samples& samples, const float* shapes, size_t shapeCount, const float* amounts, float* out) {
  const size_t gates = samples.gates, rows = samples.pulses * samples.channels;
  withSamples(samples, [=](const auto* data) {
    for (size_t first = 0; first < rows; first += kPulsesPerPass) {
      alongGates(gates, [=](size_t gate, auto count) {
        Complex here[kMostVectors];
        for (size_t index = 0; index < shapeCount; index++) {
          here[index] = loadComplex(shapes + 2 * (index * gates + gate), count);
        }
        for (size_t row = first; row < min(first + kPulsesPerPass, rows); row++) {
          Complex x = loadComplex(data + 2 * (row * gates + gate), count);
          const float* amount = amounts + 2 * row * shapeCount;
          for (size_t index = 0; index < shapeCount; index++, amount += 2) {
            const Complex part = times(here[index], amount[0], amount[1]);
            x = {x.re - part.re, x.im - part.im};
          }
          storeComplex(out + 2 * (row * gates + gate), x, count);
        }
      });
    }
  });
}

void mix(const Samples& samples, const float* gains, float* out) {
  const size_t gates = samples.gates;
  withSamples(samples, [=](const auto* data) {
    for (size_t row = 0; row < samples.pulses * samples.channels; row++) {
      const float aRe = gains[4 * row], aIm = gains[4 * row + 1], bRe = gains[4 * row + 2], bIm = gains[4 * row + 3];
      alongGates(gates, [=](size_t gate, auto count) {
        const Complex x = loadComplex(data + 2 * (row * gates + gate), count);
        const Complex mixed = {x.re * (aRe + bRe) + x.im * (bIm - aIm), x.re * (aIm + bIm) + x.im * (aRe - bRe)};
        storeComplex(out + 2 * (row * gates + gate), mixed, count);
      });
    }
  });
}

}  // namespace
}  // namespace virga
