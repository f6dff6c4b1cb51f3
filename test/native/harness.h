// What the fuzz targets share: memory of exact sizes, so that ASan sees one byte too many, and settings from the input.
#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include <cstdlib>
#include <vector>

#include "column/checked.h"
#include "platform/cpu.h"
#include "platform/error.h"

namespace hashframe {

class Harness final : public Output {
 public:
  FuzzedDataProvider input;
  Context context;

  Harness(const uint8_t* data, size_t size) : input(data, size) {
    const auto level = static_cast<SimdLevel>(pick(4));
    context.output = this;
    context.settings.simd = cpuSupports(level) ? level : SimdLevel::Scalar;
    context.settings.strategy = static_cast<Strategy>(pick(4));
    context.settings.chunkRows = 8 * (1 + pick(7));
    context.settings.threads = pick(15) == 15 ? 2 : 1;
    context.settings.collide = pick(7) == 7;
  }

  size_t pick(size_t most) { return input.ConsumeIntegralInRange<size_t>(0, most); }
  bool flip() { return input.ConsumeBool(); }

  Block allocate(Element element, size_t count, bool zeroed) override {
    require(count < (1 << 24), "too large for a fuzz run", Fault::Limit);
    std::vector<uint8_t>& bytes = blocks_.emplace_back(std::max<size_t>(count * sizeOf(element), 1), zeroed ? 0 : 0xA5);
    return {bytes.data(), count, static_cast<int>(blocks_.size())};
  }

  Block filled(Element element, size_t count) {
    const Block block = allocate(element, count, true);
    input.ConsumeData(block.data, count * sizeOf(element));
    return block;
  }

  Span rest() {
    const Block block = filled(Element::Uint8, input.remaining_bytes());
    return {block.as<uint8_t>(), block.count};
  }

 private:
  std::vector<std::vector<uint8_t>> blocks_;
};

inline void expect(bool holds) {
  if (!holds) std::abort();
}

inline Column textOf(const NewColumn& made, size_t rows) {
  return checkedColumn({Storage::String}, rows, made.values, made.offsets, made.validity);
}

// A refusal is a right answer to bad input.
template <class Work>
void allowingRefusal(Work work) {
  try {
    work();
  } catch (const Error&) {
  }
}

}  // namespace hashframe
