// A vector of floats as wide as the compiler's target allows, one gate to a lane.
// Everything has internal linkage, so that code built for one instruction set is never linked into another's.
#pragma once

#include <cstring>

#include "kernels.h"

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#else
#error "The vector kernels are written for x86-64 and arm64."
#endif

#define VIRGA_INLINE inline __attribute__((always_inline))

namespace virga {
namespace {

#if defined(__AVX512F__)
constexpr size_t kLanes = 16;
constexpr char kName[] = "avx512";
#elif defined(__AVX2__)
constexpr size_t kLanes = 8;
constexpr char kName[] = "avx2";
#elif defined(__x86_64__)
constexpr size_t kLanes = 4;
constexpr char kName[] = "sse2";
#else
constexpr size_t kLanes = 4;
constexpr char kName[] = "neon";
#endif

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = int32_t __attribute__((vector_size(4 * kLanes)));
using Unsigneds = uint32_t __attribute__((vector_size(4 * kLanes)));
using Shorts = int16_t __attribute__((vector_size(4 * kLanes)));  // I and Q of each gate
using Flags = uint16_t __attribute__((vector_size(2 * kLanes)));

template <typename Vector = Floats>
VIRGA_INLINE Vector load(const void* from) {
  Vector vector;
  std::memcpy(&vector, from, sizeof vector);
  return vector;
}

template <typename Vector>
VIRGA_INLINE void store(void* to, Vector vector) {
  std::memcpy(to, &vector, sizeof vector);
}

VIRGA_INLINE Floats splat(float value) { return value - Floats{}; }
VIRGA_INLINE Floats toFloats(Ints ints) { return __builtin_convertvector(ints, Floats); }
VIRGA_INLINE Floats abs(Floats x) { return (Floats)((Ints)x & 0x7fffffff); }

template <typename Vector>
VIRGA_INLINE Vector min(Vector a, Vector b) {
  return a < b ? a : b;
}

template <typename Vector>
VIRGA_INLINE Vector max(Vector a, Vector b) {
  return a > b ? a : b;
}

VIRGA_INLINE Floats sqrt(Floats x) {
#if defined(__AVX512F__)
  return _mm512_maskz_sqrt_ps(0xffff, x);
#elif defined(__AVX2__)
  return _mm256_sqrt_ps(x);
#elif defined(__x86_64__)
  return _mm_sqrt_ps(x);
#else
  return vsqrtq_f32(x);
#endif
}

VIRGA_INLINE Ints laneNumbers() {
  constexpr int32_t kNumbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  return load<Ints>(kNumbers);
}

struct Complex {
  Floats re, im;
};

VIRGA_INLINE Complex split(Shorts pairs) {
  return {toFloats((Ints)((Unsigneds)pairs << 16) >> 16), toFloats((Ints)pairs >> 16)};
}

VIRGA_INLINE Complex loadComplex(const int16_t* from) { return split(load<Shorts>(from)); }

VIRGA_INLINE Complex loadComplex(const float* from) {
  const Floats low = load(from), high = load(from + kLanes);
  return {__builtin_shuffle(low, high, 2 * laneNumbers()), __builtin_shuffle(low, high, 2 * laneNumbers() + 1)};
}

// The first `count` gates, and zeros after them. Nothing beyond them is read.
template <typename Sample>
VIRGA_INLINE Complex loadComplex(const Sample* from, size_t count) {
  if (count >= kLanes) return loadComplex(from);
  Sample padded[2 * kLanes] = {};
  std::memcpy(padded, from, 2 * count * sizeof(Sample));
  return loadComplex(padded);
}

VIRGA_INLINE void storeComplex(float* to, Complex x, size_t count) {
  const Ints order = (laneNumbers() >> 1) + (laneNumbers() & 1) * static_cast<int32_t>(kLanes);
  const Floats low = __builtin_shuffle(x.re, x.im, order);
  const Floats high = __builtin_shuffle(x.re, x.im, order + static_cast<int32_t>(kLanes / 2));
  if (count >= kLanes) {
    store(to, low);
    store(to + kLanes, high);
    return;
  }
  const Floats both[2] = {low, high};
  std::memcpy(to, both, 2 * count * sizeof(float));
}

VIRGA_INLINE float sumOfLanes(Floats x) {
  for (int32_t apart = kLanes / 2; apart > 0; apart /= 2) x += __builtin_shuffle(x, laneNumbers() ^ apart);
  return x[0];
}

// sum += conj(a)·b
VIRGA_INLINE void addProduct(Complex& sum, Complex a, Complex b) {
  sum.re = sum.re + a.re * b.re + a.im * b.im;
  sum.im = sum.im + a.re * b.im - a.im * b.re;
}

VIRGA_INLINE Floats norm(Complex x) { return x.re * x.re + x.im * x.im; }

}  // namespace
}  // namespace virga
