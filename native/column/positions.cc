#include "column/positions.h"

#include <array>
#include <utility>

#include "platform/bits.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

// For each set of eight flags, which of them are set, and how many.
struct BitLists {
  uint8_t bits[256][8]{};
  uint8_t counts[256]{};

  constexpr BitLists() {
    for (unsigned set = 0; set < 256; set++) {
      for (uint8_t bit = 0; bit < 8; bit++) {
        if (((set >> bit) & 1) != 0) bits[set][counts[set]++] = bit;
      }
    }
  }
};

// Writes eight rows at a time, so `found` needs eight to spare.
size_t listFlagged(const uint8_t* flags, Rows rows, bool wanted, int32_t* found) {
  static constexpr BitLists kLists;
  constexpr uint64_t kLow = 0x7F7F7F7F7F7F7F7F;
  size_t count = 0;
  size_t row = rows.begin;
  for (; row + 8 <= rows.end(); row += 8) {
    const auto bytes = load<uint64_t>(flags + row);
    const uint64_t nonZero = ((((bytes & kLow) + kLow) | bytes) & ~kLow) >> 7;
    const unsigned set = packFlags(nonZero) ^ (wanted ? 0U : 255U);
    const auto list = load<std::array<uint8_t, 8>>(kLists.bits[set]);
    for (size_t i = 0; i < 8; i++) found[count + i] = static_cast<int32_t>(row) + list[i];
    count += kLists.counts[set];
  }
  for (; row < rows.end(); row++) {
    if ((flags[row] != 0) == wanted) found[count++] = static_cast<int32_t>(row);
  }
  return count;
}

}  // namespace

Block flaggedRows(const Context& context, const uint8_t* flags, size_t count, bool wanted) {
  const std::vector<uint64_t> starts = chunkStarts(context.settings, count, [=](Rows rows) {
    uint32_t set = 0;
    for (size_t i = rows.begin; i < rows.end(); i++) set += static_cast<uint32_t>(flags[i] != 0);
    return wanted ? set : rows.count - set;
  });
  const Block result = context.allocate(Element::Int32, starts.back());
  forChunks(context.settings, count, [&](Rows chunk, size_t number) {
    size_t used = starts[number];
    forBatches(chunk, [&, flags, wanted](Rows rows) {
      int32_t found[kBatch + 8];
      size_t n = listFlagged(flags, rows, wanted, found);
      n = std::min<size_t>(n, starts[number + 1] - used);  // The flags may have changed since they were counted.
      std::copy_n(found, n, result.as<int32_t>() + used);
      used += n;
    });
  });
  return result;
}

Block flagPresent(const Context& context, Positions positions) {
  const Block result = context.allocate(Element::Uint8, positions.count);
  forChunks(context.settings, positions.count, [&](Rows rows, size_t) {
    std::transform(positions.data + rows.begin, positions.data + rows.end(), result.as<uint8_t>() + rows.begin,
                   [](int32_t position) { return position >= 0; });
  });
  return result;
}

size_t setFlags(uint8_t* flags, size_t count, Positions positions) {
  size_t added = 0;
  for (size_t i = 0; i < positions.count; i++) {
    const auto at = static_cast<uint32_t>(positions.data[i]);
    if (at < count) added += static_cast<size_t>(std::exchange(flags[at], 1) == 0);
  }
  return added;
}

Block assignParts(const Context& context, const uint64_t* hashes, size_t count, uint32_t parts) {
  const Block result = context.allocate(Element::Int32, count);
  forChunks(context.settings, count, [=, out = result.as<int32_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) out[i] = static_cast<int32_t>(hashes[i] % parts);
  });
  return result;
}

Block countUp(const Context& context, size_t start, size_t count) {
  const Block result = context.allocate(Element::Int32, count);
  forChunks(context.settings, count, [=, out = result.as<int32_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) out[i] = static_cast<int32_t>(start + i);
  });
  return result;
}

Block countIds(const Context& context, Positions ids, size_t count) {
  const Block result = context.allocate(Element::Int32, count);
  auto* counts = result.as<int32_t>();
  for (size_t i = 0; i < ids.count; i++) {
    if (const auto id = static_cast<uint32_t>(ids.data[i]); id < count) counts[id]++;
  }
  return result;
}

Block mapIds(const Context& context, Positions ids, Positions mapping) {
  const Block result = context.allocate(Element::Int32, ids.count);
  forChunks(context.settings, ids.count, [=, out = result.as<int32_t>()](Rows rows, size_t) {
    for (size_t i = rows.begin; i < rows.end(); i++) {
      const auto id = static_cast<uint32_t>(ids.data[i]);
      out[i] = id < mapping.count ? mapping.data[id] : -1;
    }
  });
  return result;
}

Block locateIds(const Context& context, Positions ids, size_t count) {
  const Block result = context.allocate(Element::Int32, count);
  auto* rows = result.as<int32_t>();
  std::fill_n(rows, count, -1);
  for (size_t i = 0; i < ids.count; i++) {
    if (const auto id = static_cast<uint32_t>(ids.data[i]); id < count) rows[id] = static_cast<int32_t>(i);
  }
  return result;
}

}  // namespace hashframe
