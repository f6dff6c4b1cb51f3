#include "formats/arrow/arrow.h"

#include "binding/call.h"

namespace hashframe::arrow {
namespace {

constexpr size_t kMostExact = size_t{1} << 53;

size_t rowsOf(Napi::Value value) { return countOf(value, kMaxRows, "a count of rows or items"); }
size_t placeOf(Napi::Value value) { return countOf(value, kMostExact, "an offset"); }

Slots slotsOf(Napi::Value value) {
  const Napi::Object object = objectOf(value);
  const size_t count = rowsOf(object.Get("length"));
  const Napi::Value validity = object.Get("validity");
  if (validity.IsUndefined()) return {count, nullptr};
  const Span bits = bytesOf(validity);
  requireRows(bits, (count + 7) / 8, 1);
  return {count, bits.data};
}

Integers integersOf(Napi::Value bytes, Napi::Value width) {
  const size_t size = countOf(width, 8, "a width");
  require(size == 2 || size == 4 || size == 8, "an offset has 2, 4 or 8 bytes");
  return {bytesOf(bytes), size};
}

Integers int32sOf(Napi::Value value) {
  const Block block = typedArray(value, Element::Int32, "offsets");
  return {{block.as<uint8_t>(), 4 * block.count}, 4};
}

ListViews listViewsOf(const Call& call) {
  return {integersOf(call[1], call[3]), integersOf(call[2], call[3]), slotsOf(call[0])};
}

void exposePositions(Napi::Object exports) {
  expose(exports, "narrowOffsets", [](Call& call) {
    return call.result(narrowOffsets(call.context(), integersOf(call[0], call[1]), rowsOf(call[2]), placeOf(call[3]),
                                     placeOf(call[4])));
  });
  expose(exports, "strideOffsets",
         [](Call& call) { return call.result(strideOffsets(call.context(), rowsOf(call[0]), rowsOf(call[1]))); });
  expose(exports, "fixedItems", [](Call& call) {
    return call.result(fixedItems(call.context(), int32sOf(call[1]), slotsOf(call[0]), rowsOf(call[2])));
  });
  expose(exports, "runPositions", [](Call& call) {
    return call.result(runPositions(call.context(), integersOf(call[0], call[1]), placeOf(call[2]), rowsOf(call[3])));
  });
  expose(exports, "unionRows", [](Call& call) {
    const bool dense = !call[2].IsUndefined();
    const Integers offsets{dense ? bytesOf(call[2]) : Span::empty(), 4};
    const UnionRows rows = unionRows(call.context(), bytesOf(call[1]), dense ? &offsets : nullptr, slotsOf(call[0]),
                                     bytesOf(call[3]), int32sOf(call[4]));
    return call.record({{"picks", call.result(rows.picks)}, {"positions", call.result(rows.positions)}});
  });
}

void exposeViews(Napi::Object exports) {
  expose(exports, "measureViews", [](Call& call) {
    return call.result(measureViews(call.context(), bytesOf(call[1]), slotsOf(call[0]), rowsOf(call[2])));
  });
  expose(exports, "copyViews", [](Call& call) {
    return call.result(
        copyViews(call.context(), bytesOf(call[1]), slotsOf(call[0]), byteListOf(call[2]), int32sOf(call[3])));
  });
  expose(exports, "measureListViews", [](Call& call) {
    const Reach reach = measureListViews(listViewsOf(call));
    return call.record(
        {{"total", call.result(reach.total)}, {"from", call.result(reach.from)}, {"to", call.result(reach.to)}});
  });
  expose(exports, "listViewItems", [](Call& call) {
    return call.result(listViewItems(call.context(), listViewsOf(call), placeOf(call[4]), rowsOf(call[5])));
  });
}

void exposeValues(Napi::Object exports) {
  expose(exports, "checkArrowText", [](Call& call) {
    checkText(call.column(call[0]));
    return call.env().Undefined();
  });
  expose(exports, "widenDecimals", [](Call& call) {
    const int shift = static_cast<int>(rowsOf(call[3])) - static_cast<int>(rowsOf(call[4]));
    return call.result(
        widenDecimals(call.context(), bytesOf(call[1]), rowsOf(call[2]), slotsOf(call[0]), shift, rowsOf(call[5])));
  });
  expose(exports, "widenHalves",
         [](Call& call) { return call.result(widenHalves(call.context(), bytesOf(call[0]), rowsOf(call[1]))); });
  expose(exports, "narrowHalves",
         [](Call& call) { return call.result(narrowHalves(call.context(), bytesOf(call[1]), slotsOf(call[0]))); });
  expose(exports, "repackIntervals", [](Call& call) {
    return call.result(repackIntervals(call.context(), bytesOf(call[1]), slotsOf(call[0]),
                                       enumOf(call[2], IntervalForm::Wide, "a form"),
                                       enumOf(call[3], IntervalForm::Wide, "a form")));
  });
  expose(exports, "printUuids",
         [](Call& call) { return call.result(printUuids(call.context(), bytesOf(call[0]), rowsOf(call[1]))); });
  expose(exports, "parseUuids",
         [](Call& call) { return call.result(parseUuids(call.context(), bytesOf(call[1]), slotsOf(call[0]))); });
}

void exposeAll(Napi::Object exports) {
  exposePositions(exports);
  exposeViews(exports);
  exposeValues(exports);
}

const Bindings kBindings(exposeAll);

}  // namespace
}  // namespace hashframe::arrow
