#include "binding/call.h"
#include "join/asof.h"
#include "join/join.h"
#include "join/match.h"

namespace hashframe {
namespace {

Napi::Value joinKeys(Call& call) {
  const JoinOptions options{enumOf(call[2], How::Outer, "how"), flagOf(call[3]), countOf(call[4], kMaxRows, "maxRows"),
                            !call[5].IsUndefined() && flagOf(call[5])};
  return call.result(join(call.context(), call.columns(call[0]), call.columns(call[1]), options));
}

Napi::Value lookUp(Call& call) {
  const Columns probe = call.columns(call[1]);
  const Block leaders = call.context().allocate(Element::Int32, probe[0].length);
  matchKeys(call.settings(), call.columns(call[0]), probe, flagOf(call[2]), nullptr, storeInto(leaders.as<int32_t>()));
  return call.result(leaders);
}

Napi::Value flagKeys(Call& call) {
  const Columns keys = call.columns(call[0]);
  const Block flags = typedArray(call[3], Element::Uint8, "flags");
  require(flags.count == keys[0].length, "there must be one flag for each row");
  // The flags are read before they are set, which would fault each fresh page twice.
  prefault(call.settings(), flags.data, flags.count);
  flagMatches(call.settings(), keys, call.columns(call[1]), flagOf(call[2]), flags.as<uint8_t>());
  return call.env().Undefined();
}

AsofSide asofSide(Call& call, Napi::Value value) {
  const Columns columns = call.columns(value);
  return {columns[0], {columns.begin() + 1, columns.end()}};
}

Napi::Value joinAsof(Call& call) {
  const AsofOptions options{enumOf(call[2], Direction::Nearest, "direction"), flagOf(call[3]), wordOf(call[4])};
  return call.result(asofJoin(call.context(), asofSide(call, call[0]), asofSide(call, call[1]), options));
}

void exposeAll(Napi::Object exports) {
  expose(exports, "join", joinKeys);
  expose(exports, "lookUp", lookUp);
  expose(exports, "flagMatches", flagKeys);
  expose(exports, "asofJoin", joinAsof);
  expose(exports, "rowOrigins", [](Call& call) {
    return call.result(rowOrigins(call.context(), positionsOf(call[0]), positionsOf(call[1])));
  });
  expose(exports, "crossJoin", [](Call& call) {
    return call.result(
        crossJoin(call.context(), countOf(call[0], kMaxRows, "rows"), countOf(call[1], kMaxRows, "rows")));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
