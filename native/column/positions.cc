#include "column/positions.h"

#include <utility>

#include "platform/threads.h"

namespace hashframe {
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
