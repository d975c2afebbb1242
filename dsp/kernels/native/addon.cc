// Hands JavaScript the back ends that this processor can run, widest first.
#include <vector>

#include "arguments.h"

namespace virga {
namespace {

void covariances(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  arguments.backEnd().covariances(samples, arguments.floatsOrNull(4, "pairWeights", 2 * (samples.pulses - 1)),
                                  arguments.floats(5, "covariances", kCovariancePlanes * planeLength(samples.gates)));
}

void moments(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const size_t gates = arguments.gates(2), plane = planeLength(gates);
  const float* parameters = arguments.floats(3, "parameters", sizeof(MomentParameters) / sizeof(float));
  arguments.backEnd().moments(arguments.floats(0, "covariances", kCovariancePlanes * plane), arguments.channels(1),
                              gates, *reinterpret_cast<const MomentParameters*>(parameters),
                              arguments.floats(4, "dbzOverDbm", plane),
                              arguments.floats(5, "moments", kMoments * plane), arguments.flags(6, plane));
}

std::vector<const BackEnd*> supportedBackEnds() {
  std::vector<const BackEnd*> backEnds;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    backEnds.push_back(&kAvx512);
  }
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) backEnds.push_back(&kAvx2);
#endif
  backEnds.push_back(&kBaseline);
  return backEnds;
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  Napi::Array list = Napi::Array::New(env);
  for (const BackEnd* backEnd : supportedBackEnds()) {
    void* data = const_cast<BackEnd*>(backEnd);
    Napi::Object kernels = Napi::Object::New(env);
    kernels["name"] = backEnd->name;
    kernels["covariances"] = Napi::Function::New<covariances>(env, "covariances", data);
    kernels["moments"] = Napi::Function::New<moments>(env, "moments", data);
    list[list.Length()] = kernels;
  }
  exports["backEnds"] = list;
  return exports;
}

}  // namespace

NODE_API_MODULE(virga, init)

}  // namespace virga
