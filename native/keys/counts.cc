#include "keys/counts.h"

#include <algorithm>

namespace hashframe {

Block sumIds(const Context& context, Positions ids, size_t count, const uint64_t* weights) {
  const Block result = context.allocate(Element::Int64, count);
  auto* sums = result.as<uint64_t>();
  for (size_t i = 0; i < ids.count; i++) {
    const auto id = static_cast<uint32_t>(ids.data[i]);
    if (id < count) sums[id] += weights != nullptr ? weights[i] : 1;
  }
  return result;
}

Block rankCounts(const Context& context, const uint64_t* counts, const uint64_t* firstRows, size_t size, uint64_t most,
                 uint64_t span) {
  const Block result = context.allocateToFill(Element::Int64, size);
  auto* ranks = result.as<uint64_t>();
  for (size_t i = 0; i < size; i++) ranks[i] = (most - std::min(most, counts[i])) * span + firstRows[i];
  return result;
}

}  // namespace hashframe
