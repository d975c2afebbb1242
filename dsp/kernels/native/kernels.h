// The kernels' layouts and entry points. ../kernels.ts documents them; the two must agree.
#pragma once

#include <cstddef>
#include <cstdint>

namespace virga {

static constexpr size_t planeLength(size_t gates) { return (gates + 15) / 16 * 16; }

enum Covariance { kPowerH, kPowerV, kLag1Re, kLag1Im, kCrossRe, kCrossIm, kPeak, kCovariancePlanes };
enum Moment { kDbth, kDbzh, kSnrh, kVradh, kWradh, kSqih, kZdr, kPhidp, kRhohv, kMoments };
enum GateFlag { kNoise = 1, kSaturated = 8, kIncoherent = 16 };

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

struct BackEnd {
  const char* name;
  void (*covariances)(const Samples& samples, const float* pairWeights, float* covariances);
  void (*moments)(const float* covariances, size_t channels, size_t gates, const MomentParameters& parameters,
                  const float* dbzOverDbm, float* moments, uint16_t* flags);
};

// kernels.cc is compiled once for each. The baseline is SSE2 or NEON.
extern const BackEnd kBaseline, kAvx2, kAvx512;

}  // namespace virga
