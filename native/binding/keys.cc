#include "binding/call.h"
#include "column/flags.h"
#include "keys/groups.h"
#include "keys/order.h"
#include "keys/sort.h"
#include "platform/memory.h"

namespace hashframe {
namespace {

Napi::Value keptRows(Call& call) {
  const Columns keys = call.columns(call[0]);
  const auto flags = Buffer<uint8_t>::whole(call.settings(), keys[0].length);
  flagKept(call.settings(), keys, enumOf(call[1], Keep::None, "keep"), flags.data());
  return call.result(flaggedRows(call.context(), flags.data(), flags.size(), true));
}

Napi::Value duplicated(Call& call) {
  const Columns keys = call.columns(call[0]);
  const Block result = call.context().allocate(Element::Uint8, keys[0].length);
  auto* flags = result.as<uint8_t>();
  flagKept(call.settings(), keys, enumOf(call[1], Keep::None, "keep"), flags);
  std::transform(flags, flags + result.count, flags, [](uint8_t kept) { return kept ^ 1; });
  return call.result(result);
}

Napi::Value sortRows(Call& call) {
  return call.result(argsort(call.context(), call.columns(call[0]), flagsOf(call[1])));
}

void exposeAll(Napi::Object exports) {
  expose(exports, "keptRows", keptRows);
  expose(exports, "duplicated", duplicated);
  expose(exports, "argsort", sortRows);

  expose(exports, "groupRows", [](Call& call) {
    const Groups groups = groupRows(call.context(), call.columns(call[0]), flagOf(call[1]));
    return call.record({{"ids", call.result(groups.ids)}, {"firstRows", call.result(groups.firstRows)}});
  });

  expose(exports, "countIds", [](Call& call) {
    return call.result(countIds(call.context(), positionsOf(call[0]), countOf(call[1], kMaxRows, "count")));
  });

  expose(exports, "locateIds", [](Call& call) {
    return call.result(locateIds(call.context(), positionsOf(call[0]), countOf(call[1], kMaxRows, "count")));
  });

  expose(exports, "mapIds",
         [](Call& call) { return call.result(mapIds(call.context(), positionsOf(call[0]), positionsOf(call[1]))); });

  expose(exports, "checkOrder", [](Call& call) {
    const Monotony found = checkOrder(call.settings(), call.columns(call[0]));
    return call.record({{"notIncreasing", call.result(found.notIncreasing)},
                        {"notDecreasing", call.result(found.notDecreasing)},
                        {"anyTie", Napi::Boolean::New(call.env(), found.anyTie)}});
  });

  expose(exports, "flagDifferent", [](Call& call) {
    return call.result(flagDifferent(call.context(), call.columns(call[0]), positionsOf(call[1]), call.columns(call[2]),
                                     positionsOf(call[3])));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
