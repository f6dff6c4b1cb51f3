// Arrow's layouts that no column has, turned into those that one does. Nothing in the buffers is trusted.
#pragma once

#include "column/column.h"
#include "platform/error.h"

namespace hashframe::arrow {

// How many rows there are, and which of them are present. What lies under a missing row is never read.
struct Slots {
  size_t count = 0;
  const uint8_t* validity = nullptr;  // null: all present

  bool has(size_t row) const { return validity == nullptr || getBit(validity, row); }
};

// Signed integers of 2, 4 or 8 bytes, at any alignment.
struct Integers {
  Span bytes;
  size_t width;

  size_t size() const { return bytes.size / width; }
  int64_t operator[](size_t at) const {
    const uint8_t* from = bytes.data + at * width;
    return width == 4 ? load<int32_t>(from) : width == 8 ? load<int64_t>(from) : load<int16_t>(from);
  }
};

inline void requireRows(Span bytes, size_t rows, size_t width) {
  require(bytes.size / width >= rows, "a buffer is shorter than its rows need");
}

// Offsets less `base`, which must rise and stay within `limit`. No block if they can be used as they are.
Block narrowOffsets(const Context& context, Integers offsets, size_t rows, size_t base, size_t limit);
// 0, size, 2 * size and so on.
Block strideOffsets(const Context& context, size_t rows, size_t size);
// The positions of `size` items for each row, with -1 in a missing one. No block if the items lie so already.
Block fixedItems(const Context& context, Integers offsets, Slots slots, size_t size);
// The run of each row from `first` on.
Block runPositions(const Context& context, Integers ends, size_t first, size_t rows);

struct UnionRows {
  Block picks;
  std::vector<Block> positions;  // for each member, with -1 where a row is not of it
};
// `ids` are those of the members and `lengths` their rows. A sparse union has no offsets.
UnionRows unionRows(const Context& context, Span typeIds, const Integers* offsets, Slots slots, Span ids,
                    Integers lengths);

// The bytes of all cells, and then from where to where they reach in each data buffer.
Block measureViews(const Context& context, Span views, Slots slots, size_t buffers);
// Each buffer lacks as many of its first bytes as `bases` says.
NewColumn copyViews(const Context& context, Span views, Slots slots, const std::vector<Span>& buffers, Integers bases);

struct ListViews {
  Integers offsets;
  Integers sizes;
  Slots slots;
};
struct Reach {
  uint64_t total = 0;
  uint64_t from = 0;
  uint64_t to = 0;
};
Reach measureListViews(const ListViews& views);
// Offsets, and as values the position of each item less `base`.
NewColumn listViewItems(const Context& context, const ListViews& views, size_t base, size_t limit);

// Throws unless each present cell is WTF-8.
void checkText(const Column& text);
// Decimals of any width, times 10^shift, in 128 bits. No block if one does not fit `precision` digits exactly.
Block widenDecimals(const Context& context, Span values, size_t width, Slots slots, int shift, size_t precision);
Block widenHalves(const Context& context, Span values, size_t rows);
Block narrowHalves(const Context& context, Span doubles, Slots slots);

// Months, days and the rest: as Arrow packs them, as Parquet does, or as three int64.
enum class IntervalForm : uint8_t { Arrow, Parquet, Wide };
Block repackIntervals(const Context& context, Span values, Slots slots, IntervalForm from, IntervalForm to);

// Between 16 bytes and 36 characters for each row.
Block printUuids(const Context& context, Span bytes, size_t rows);
Block parseUuids(const Context& context, Span text, Slots slots);

}  // namespace hashframe::arrow
