#include "keys/counts.h"

#include "binding/call.h"

namespace hashframe {
namespace {

Napi::Value sum(Call& call) {
  const Positions ids = positionsOf(call[0]);
  const bool weighted = !call[2].IsUndefined();
  const Block weights = weighted ? typedArray(call[2], Element::Int64, "weights") : Block{};
  require(!weighted || weights.count >= ids.count, "there must be one weight for each row");
  return call.result(sumIds(call.context(), ids, countOf(call[1], kMaxRows, "count"), weights.as<uint64_t>()));
}

Napi::Value rank(Call& call) {
  constexpr size_t kMostRows = size_t{1} << 52;
  const Block counts = typedArray(call[0], Element::Int64, "counts");
  const Block firstRows = typedArray(call[1], Element::Int64, "firstRows");
  require(counts.count == firstRows.count, "there must be one first row for each count");
  return call.result(rankCounts(call.context(), counts.as<uint64_t>(), firstRows.as<uint64_t>(), counts.count,
                                countOf(call[2], kMostRows, "most"), countOf(call[3], kMostRows, "span")));
}

void exposeAll(Napi::Object exports) {
  expose(exports, "sumIds", sum);
  expose(exports, "rankCounts", rank);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
