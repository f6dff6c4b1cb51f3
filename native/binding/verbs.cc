#include "binding/call.h"
#include "binding/tree.h"
#include "column/weights.h"

namespace hashframe {
namespace {

constexpr size_t kMostBytes = size_t{1} << 48;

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
  expose(exports, "weighRows", weigh);
  expose(exports, "cutByWeight", cut);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
