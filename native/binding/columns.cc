#include "binding/call.h"
#include "column/build.h"
#include "column/cast.h"
#include "column/concat.h"
#include "column/flags.h"
#include "column/read.h"
#include "column/take.h"

namespace hashframe {

namespace {

void exposeAll(Napi::Object exports) {
  expose(exports, "take", [](Call& call) {
    const Columns columns = call.columns(call[0]);
    return call.result(take(call.context(), columns, {call.settings(), positionsOf(call[1]), columns[0].length}));
  });

  expose(exports, "takeFlagged", [](Call& call) {
    const Columns columns = call.columns(call[0]);
    const Span flags = bytesOf(call[1]);
    require(flags.size == columns[0].length, "there must be one flag for each row");
    const Selection selection(call.settings(), flags);
    return call.record(
        {{"rows", call.result(selection.count())}, {"columns", call.result(take(call.context(), columns, selection))}});
  });

  expose(exports, "newArray", [](Call& call) {
    const Element element = enumOf(call[0], Element::Float64, "element");
    const size_t count = countOf(call[1], UINT32_MAX, "count");
    const bool toFill = !call[2].IsUndefined() && flagOf(call[2]);
    return call.result(toFill ? call.context().allocateToFill(element, count)
                              : call.context().allocate(element, count));
  });

  expose(exports, "concat",
         [](Call& call) { return call.result(concat(call.context(), call.columns(call[0], false))); });

  expose(exports, "cast", [](Call& call) {
    const Cast result = cast(call.context(), call.column(call[0]), typeOf(call[1]));
    return call.record({{"buffers", call.result(result.column)}, {"failedRow", call.result(result.failedRow)}});
  });

  expose(exports, "validate", [](Call& call) {
    validate(call.column(call[0]));
    return call.env().Undefined();
  });

  expose(exports, "countMissing",
         [](Call& call) { return call.result(countMissing(call.settings(), call.column(call[0]))); });

  expose(exports, "buildValidity",
         [](Call& call) { return call.result(buildValidity(call.context(), call.column(call[0]))); });

  expose(exports, "flaggedRows", [](Call& call) {
    const Span flags = bytesOf(call[0]);
    require(flags.size <= kMaxRows, "a mask holds at most 2^31 - 1 rows", Fault::Limit);
    return call.result(flaggedRows(call.context(), flags.data, flags.size, flagOf(call[1])));
  });

  expose(exports, "flagPresent",
         [](Call& call) { return call.result(flagPresent(call.context(), positionsOf(call[0]))); });

  expose(exports, "setFlags", [](Call& call) {
    const Block flags = typedArray(call[0], Element::Uint8, "flags");
    return call.result(setFlags(flags.as<uint8_t>(), flags.count, positionsOf(call[1])));
  });

  expose(exports, "countUp", [](Call& call) {
    const size_t start = countOf(call[0], kMaxRows, "start");
    return call.result(countUp(call.context(), start, countOf(call[1], kMaxRows - start, "count")));
  });
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe
