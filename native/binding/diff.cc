#include "binding/call.h"
#include "column/selection.h"
#include "keys/changes.h"
#include "keys/tolerance.h"

namespace hashframe {
namespace {

Napi::Value changed(Call& call) {
  const Columns now = call.columns(call[0]);
  const Columns old = call.columns(call[1]);
  return call.result(changedRows(call.context(), now, old, positionsOf(call[2])));
}

Napi::Value claimRows(Call& call) {
  const Block block = typedArray(call[0], Element::Uint8, "flags");
  const Positions positions = positionsOf(call[1]);
  auto* flags = block.as<uint8_t>();
  for (size_t i = 0; i < positions.count; i++) {
    if (i + kPrefetchAhead < positions.count)
      prefetch(flags + clampRow(positions.data[i + kPrefetchAhead], block.count));
    const auto position = static_cast<uint32_t>(positions.data[i]);
    if (position >= block.count) continue;
    if (flags[position] != 0) return call.result(i);
    flags[position] = 1;
  }
  return call.result(-1);
}

Measure measureOf(Napi::Value value) { return enumOf(value, Measure::Seconds, "measure"); }

Napi::Value within(Call& call) {
  const Column now = call.column(call[0]);
  const Column old = call.column(call[1]);
  const std::optional<LongDecimal> limit = LongDecimal::parse(bytesOf(call[3]).text());
  if (!limit) throw Error(Fault::Range, "the tolerance is no decimal");
  return call.result(flagWithin(call.context(), now, old, {measureOf(call[2]), *limit}));
}

Napi::Value measurable(Call& call) {
  const Column column = call.column(call[0]);
  return call.result(flagMeasurable(call.context(), column, measureOf(call[1])));
}

Napi::Value drawIds(Call& call) {
  const Block block = typedArray(call[0], Element::Int32, "stock");
  const Positions ids = positionsOf(call[1]);
  const bool backward = flagOf(call[2]);
  const Block drawn = call.context().allocateToFill(Element::Int32, ids.count);
  auto* stock = block.as<int32_t>();
  for (size_t turn = 0; turn < ids.count; turn++) {
    const size_t i = backward ? ids.count - 1 - turn : turn;
    const int32_t id = ids.data[i];
    const bool left = static_cast<uint32_t>(id) < block.count && stock[id] > 0;
    if (left) stock[id]--;
    drawn.as<int32_t>()[i] = left ? id : -1;
  }
  return call.result(drawn);
}

void exposeAll(Napi::Object exports) {
  expose(exports, "changedRows", changed);
  expose(exports, "claimRows", claimRows);
  expose(exports, "flagWithin", within);
  expose(exports, "flagMeasurable", measurable);
  expose(exports, "drawIds", drawIds);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
