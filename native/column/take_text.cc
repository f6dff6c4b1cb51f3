// Two passes: one sums the sizes, so that the other can copy straight to an array of the exact size.
#include <numeric>

#include "column/build.h"
#include "column/take.h"
#include "platform/memory.h"

namespace hashframe {
namespace {

// Both offsets of a cell. They are the user's, so `size` may be nonsense.
struct Extent {
  uint32_t begin;
  uint32_t size;
};

class Extents {
 public:
  explicit Extents(const Column& column)
      : offsets_(reinterpret_cast<const uint32_t*>(column.offsets)), last_(column.length - 1) {}

  template <bool Gaps>
  Extent of(int32_t position) const {
    const uint32_t* pair = address(position);
    const uint32_t begin = pair[0];
    return {begin, Gaps ? (pair[1] - begin) & ~static_cast<uint32_t>(position >> 31) : pair[1] - begin};
  }

  const uint32_t* address(int32_t position) const { return offsets_ + clampRow(position, last_); }
  bool isLarge() const { return last_ > (1 << 15); }

 private:
  const uint32_t* offsets_;
  size_t last_;
};

// Leaves each size in `sizes`, and where `begins` is given each start.
template <bool Gaps>
uint64_t measure(const Column& column, const int32_t* at, size_t count, uint32_t* sizes, uint32_t* begins) {
  const Extents extents(column);
  const auto bytes = static_cast<uint32_t>(std::min<size_t>(column.bytes, INT32_MAX));
  uint64_t total = 0;
  const auto note = [&](size_t i) {
    const Extent cell = extents.of<Gaps>(at[i]);
    total += sizes[i] = cell.size <= bytes ? cell.size : 0;
    return cell.begin;
  };
  if (begins == nullptr) {
    for (size_t i = 0; i < count; i++) note(i);
    return total;
  }
  for (size_t i = 0; i < count; i++) {
    prefetch(extents.address(at[std::min(i + kPrefetchAhead, count - 1)]));
    begins[i] = note(i);
  }
  return total;
}

// Turns the sizes into end offsets on the way. Most cells move as one block, so that their length decides no branch.
template <size_t Step, class Begin>
void copyCells(Span text, Begin beginOf, size_t count, uint8_t* base, uint32_t at, uint64_t end, uint32_t* sizes) {
  const size_t safeFrom = text.size - std::min(text.size, Step - 1);
  const uint64_t safeTo = end - std::min<uint64_t>(end, Step - 1);
  for (size_t i = 0; i < count; i++) {
    const size_t begin = beginOf(i);
    const uint32_t size = sizes[i];
    if (size <= Step && begin < safeFrom && at < safeTo) {
      std::memcpy(base + at, text.data + begin, Step);
    } else if (begin + size <= text.size) {
      append(base + at, {text.data + begin, size});
    } else {
      std::memset(base + at, 0, size);
    }
    sizes[i] = at += size;
  }
}

}  // namespace

NewColumn takeText(const Context& context, const Column& column, const Selection& selection) {
  constexpr size_t kSmallText = 1 << 12;
  if (column.length == 0)
    return {allocateTextBytes(context, 0), context.allocate(Element::Int32, selection.count() + 1), {}};
  const Settings& settings = context.settings;
  const Extents extents(column);
  const Block offsets = allocateOffsets(context, selection.count());
  uint32_t* sizes = offsets.as<uint32_t>() + 1;
  std::vector<uint64_t> starts(chunkCount(settings, selection.count()) + 1);
  // Scattered rows keep their starts from the first pass, which saves a trip to memory for each.
  const Buffer<uint32_t> begins(settings, extents.isLarge() ? selection.count() : 0);
  std::vector<uint32_t*> kept(starts.size());
  selection.forChunks([&](Rows rows, size_t number, const int32_t* at) {
    if (extents.isLarge() && isScattered(at, rows.count)) kept[number] = &begins[rows.begin];
    starts[number + 1] = (selection.hasGaps() ? measure<true> : measure<false>)(column, at, rows.count,
                                                                                sizes + rows.begin, kept[number]);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const Block values = allocateTextBytes(context, starts.back());

  // The last cells of a buffer cannot move as blocks, and in a small one they would come up all the time.
  Span text = column.text();
  uint8_t padded[kSmallText + CellCopier::kBlock];
  if (text.size <= kSmallText && selection.count() > kSmallText) {
    std::fill_n(append(padded, text), CellCopier::kBlock, 0);
    text = {padded, text.size + CellCopier::kBlock};
  }
  selection.forChunks([&](Rows rows, size_t number, const int32_t* at) {
    const auto copy = [&](auto beginOf) {
      const uint64_t start = starts[number];
      const uint64_t end = starts[number + 1];
      (end - start <= 10 * rows.count
           ? copyCells<16, decltype(beginOf)>
           : copyCells<CellCopier::kBlock, decltype(beginOf)>)(text, beginOf, rows.count, values.as<uint8_t>(),
                                                               static_cast<uint32_t>(start), end, sizes + rows.begin);
    };
    if (kept[number] == nullptr) return copy([=](size_t i) { return *extents.address(at[i]); });
    copy([text, known = kept[number], last = rows.count - 1](size_t i) {
      prefetch(text.data + std::min<size_t>(known[std::min(i + kPrefetchAhead, last)], text.size));
      return known[i];
    });
  });
  return {values, offsets, {}};
}

}  // namespace hashframe
