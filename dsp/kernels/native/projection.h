// Products of a series with a small real matrix. Rows go several at a time, to keep the multipliers busy.
#pragma once

#include "series.h"

namespace virga {
namespace {

template <size_t kRows>
VIRGA_INLINE void projectRows(const float* at, size_t pulses, const float* basis, float* to) {
  Complex sums[kRows] = {};
  for (size_t pulse = 0; pulse < pulses; pulse++, at += kToNext) {
    const Complex x = loadPoint(at);
#pragma GCC unroll 4
    for (size_t row = 0; row < kRows; row++) {
      sums[row].re += basis[row * pulses + pulse] * x.re;
      sums[row].im += basis[row * pulses + pulse] * x.im;
    }
  }
  for (size_t row = 0; row < kRows; row++) storePoint(to + row * kToNext, sums[row]);
}

void project(const float* series, Shape shape, const float* basis, size_t vectors, float* coefficients) {
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    const float* at = series + startOf(shape.points, gate);
    float* to = coefficients + startOf(vectors, gate);
    size_t row = 0;
    for (; row + 4 <= vectors; row += 4) projectRows<4>(at, shape.points, basis + row * shape.points, to + row * kToNext);
    for (; row < vectors; row++) projectRows<1>(at, shape.points, basis + row * shape.points, to + row * kToNext);
  }
}

template <size_t kPulses>
VIRGA_INLINE void subtractFrom(float* at, const float* basis, size_t pulses, const Complex* kept, size_t order) {
  Complex values[kPulses];
  for (size_t pulse = 0; pulse < kPulses; pulse++) values[pulse] = loadPoint(at + pulse * kToNext);
  for (size_t row = 0; row < order; row++) {
#pragma GCC unroll 4
    for (size_t pulse = 0; pulse < kPulses; pulse++) {
      values[pulse].re -= basis[row * pulses + pulse] * kept[row].re;
      values[pulse].im -= basis[row * pulses + pulse] * kept[row].im;
    }
  }
  for (size_t pulse = 0; pulse < kPulses; pulse++) storePoint(at + pulse * kToNext, values[pulse]);
}

void subtract(float* series, Shape shape, const float* basis, size_t vectors, const float* coefficients,
              const int32_t* orders) {
  Complex kept[kMostVectors];
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    int32_t highest = 0;
    for (size_t lane = 0; lane < kLanes; lane++) highest = max(highest, orders[gate + lane]);
    const size_t order = min(static_cast<size_t>(highest), vectors);
    if (order == 0) continue;
    for (size_t row = 0; row < order; row++) {
      const Complex c = loadPoint(coefficients + startOf(vectors, gate) + row * kToNext);
      const Ints isTaken = load<Ints>(orders + gate) > static_cast<int32_t>(row);
      kept[row] = {isTaken ? c.re : Floats{}, isTaken ? c.im : Floats{}};
    }
    float* at = series + startOf(shape.points, gate);
    size_t pulse = 0;
    for (; pulse + 4 <= shape.points; pulse += 4) subtractFrom<4>(at + pulse * kToNext, basis + pulse, shape.points, kept, order);
    for (; pulse < shape.points; pulse++) subtractFrom<1>(at + pulse * kToNext, basis + pulse, shape.points, kept, order);
  }
}

template <size_t kRows>
VIRGA_INLINE void compare(const Floats* powers, size_t points, const float* costs, size_t first, Floats& least,
                          Ints& choice) {
  Floats sums[kRows] = {};
  for (size_t point = 0; point < points; point++) {
#pragma GCC unroll 8
    for (size_t row = 0; row < kRows; row++) sums[row] += costs[(first + row) * points + point] * powers[point];
  }
  for (size_t row = 0; row < kRows; row++) {
    choice = sums[row] < least ? Ints{} + static_cast<int32_t>(first + row) : choice;
    least = min(sums[row], least);
  }
}

void classify(const float* first, const float* second, Shape shape, const float* costs, size_t classes,
              int32_t* choices, float* leastCosts) {
  Floats powers[kMostVectors];
  for (size_t gate = 0; gate < shape.gates; gate += kLanes) {
    for (size_t point = 0, at = startOf(shape.points, gate); point < shape.points; point++, at += kToNext) {
      powers[point] = norm(loadPoint(first + at)) + (second ? norm(loadPoint(second + at)) : Floats{});
    }
    Floats least = splat(__builtin_inff());
    Ints choice{};
    size_t row = 0;
    for (; row + 8 <= classes; row += 8) compare<8>(powers, shape.points, costs, row, least, choice);
    for (; row < classes; row++) compare<1>(powers, shape.points, costs, row, least, choice);
    store(choices + gate, choice);
    store(leastCosts + gate, least);
  }
}

}  // namespace
}  // namespace virga
