// Checked access to a kernel call's arguments. No pointer reaches a kernel before its length has been checked here.
#pragma once

#include <napi.h>

#include <cmath>
#include <string>

#include "kernels.h"

namespace virga {

class Arguments {
 public:
  explicit Arguments(const Napi::CallbackInfo& info) : info_(info) {}

  const BackEnd& backEnd() const { return *static_cast<const BackEnd*>(info_.Data()); }

  size_t count(size_t index, const char* name, size_t least, size_t most) const {
    const double value = info_[index].IsNumber() ? info_[index].As<Napi::Number>().DoubleValue() : NAN;
    if (!(value >= least && value <= most) || value != std::floor(value)) {
      throw Napi::RangeError::New(info_.Env(), std::string(name) + " must be a whole number from " +
                                                   std::to_string(least) + " to " + std::to_string(most));
    }
    return static_cast<size_t>(value);
  }

  size_t channels(size_t index) const { return count(index, "channels", 1, 2); }
  size_t gates(size_t index) const { return count(index, "gates", 1, kMaxCount); }

  float* floats(size_t index, const char* name, size_t length) const {
    return static_cast<float*>(array(index, name, napi_float32_array, "a Float32Array", length));
  }

  float* floatsOrNull(size_t index, const char* name, size_t length) const {
    return info_[index].IsNull() ? nullptr : floats(index, name, length);
  }

  // Two arguments: points, then gates.
  Shape shape(size_t index, size_t mostPoints = kMaxCount) const {
    return {count(index, "points", 1, mostPoints), gates(index + 1)};
  }

  float* series(size_t index, const char* name, Shape shape) const {
    return floats(index, name, 2 * shape.points * planeLength(shape.gates));
  }

  int32_t* intPlane(size_t index, const char* name, Shape shape) const {
    return static_cast<int32_t*>(array(index, name, napi_int32_array, "an Int32Array", planeLength(shape.gates)));
  }

  bool isNegative(size_t index, const char* name) const {
    const double value = info_[index].IsNumber() ? info_[index].As<Napi::Number>().DoubleValue() : NAN;
    if (std::abs(value) != 1) throw Napi::RangeError::New(info_.Env(), std::string(name) + " must be 1 or -1");
    return value < 0;
  }

  uint16_t* flags(size_t index, size_t length) const {
    return static_cast<uint16_t*>(array(index, "flags", napi_uint16_array, "a Uint16Array", length));
  }

  // Four arguments: the samples, then pulses, channels and gates.
  Samples samples(size_t index) const {
    Samples samples = {nullptr, false, count(index + 1, "pulses", 2, kMaxCount), channels(index + 2), gates(index + 3)};
    samples.isFloat =
        info_[index].IsTypedArray() && info_[index].As<Napi::TypedArray>().TypedArrayType() == napi_float32_array;
    samples.data = array(index, "samples", samples.isFloat ? napi_float32_array : napi_int16_array,
                         "an Int16Array or a Float32Array", 2 * samples.pulses * samples.channels * samples.gates);
    return samples;
  }

 private:
  // Small enough that no product of counts overflows.
  static constexpr size_t kMaxCount = 1 << 20;

  void* array(size_t index, const char* name, napi_typedarray_type wanted, const char* kind, size_t needed) const {
    napi_typedarray_type type;
    size_t length = 0;
    void* data = nullptr;
    if (napi_get_typedarray_info(info_.Env(), info_[index], &type, &length, &data, nullptr, nullptr) != napi_ok ||
        type != wanted) {
      throw Napi::TypeError::New(info_.Env(), std::string(name) + " must be " + kind);
    }
    if (length < needed) {
      throw Napi::RangeError::New(info_.Env(), std::string(name) + " holds " + std::to_string(length) +
                                                   " values, but needs " + std::to_string(needed));
    }
    return data;
  }

  const Napi::CallbackInfo& info_;
};

}  // namespace virga
