// Any bytes are safe as Arrow buffers, and what is accepted lies within its bounds.
#include "formats/arrow/arrow.h"
#include "harness.h"

using namespace hashframe;
using namespace hashframe::arrow;

namespace {

Span spanOf(const Block& block, size_t width = 1) { return {block.as<uint8_t>(), block.count * width}; }

Span someBytes(Harness& run, size_t most) { return spanOf(run.filled(Element::Uint8, run.pick(most))); }

Integers someIntegers(Harness& run, size_t most) {
  const size_t width = size_t{2} << run.pick(2);
  return {someBytes(run, most * width), width};
}

void expectWithin(const Block& positions, int32_t least, size_t limit) {
  for (size_t i = 0; i < positions.count; i++) {
    expect(positions.as<int32_t>()[i] >= least && positions.as<int32_t>()[i] < static_cast<int64_t>(limit));
  }
}

void tryPositions(Harness& run, Slots slots) {
  const Integers integers = someIntegers(run, slots.count + 2);
  const size_t base = run.pick(3);
  const size_t limit = run.pick(200);
  allowingRefusal([&] { expectWithin(narrowOffsets(run.context, integers, slots.count, base, limit), 0, limit + 1); });
  allowingRefusal([&] { fixedItems(run.context, integers, slots, base); });
  allowingRefusal([&] { expectWithin(runPositions(run.context, integers, base, slots.count), 0, integers.size()); });
  allowingRefusal([&] {
    const ListViews views{integers, someIntegers(run, slots.count + 1), slots};
    expectWithin(listViewItems(run.context, views, base, limit).values, 0, limit);
  });
  allowingRefusal([&] {
    const Span ids = someBytes(run, 3);
    const Integers lengths{spanOf(run.filled(Element::Int32, ids.size), 4), 4};
    const Span typeIds = someBytes(run, slots.count + 1);
    const UnionRows rows = unionRows(run.context, typeIds, run.flip() ? &integers : nullptr, slots, ids, lengths);
    for (size_t member = 0; member < ids.size; member++) {
      expectWithin(rows.positions[member], -1, static_cast<size_t>(std::max<int64_t>(0, lengths[member])));
    }
  });
}

void tryViews(Harness& run, Slots slots) {
  std::vector<Span> buffers(run.pick(2));
  for (Span& buffer : buffers) buffer = someBytes(run, 40);
  const Integers bases{spanOf(run.filled(Element::Int32, buffers.size()), 4), 4};
  const Span views = run.rest();
  allowingRefusal([&] {
    const double total = *measureViews(run.context, views, slots, buffers.size()).as<double>();
    const Column text = textOf(copyViews(run.context, views, slots, buffers, bases), slots.count);
    expect(text.offsets[slots.count] == total);
    checkText(text);
  });
}

void tryValues(Harness& run, Slots slots) {
  const size_t width = size_t{4} << run.pick(3);
  const int shift = static_cast<int>(run.pick(200)) - 100;
  const size_t precision = run.pick(38);
  const auto form = static_cast<IntervalForm>(run.pick(2));
  const Block offsets = run.filled(Element::Int32, slots.count + 1);
  const Block block = run.filled(Element::Uint8, run.input.remaining_bytes());
  const Span values = spanOf(block);
  const Slots all{slots.count};
  allowingRefusal([&] { checkText(textOf({block, offsets, {}}, slots.count)); });
  allowingRefusal([&] { widenDecimals(run.context, values, width, slots, shift, precision); });
  allowingRefusal([&] { narrowHalves(run.context, values, slots); });
  allowingRefusal([&] { parseUuids(run.context, values, slots); });
  allowingRefusal([&] { repackIntervals(run.context, values, slots, form, IntervalForm::Arrow); });
  allowingRefusal([&] { repackIntervals(run.context, values, slots, IntervalForm::Arrow, form); });
  if (values.size < 16 * slots.count) return;
  const Block uuids = parseUuids(run.context, spanOf(printUuids(run.context, values, slots.count)), all);
  expect(spanOf(uuids) == Span{values.data, 16 * slots.count});
  const Block halves = narrowHalves(run.context, spanOf(widenHalves(run.context, values, slots.count), 8), all);
  for (size_t row = 0; row < slots.count; row++) {
    const auto given = load<uint16_t>(values.data + 2 * row);
    expect(halves.as<uint16_t>()[row] == given || (given & 0x7FFF) > 0x7C00);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  Harness run(data, size);
  Slots slots{run.pick(12)};
  if (run.flip()) slots.validity = run.filled(Element::Uint8, (slots.count + 7) / 8).as<uint8_t>();
  run.input.PickValueInArray({tryPositions, tryViews, tryValues})(run, slots);
  return 0;
}
