// Hands JavaScript the back ends that this processor can run, widest first.
#include <algorithm>
#include <map>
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

void unpack(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  arguments.backEnd().unpack(samples, arguments.count(4, "channel", 0, samples.channels - 1),
                             arguments.floats(5, "factors", 2 * samples.pulses),
                             arguments.series(6, "series", {samples.pulses, samples.gates}));
}

void modulate(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  const size_t codes = arguments.count(4, "codeCount", 1, kMostVectors);
  arguments.backEnd().modulate(arguments.series(0, "series", shape), shape,
                               arguments.floats(3, "codes", 2 * codes * shape.points), codes,
                               arguments.intPlane(5, "choices", shape), arguments.series(6, "out", shape));
}

void combine(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(2);
  const size_t plane = planeLength(shape.gates);
  arguments.backEnd().combine(arguments.series(0, "first", shape), arguments.series(1, "second", shape), shape,
                              arguments.floats(4, "re", plane), arguments.floats(5, "im", plane),
                              arguments.series(6, "out", shape));
}

void pool(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  arguments.backEnd().pool(arguments.series(0, "series", shape), shape,
                           arguments.floats(3, "weights", planeLength(shape.gates)),
                           arguments.floats(4, "out", shape.points));
}

void products(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(2);
  const size_t lag = arguments.count(4, "lag", 0, shape.points - 1), plane = planeLength(shape.gates);
  arguments.backEnd().products(arguments.series(0, "first", shape), arguments.series(1, "second", shape), shape, lag,
                               arguments.floats(5, "weights", shape.points - lag), arguments.floats(6, "outRe", plane),
                               arguments.floatsOrNull(7, "outIm", plane));
}

void transform(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  float* series = arguments.series(0, "series", shape);
  // One dwell is transformed both along its pulses and along its gates, so several tables are kept.
  constexpr size_t kMostTables = 32;
  thread_local std::map<size_t, std::vector<float>> tables;
  thread_local std::vector<float> scratch;
  if (tables.size() > kMostTables) tables.clear();
  std::vector<float>& twiddles = tables[shape.points];
  if (twiddles.empty()) {
    twiddles.resize(2 * shape.points);
    scratch.resize(std::max(scratch.size(), 2 * shape.points * kTileGates));
    for (size_t step = 0; step < shape.points; step++) {
      twiddles[2 * step] = std::cos(2 * M_PI * step / shape.points);
      twiddles[2 * step + 1] = -std::sin(2 * M_PI * step / shape.points);
    }
  }
  arguments.backEnd().transform(series, shape, arguments.isNegative(3, "sense"), twiddles.data(), scratch.data());
}

void notch(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  arguments.backEnd().notch(arguments.series(0, "spectrum", shape), shape, arguments.intPlane(3, "firstBins", shape),
                            arguments.intPlane(4, "counts", shape));
}

void project(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  const size_t vectors = arguments.count(4, "vectors", 1, kMostVectors);
  arguments.backEnd().project(arguments.series(0, "series", shape), shape,
                              arguments.floats(3, "basis", vectors * shape.points), vectors,
                              arguments.series(5, "coefficients", {vectors, shape.gates}));
}

void subtract(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  const size_t vectors = arguments.count(4, "vectors", 1, kMostVectors);
  arguments.backEnd().subtract(arguments.series(0, "series", shape), shape,
                               arguments.floats(3, "basis", vectors * shape.points), vectors,
                               arguments.series(5, "coefficients", {vectors, shape.gates}),
                               arguments.intPlane(6, "orders", shape));
}

void classify(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(2, kMostVectors);
  const size_t classes = arguments.count(5, "classes", 1, 1 << 16);
  const float* second = info[1].IsNull() ? nullptr : arguments.series(1, "second", shape);
  arguments.backEnd().classify(arguments.series(0, "first", shape), second, shape,
                               arguments.floats(4, "costs", classes * shape.points), classes,
                               arguments.intPlane(6, "choices", shape),
                               arguments.floats(7, "leastCosts", planeLength(shape.gates)));
}

void fir(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const size_t outputs = arguments.gates(1), taps = arguments.count(3, "tapCount", 1, 1 << 16);
  arguments.backEnd().fir(arguments.floats(0, "row", 2 * (outputs + taps - 1)), outputs,
                          arguments.floats(2, "taps", 2 * taps), taps, arguments.floats(4, "out", 2 * outputs));
}

void survey(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  arguments.backEnd().survey(
      samples, arguments.floats(4, "pairWeights", 2 * (samples.pulses - 1)),
      arguments.floats(5, "planes", samples.channels * kSurveyPlanes * planeLength(samples.gates)));
}

void correlate(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  const size_t shapes = arguments.count(5, "shapeCount", 1, kMostVectors);
  arguments.backEnd().correlate(samples, arguments.floats(4, "shapes", 2 * shapes * samples.gates), shapes,
                                arguments.floats(6, "sums", 2 * shapes * samples.pulses * samples.channels));
}

void deduct(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  const size_t shapes = arguments.count(5, "shapeCount", 1, kMostVectors), rows = samples.pulses * samples.channels;
  arguments.backEnd().deduct(samples, arguments.floats(4, "shapes", 2 * shapes * samples.gates), shapes,
                             arguments.floats(6, "amounts", 2 * shapes * rows),
                             arguments.floats(7, "out", 2 * rows * samples.gates));
}

void mix(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Samples samples = arguments.samples(0);
  const size_t rows = samples.pulses * samples.channels;
  arguments.backEnd().mix(samples, arguments.floats(4, "gains", 4 * rows),
                          arguments.floats(5, "out", 2 * rows * samples.gates));
}

void outliers(const Napi::CallbackInfo& info) {
  const Arguments arguments(info);
  const Shape shape = arguments.shape(1);
  const size_t stride = arguments.count(3, "stride", 1, std::min<size_t>(shape.points / 4, 2));
  const size_t values = shape.points * planeLength(shape.gates);
  arguments.backEnd().outliers(arguments.series(0, "series", shape), shape, stride,
                               arguments.floats(4, "excess", values),
                               arguments.floats(5, "energies", values / kTileGates));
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
    kernels["unpack"] = Napi::Function::New<unpack>(env, "unpack", data);
    kernels["modulate"] = Napi::Function::New<modulate>(env, "modulate", data);
    kernels["combine"] = Napi::Function::New<combine>(env, "combine", data);
    kernels["pool"] = Napi::Function::New<pool>(env, "pool", data);
    kernels["products"] = Napi::Function::New<products>(env, "products", data);
    kernels["transform"] = Napi::Function::New<transform>(env, "transform", data);
    kernels["notch"] = Napi::Function::New<notch>(env, "notch", data);
    kernels["project"] = Napi::Function::New<project>(env, "project", data);
    kernels["subtract"] = Napi::Function::New<subtract>(env, "subtract", data);
    kernels["classify"] = Napi::Function::New<classify>(env, "classify", data);
    kernels["fir"] = Napi::Function::New<fir>(env, "fir", data);
    kernels["survey"] = Napi::Function::New<survey>(env, "survey", data);
    kernels["correlate"] = Napi::Function::New<correlate>(env, "correlate", data);
    kernels["deduct"] = Napi::Function::New<deduct>(env, "deduct", data);
    kernels["mix"] = Napi::Function::New<mix>(env, "mix", data);
    kernels["outliers"] = Napi::Function::New<outliers>(env, "outliers", data);
    list[list.Length()] = kernels;
  }
  exports["backEnds"] = list;
  return exports;
}

}  // namespace

NODE_API_MODULE(virga, init)

}  // namespace virga
