#include "binding/call.h"
#include "binding/tree.h"
#include "column/weights.h"
#include "keys/changes.h"

namespace hashframe {
namespace {

constexpr size_t kMostBytes = size_t{1} << 48;

Napi::Value flagChangedRows(Call& call) {
  const Column left = call.column(call[0]);
  const Column right = call.column(call[1]);
  const Block flags = typedArray(call[2], Element::Uint8, "flags");
  require(flags.count == left.length, "there must be one flag for each row");
  flagChanged(call.settings(), left, right, flags.as<uint8_t>());
  return call.env().Undefined();
}

Napi::Value claimRows(Call& call) {
  const Block block = typedArray(call[0], Element::Uint8, "flags");
  const Positions positions = positionsOf(call[1]);
  auto* flags = block.as<uint8_t>();
  for (size_t i = 0; i < positions.count; i++) {
    const auto position = static_cast<uint32_t>(positions.data[i]);
    if (position >= block.count) continue;
    if (flags[position] != 0) return call.result(i);
    flags[position] = 1;
  }
  return call.result(-1);
}

Napi::Value weigh(Call& call) {
  const Napi::Array given = arrayOf(call[0]);
  std::vector<Tree> columns;
  columns.reserve(given.Length());
  for (uint32_t i = 0; i < given.Length(); i++) columns.push_back(treeOf(call, given[i]));
  return call.result(weighRows(call.context(), columns, countOf(call[1], kMaxRows, "rows")));
}

Napi::Value cut(Call& call) {
  const Napi::Array given = arrayOf(call[0]);
  std::vector<Positions> weights;
  weights.reserve(given.Length());
  for (uint32_t i = 0; i < given.Length(); i++) weights.push_back(positionsOf(given[i]));
  return call.result(cutByWeight(weights, countOf(call[1], kMostBytes, "base"), countOf(call[2], kMostBytes, "most")));
}

void exposeAll(Napi::Object exports) {
  expose(exports, "flagChanged", flagChangedRows);
  expose(exports, "claimRows", claimRows);
  expose(exports, "weighRows", weigh);
  expose(exports, "cutByWeight", cut);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
