// Views of text and of lists, which may lie in any order and overlap. Borrowed ones may also change between two
// passes, so the second checks again.
#include "column/build.h"
#include "formats/arrow/arrow.h"

namespace hashframe::arrow {
namespace {

constexpr size_t kViewBytes = 16;
constexpr size_t kMostInline = 12;
constexpr const char* kOutside = "a view lies outside its buffer";

struct View {
  size_t size;
  size_t buffer;
  size_t offset;
};

View viewAt(Span views, size_t row, size_t buffers) {
  const uint8_t* at = views.data + row * kViewBytes;
  const View view{load<uint32_t>(at), load<uint32_t>(at + 8), load<uint32_t>(at + 12)};
  require(view.size <= kMostInline || (view.size <= kMaxRows && view.offset <= kMaxRows && view.buffer < buffers),
          kOutside);
  return view;
}

Span cellAt(Span views, size_t row, const std::vector<Span>& buffers, Integers bases) {
  const View view = viewAt(views, row, buffers.size());
  const uint8_t* prefix = views.data + row * kViewBytes + 4;
  if (view.size <= kMostInline) return {prefix, view.size};
  const Span buffer = buffers[view.buffer];
  const size_t offset = view.offset - static_cast<size_t>(bases[view.buffer]);
  require(offset <= buffer.size && view.size <= buffer.size - offset, kOutside);
  require(load<uint32_t>(prefix) == load<uint32_t>(buffer.data + offset), "a view does not start as its text does");
  return {buffer.data + offset, view.size};
}

Reach itemsAt(const ListViews& views, size_t row) {
  const auto size = static_cast<uint64_t>(views.slots.has(row) ? views.sizes[row] : 0);
  if (size == 0) return {};
  const auto from = static_cast<uint64_t>(views.offsets[row]);
  require(size <= kMaxRows && from <= kMaxRows, kOutside);
  return {size, from, from + size};
}

void widen(Reach& reach, const Reach& more) {
  if (more.total == 0) return;
  reach.from = reach.total == 0 ? more.from : std::min(reach.from, more.from);
  reach.to = std::max(reach.to, more.to);
  reach.total += more.total;
}

}  // namespace

Block measureViews(const Context& context, Span views, Slots slots, size_t buffers) {
  requireRows(views, slots.count, kViewBytes);
  std::vector<Reach> reaches(buffers);
  uint64_t total = 0;
  for (size_t row = 0; row < slots.count; row++) {
    if (!slots.has(row)) continue;
    const View view = viewAt(views, row, buffers);
    total += view.size;
    if (view.size > kMostInline) widen(reaches[view.buffer], {view.size, view.offset, view.offset + view.size});
  }
  const Block result = context.allocateToFill(Element::Float64, 1 + 2 * buffers);
  auto* out = result.as<double>();
  *out++ = static_cast<double>(total);
  for (const Reach& reach : reaches) {
    *out++ = static_cast<double>(reach.from);
    *out++ = static_cast<double>(reach.to);
  }
  return result;
}

NewColumn copyViews(const Context& context, Span views, Slots slots, const std::vector<Span>& buffers, Integers bases) {
  requireRows(views, slots.count, kViewBytes);
  require(bases.size() == buffers.size(), "each buffer needs a base");
  uint64_t total = 0;
  for (size_t row = 0; row < slots.count; row++) total += slots.has(row) ? cellAt(views, row, buffers, bases).size : 0;
  const NewColumn result = allocateText(context, slots.count, total);
  const CellCopier copier(views);
  auto* const start = result.values.as<uint8_t>();
  uint8_t* out = start;
  for (size_t row = 0; row < slots.count; row++) {
    if (slots.has(row)) out = copier.append(out, start + total, cellAt(views, row, buffers, bases));
    result.offsets.as<int32_t>()[row + 1] = static_cast<int32_t>(out - start);
  }
  return result;
}

Reach measureListViews(const ListViews& views) {
  require(std::min(views.offsets.size(), views.sizes.size()) >= views.slots.count, "there are fewer offsets than rows");
  Reach reach;
  for (size_t row = 0; row < views.slots.count; row++) widen(reach, itemsAt(views, row));
  return reach;
}

NewColumn listViewItems(const Context& context, const ListViews& views, size_t base, size_t limit) {
  const Reach reach = measureListViews(views);
  require(reach.total == 0 || (reach.from >= base && reach.to - base <= std::min(limit, kMaxRows)), kOutside);
  require(reach.total <= kMaxRows, "a column holds at most 2^31 - 1 items; work in batches", Fault::Limit);
  const NewColumn result{
      context.allocate(Element::Int32, reach.total), allocateOffsets(context, views.slots.count), {}};
  size_t filled = 0;
  for (size_t row = 0; row < views.slots.count; row++) {
    const Reach items = itemsAt(views, row);
    for (uint64_t item = items.from; item < items.to && filled < reach.total; item++) {
      result.values.as<int32_t>()[filled++] = static_cast<int32_t>(item - base);
    }
    result.offsets.as<int32_t>()[row + 1] = static_cast<int32_t>(filled);
  }
  return result;
}

}  // namespace hashframe::arrow
