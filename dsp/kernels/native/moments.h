// Moments from covariances. ../typescript/moments.ts gives the equations.
#pragma once

#include "functions.h"

namespace virga {
namespace {

constexpr float kMaxRhohv = 1.05f;

template <bool kDual>
void momentsOf(const float* covariances, size_t gates, const MomentParameters p, const float* dbzOverDbm, float* out,
               uint16_t* flags) {
  const size_t plane = planeLength(gates);
  const float mpsPerRad = p.nyquistMps / kPi;
  const float noiseDb = 10 * __builtin_log10f(p.noiseH);
  for (size_t gate = 0; gate < gates; gate += kLanes) {
    const float* in = covariances + gate;
    const Floats powerH = load(in + kPowerH * plane), powerV = load(in + kPowerV * plane);
    const Floats signalH = powerH - p.noiseH, signalV = powerV - p.noiseV;
    // Products are taken over the power before they are squared: squares of milliwatts could underflow a float.
    const Floats perPower = 1 / powerH;
    const Complex lag1 = {load(in + kLag1Re * plane) * perPower, load(in + kLag1Im * plane) * perPower};
    const Floats sqi = sqrt(norm(lag1));
    const Floats signalShare = signalH * perPower;
    const Floats signalDb = toDb(signalH);

    Floats values[kMoments];
    const Floats totalH = load(in + kTotalH * plane) - p.noiseH, totalDb = toDb(totalH);
    values[kDbth] = totalDb + p.unitPowerDbm + load(dbzOverDbm + gate);
    values[kDbzh] = signalDb + p.unitPowerDbm + load(dbzOverDbm + gate);
    values[kCcorh] = min(signalDb - totalDb, Floats{});
    values[kSnrh] = signalDb - noiseDb;
    values[kVradh] = -mpsPerRad * arg(lag1);
    values[kWradh] = mpsPerRad * sqrt(min(2 * log(max(signalShare / sqi, splat(1))), splat(kPi * kPi / 3)));
    values[kSqih] = min(sqi, splat(1));
    if (kDual) {
      const Complex cross = {load(in + kCrossRe * plane) * perPower, load(in + kCrossIm * plane) * perPower};
      const Floats phidpDeg = (180 / kPi) * arg({cross.re * p.systemPhaseCos + cross.im * p.systemPhaseSin,
                                                 cross.im * p.systemPhaseCos - cross.re * p.systemPhaseSin});
      values[kZdr] = signalDb - toDb(signalV) + p.zdrCorrectionDb;
      values[kPhidp] = phidpDeg <= -180 ? splat(180) : min(phidpDeg, splat(180));
      values[kRhohv] = min(sqrt(norm(cross) / (signalShare * (signalV * perPower))), splat(kMaxRhohv));
    }

    const Ints isBroken = ~(powerH + powerV < __builtin_inff());
    const Ints isClipped = load(in + kPeak * plane) >= p.clipLevel;
    const Ints isDistorted = p.keepSaturated != 0 ? Ints{} : isClipped;
    Ints anyWeak{}, anyIncoherent{};
#pragma GCC unroll 10
    for (size_t moment = 0; moment < (kDual ? kMoments : kZdr); moment++) {
      Ints isStrong = (moment == kDbth ? totalH : signalH) > p.minSnr[moment] * p.noiseH;
      if (moment >= kZdr) isStrong &= signalV > p.minSnr[moment] * p.noiseV;
      const Ints isIncoherent = isStrong & (values[kSqih] < p.minSqi[moment]);
      anyWeak |= ~isStrong;
      anyIncoherent |= isIncoherent;
      const Ints isCensored = isBroken | ~isStrong | isIncoherent | (moment == kVradh ? Ints{} : isDistorted);
      store(out + moment * plane + gate, isCensored ? splat(__builtin_nanf("")) : values[moment]);
    }
    const float leastSignal = p.minSnr[kDbzh] * p.noiseH;
    const Ints isAllClutter = (totalH > leastSignal) & (signalH < leastSignal);
    const Ints reasons = (anyWeak & int{kNoise}) | (anyIncoherent & int{kIncoherent}) | (isAllClutter & int{kClutter});
    const Ints flag = (reasons & ~isBroken) | ((isBroken | isClipped) & int{kSaturated});
    store(flags + gate, __builtin_convertvector(flag, Flags));
  }
}

void moments(const float* covariances, size_t channels, size_t gates, const MomentParameters& parameters,
             const float* dbzOverDbm, float* out, uint16_t* flags) {
  (channels == 2 ? momentsOf<true> : momentsOf<false>)(covariances, gates, parameters, dbzOverDbm, out, flags);
}

}  // namespace
}  // namespace virga
