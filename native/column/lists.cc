#include "column/lists.h"

#include <numeric>

#include "column/build.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr const char* kTooMany = "a nested column holds at most 2^31 - 1 items; work in batches";

}  // namespace

TakenLists takeLists(const Context& context, Positions offsets, const uint8_t* validity, size_t items,
                     Positions positions) {
  require(offsets.count > 0, "lists need offsets");
  const auto itemsOf = [&](size_t i) {
    const size_t row = static_cast<uint32_t>(positions.data[i]);
    const bool present = row < offsets.count - 1 && (validity == nullptr || getBit(validity, row));
    return present ? itemsAt(offsets.data, row, items) : Rows{0, 0};
  };
  const std::vector<uint64_t> starts = chunkStarts(context.settings, positions.count, [&](Rows chunk) {
    uint64_t total = 0;
    for (size_t i = chunk.begin; i < chunk.end(); i++) total += itemsOf(i).count;
    return total;
  });
  require(starts.back() <= kMaxRows, kTooMany, Fault::Limit);
  const TakenLists taken{allocateOffsets(context, positions.count), context.allocate(Element::Int32, starts.back())};
  forChunks(context.settings, positions.count, [&](Rows chunk, size_t number) {
    size_t used = starts[number];
    for (size_t i = chunk.begin; i < chunk.end(); i++) {
      const Rows list = itemsOf(i);
      const size_t count =
          std::min<size_t>(list.count, starts[number + 1] - used);  // Borrowed offsets may have changed.
      std::iota(taken.items.as<uint32_t>() + used, taken.items.as<uint32_t>() + used + count,
                static_cast<uint32_t>(list.begin));
      used += count;
      taken.offsets.as<int32_t>()[i + 1] = static_cast<int32_t>(used);
    }
  });
  return taken;
}

Block joinOffsets(const Context& context, const std::vector<Positions>& parts) {
  size_t rows = 0;
  for (const Positions part : parts) {
    require(part.count > 0, "lists need offsets");
    rows += part.count - 1;
  }
  require(rows <= kMaxRows, "a column holds at most 2^31 - 1 rows", Fault::Limit);
  const Block joined = allocateOffsets(context, rows);
  auto* to = joined.as<uint32_t>();
  for (const Positions part : parts) {
    const auto* from = reinterpret_cast<const uint32_t*>(part.data);
    require(uint64_t{*to} + (from[part.count - 1] - from[0]) <= kMaxRows, kTooMany, Fault::Limit);
    const uint32_t shift = *to - from[0];
    for (size_t i = 1; i < part.count; i++) to[i] = from[i] + shift;
    to += part.count - 1;
  }
  return joined;
}

}  // namespace hashframe
