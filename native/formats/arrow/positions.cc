// Offsets of other widths, fixed sizes, runs and unions.
#include <array>

#include "formats/arrow/arrow.h"

namespace hashframe::arrow {
namespace {

// Without a branch, so that it is vectorised.
template <class T>
bool rises(const uint8_t* offsets, size_t rows) {
  unsigned falls = 0;
  for (size_t row = 0; row < rows; row++) {
    falls |= static_cast<unsigned>(load<T>(offsets + (row + 1) * sizeof(T)) < load<T>(offsets + row * sizeof(T)));
  }
  return falls == 0;
}

template <class T>
void subtract(const uint8_t* offsets, size_t count, size_t base, int32_t* out) {
  for (size_t i = 0; i < count; i++) {
    out[i] = static_cast<int32_t>(static_cast<uint64_t>(load<T>(offsets + i * sizeof(T))) - base);
  }
}

size_t itemCount(size_t rows, size_t size) {
  require(size == 0 || rows <= kMaxRows / size, "a column holds at most 2^31 - 1 items or bytes; work in batches",
          Fault::Limit);
  return rows * size;
}

}  // namespace

Block narrowOffsets(const Context& context, Integers offsets, size_t rows, size_t base, size_t limit) {
  require(offsets.width >= 4 && offsets.size() > rows, "there are fewer offsets than rows");
  const bool wide = offsets.width == 8;
  const uint8_t* data = offsets.bytes.data;
  require(offsets[0] >= 0 && static_cast<uint64_t>(offsets[0]) >= base &&
              (wide ? rises<int64_t>(data, rows) : rises<int32_t>(data, rows)) &&
              static_cast<uint64_t>(offsets[rows]) - base <= limit,
          "the offsets run backwards or out of their buffer");
  itemCount(static_cast<uint64_t>(offsets[rows]) - base, 1);
  if (!wide && base == 0) return {};
  const Block result = context.allocateToFill(Element::Int32, rows + 1);
  (wide ? subtract<int64_t> : subtract<int32_t>)(data, rows + 1, base, result.as<int32_t>());
  return result;
}

Block strideOffsets(const Context& context, size_t rows, size_t size) {
  itemCount(rows, size);
  const Block result = context.allocateToFill(Element::Int32, rows + 1);
  for (size_t row = 0; row <= rows; row++) result.as<int32_t>()[row] = static_cast<int32_t>(row * size);
  return result;
}

Block fixedItems(const Context& context, Integers offsets, Slots slots, size_t size) {
  require(offsets.width == 4 && offsets.size() > slots.count, "there are fewer offsets than rows");
  bool even = true;
  for (size_t row = 0; row < slots.count; row++) {
    if (offsets[row + 1] - offsets[row] == static_cast<int64_t>(size)) continue;
    require(!slots.has(row), "a cell does not have the fixed size of its type");
    even = false;
  }
  if (even) return {};
  const Block result = context.allocateToFill(Element::Int32, itemCount(slots.count, size));
  auto* out = result.as<int32_t>();
  for (size_t row = 0; row < slots.count; row++) {
    const bool present = slots.has(row);
    for (size_t i = 0; i < size; i++) {
      *out++ = present ? static_cast<int32_t>(offsets[row] + static_cast<int64_t>(i)) : -1;
    }
  }
  return result;
}

Block runPositions(const Context& context, Integers ends, size_t first, size_t rows) {
  const size_t runs = std::min(ends.size(), kMaxRows);
  int64_t last = 0;
  for (size_t run = 0; run < runs; run++) {
    require(ends[run] > last, "the run ends do not rise");
    last = ends[run];
  }
  require(rows == 0 || static_cast<uint64_t>(last) >= first + rows, "the runs end before the rows do");
  const Block result = context.allocate(Element::Int32, rows);
  for (size_t run = 0, row = 0; run < runs; run++) {
    const auto end = static_cast<uint64_t>(ends[run]);
    for (; row < rows && first + row < end; row++) result.as<int32_t>()[row] = static_cast<int32_t>(run);
  }
  return result;
}

UnionRows unionRows(const Context& context, Span typeIds, const Integers* offsets, Slots slots, Span ids,
                    Integers lengths) {
  requireRows(typeIds, slots.count, 1);
  require(offsets == nullptr || offsets->size() >= slots.count, "there are fewer offsets than rows");
  require(ids.size <= 128 && ids.size == lengths.size(), "a union needs one type id for each member");
  std::array<size_t, 256> members{};
  members.fill(ids.size);
  UnionRows result{context.allocate(Element::Int8, slots.count), {}};
  for (size_t member = 0; member < ids.size; member++) {
    members[ids.data[member]] = member;
    result.positions.push_back(context.allocateToFill(Element::Int32, slots.count));
    std::fill_n(result.positions.back().as<int32_t>(), slots.count, -1);
  }
  for (size_t row = 0; row < slots.count; row++) {
    if (!slots.has(row)) continue;
    const size_t member = members[typeIds.data[row]];
    require(member < ids.size, "a type id names no member of the union");
    const int64_t position = offsets != nullptr ? (*offsets)[row] : static_cast<int64_t>(row);
    require(position >= 0 && position < lengths[member], "the offsets of a union lie outside its members");
    result.picks.as<int8_t>()[row] = static_cast<int8_t>(member);
    result.positions[member].as<int32_t>()[row] = static_cast<int32_t>(position);
  }
  return result;
}

}  // namespace hashframe::arrow
