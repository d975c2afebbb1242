// The kernels' layouts and entry points. ../kernels.ts documents them; the two must agree.
#pragma once

#include <cstddef>
#include <cstdint>

namespace virga {

static constexpr size_t planeLength(size_t gates) { return (gates + 15) / 16 * 16; }

constexpr size_t kTileGates = 16, kMostVectors = 64;

enum Covariance { kPowerH, kPowerV, kLag1Re, kLag1Im, kCrossRe, kCrossIm, kPeak, kTotalH, kCovariancePlanes = 10 };
enum Surveyed { kPower, kLagRe, kLagIm, kSquareRe, kSquareIm, kMeanRe, kMeanIm, kLargest, kSurveyPlanes };
enum Moment { kDbth, kDbzh, kSnrh, kVradh, kWradh, kSqih, kCcorh, kZdr, kPhidp, kRhohv, kMoments };
enum GateFlag { kNoise = 1, kClutter = 4, kSaturated = 8, kIncoherent = 16 };

struct MomentParameters {
  float noiseH, noiseV, unitPowerDbm, nyquistMps, zdrCorrectionDb, systemPhaseCos, systemPhaseSin;
  float clipLevel, keepSaturated;
  float minSnr[kMoments], minSqi[kMoments];
};

// A dwell's samples, ordered by pulse, channel, gate, then I and Q.
struct Samples {
  const void* data;
  bool isFloat;
  size_t pulses, channels, gates;
};

// Of a series.
struct Shape {
  size_t points, gates;
};

struct BackEnd {
  const char* name;
  void (*covariances)(const Samples& samples, const float* pairWeights, float* covariances);
  void (*moments)(const float* covariances, size_t channels, size_t gates, const MomentParameters& parameters,
                  const float* dbzOverDbm, float* moments, uint16_t* flags);
  void (*unpack)(const Samples& samples, size_t channel, const float* factors, float* series);
  void (*modulate)(const float* series, Shape, const float* codes, size_t codeCount, const int32_t* choices, float* out);
  void (*products)(const float* first, const float* second, Shape, size_t lag, const float* weights, float* re,
                   float* im);
  void (*transform)(float* series, Shape, bool isInverse, const float* twiddles, float* scratch);
  void (*notch)(float* spectrum, Shape, const int32_t* firstBins, const int32_t* counts);
  void (*project)(const float* series, Shape, const float* basis, size_t vectors, float* coefficients);
  void (*subtract)(float* series, Shape, const float* basis, size_t vectors, const float* coefficients,
                   const int32_t* orders);
  void (*classify)(const float* first, const float* second, Shape, const float* costs, size_t classes,
                   int32_t* choices, float* leastCosts);
  void (*fir)(const float* row, size_t outputs, const float* taps, size_t tapCount, float* out);
  void (*survey)(const Samples& samples, const float* pairWeights, float* planes);
  void (*correlate)(const Samples& samples, const float* shapes, size_t shapeCount, float* sums);
  void (*deduct)(const Samples& samples, const float* shapes, size_t shapeCount, const float* amounts, float* out);
  void (*mix)(const Samples& samples, const float* gains, float* out);
  void (*outliers)(const float* series, Shape, size_t stride, float* excess, float* energies);
  void (*combine)(const float* first, const float* second, Shape, const float* re, const float* im, float* out);
  void (*pool)(const float* series, Shape, const float* weights, float* out);
};

// kernels.cc is compiled once for each. The baseline is SSE2 or NEON.
extern const BackEnd kBaseline, kAvx2, kAvx512;

}  // namespace virga
