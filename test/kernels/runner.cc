// Runs kernel calls where there is no Node to load the addon. foreign.ts writes the calls and reads the results.
// A call is its name and its arguments; every array is written back after it, as the kernel has left it.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <string>
#include <vector>

#include "../../dsp/kernels/native/kernels.h"

namespace {

// An array ends where its allocation ends, so that AddressSanitizer sees the first byte of an overrun.
struct Argument {
  struct {
    int32_t number, isFloat, leadBytes, bytes;
  } head;
  std::unique_ptr<char[]> memory;

  char* data() const { return memory ? memory.get() + head.leadBytes : nullptr; }
};

void readExactly(void* to, size_t bytes) {
  if (std::fread(to, 1, bytes, stdin) != bytes) std::abort();
}

void call(const std::string& name, const std::vector<Argument>& args) {
  const virga::BackEnd& kernels = virga::kBaseline;
  const auto count = [&](size_t at) { return static_cast<size_t>(args.at(at).head.number); };
  const auto floats = [&](size_t at) { return reinterpret_cast<float*>(args.at(at).data()); };
  const auto ints = [&](size_t at) { return reinterpret_cast<int32_t*>(args.at(at).data()); };
  const auto shape = [&](size_t at) { return virga::Shape{count(at), count(at + 1)}; };
  const virga::Samples samples = {args[0].data(), args[0].head.isFloat != 0, count(1), count(2), count(3)};

  if (name == "covariances") return kernels.covariances(samples, floats(4), floats(5));
  if (name == "moments") {
    return kernels.moments(floats(0), count(1), count(2), *reinterpret_cast<virga::MomentParameters*>(floats(3)),
                           floats(4), floats(5), reinterpret_cast<uint16_t*>(args.at(6).data()));
  }
  if (name == "unpack") return kernels.unpack(samples, count(4), floats(5), floats(6));
  if (name == "modulate") return kernels.modulate(floats(0), shape(1), floats(3), count(4), ints(5), floats(6));
  if (name == "products") return kernels.products(floats(0), floats(1), shape(2), count(4), floats(5), floats(6), floats(7));
  if (name == "combine") return kernels.combine(floats(0), floats(1), shape(2), floats(4), floats(5), floats(6));
  if (name == "pool") return kernels.pool(floats(0), shape(1), floats(3), floats(4));
  if (name == "notch") return kernels.notch(floats(0), shape(1), ints(3), ints(4));
  if (name == "project") return kernels.project(floats(0), shape(1), floats(3), count(4), floats(5));
  if (name == "subtract") return kernels.subtract(floats(0), shape(1), floats(3), count(4), floats(5), ints(6));
  if (name == "classify") return kernels.classify(floats(0), floats(1), shape(2), floats(4), count(5), ints(6), floats(7));
  if (name == "fir") return kernels.fir(floats(0), count(1), floats(2), count(3), floats(4));
  if (name == "survey") return kernels.survey(samples, floats(4), floats(5));
  if (name == "correlate") return kernels.correlate(samples, floats(4), count(5), floats(6));
  if (name == "deduct") return kernels.deduct(samples, floats(4), count(5), floats(6), floats(7));
  if (name == "mix") return kernels.mix(samples, floats(4), floats(5));
  if (name == "outliers") return kernels.outliers(floats(0), shape(1), count(3), floats(4), floats(5));
  if (name != "transform") std::abort();
  const size_t points = count(1);
  std::vector<float> twiddles(2 * points), scratch(2 * points * virga::kTileGates);
  for (size_t step = 0; step < points; step++) {
    twiddles[2 * step] = std::cos(2 * M_PI * step / points);
    twiddles[2 * step + 1] = -std::sin(2 * M_PI * step / points);
  }
  kernels.transform(floats(0), shape(1), args[3].head.number < 0, twiddles.data(), scratch.data());
}

}  // namespace

int main() {
  std::printf("%-16s", virga::kBaseline.name);
  for (char name[16]; std::fread(name, sizeof name, 1, stdin) == 1;) {
    // The last byte of the name is the number of arguments.
    std::vector<Argument> args(name[sizeof name - 1]);
    for (Argument& arg : args) {
      readExactly(&arg.head, sizeof arg.head);
      if (arg.head.bytes == 0) continue;
      arg.memory.reset(new char[arg.head.leadBytes + arg.head.bytes]);
      readExactly(arg.data(), arg.head.bytes);
    }
    call(name, args);
    for (const Argument& arg : args) {
      if (arg.memory) std::fwrite(arg.data(), 1, arg.head.bytes, stdout);
    }
  }
}
