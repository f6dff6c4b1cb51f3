#include "column/packed_rows.h"

#include <algorithm>
#include <cstring>

#include "column/build.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr const char* kChanged = "a column changed while it was read";
constexpr const char* kBroken = "a packed row is broken";

// Of a cell in a row: a byte for a boolean, and 0 for text.
size_t widthOf(const Type& type) { return type.hasOffsets() ? 0 : sizeOf(type.element()) * type.elementsFor(1); }

size_t varintSize(uint64_t value) {
  size_t size = 1;
  for (; value >= 128; value >>= 7) size++;
  return size;
}

uint8_t* putVarint(uint8_t* to, uint64_t value) {
  for (; value >= 128; value >>= 7) *to++ = static_cast<uint8_t>(value | 128);
  *to++ = static_cast<uint8_t>(value);
  return to;
}

uint64_t getVarint(const uint8_t*& at, const uint8_t* end) {
  uint64_t value = 0;
  for (int shift = 0;; shift += 7) {
    require(at < end && shift < 64, kBroken);
    value |= uint64_t{*at & 127U} << shift;
    if (*at++ < 128) return value;
  }
}

bool allZero(const uint8_t* bytes, size_t size) {
  uint64_t any = 0;
  size_t i = 0;
  for (; i + 8 <= size; i += 8) any |= load<uint64_t>(bytes + i);
  for (; i < size; i++) any |= bytes[i];
  return any == 0;
}

// With a constant size, the copy is one move.
void copyCell(uint8_t* to, Span cell) {
  if (cell.size == 8) {
    std::memcpy(to, cell.data, 8);
  } else {
    append(to, cell);
  }
}

// Calls visit(row, missing, bytes) for each cell that takes room.
template <class Visit>
void forKeptCells(const Column& column, Visit&& visit) {
  static constexpr uint8_t kBits[] = {0, 1};
  const size_t width = widthOf(column.type);
  const bool bits = column.type.storage == Storage::Bool;
  const auto* values = column.as<uint8_t>();
  const auto blank = [&](size_t row, size_t count) {
    if (width == 0) return column.offsets[row] == column.offsets[row + count];
    if (bits) return count == 8 ? values[row / 8] == 0 : !getBit(values, row);
    return allZero(values + row * width, count * width);
  };
  for (size_t first = 0; first < column.length; first += 8) {
    const size_t end = std::min(first + 8, column.length);
    if (end == first + 8 && column.validity != nullptr && column.validity[first / 8] == 0 && blank(first, 8)) continue;
    for (size_t row = first; row < end; row++) {
      const bool missing = !column.isValid(row);
      if (missing && blank(row, 1)) continue;
      if (width == 0) {
        visit(row, missing, column.span(row));
      } else {
        visit(row, missing, Span{bits ? kBits + (getBit(values, row) ? 1 : 0) : values + row * width, width});
      }
    }
  }
}

// Calls visit(row, head, isText, bytes) for the cells of all columns, which come in order for each row.
template <class Visit>
void forHeadedCells(const Columns& columns, Visit&& visit) {
  std::vector<uint32_t> next(columns[0].length);
  for (size_t c = 0; c < columns.size(); c++) {
    const bool isText = columns[c].type.hasOffsets();
    forKeptCells(columns[c], [&](size_t row, bool missing, Span cell) {
      visit(row, 2 * (c - next[row]) + (missing ? 1 : 0), isText, cell);
      next[row] = static_cast<uint32_t>(c + 1);
    });
  }
}

size_t packedSize(uint64_t head, bool isText, Span cell) {
  return varintSize(head) + (isText ? varintSize(cell.size) : 0) + cell.size;
}

// One column on its way out of the rows.
struct Target {
  size_t width = 0;
  bool bits = false;
  size_t present = 0;
  uint64_t textBytes = 0;
  uint8_t* values = nullptr;
  uint8_t* validity = nullptr;
  int32_t* offsets = nullptr;
};

// Calls visit(target, row, missing, bytes) for each cell that the rows hold.
template <class Visit>
void forPackedCells(const Column& rows, std::vector<Target>& targets, Visit&& visit) {
  for (size_t row = 0; row < rows.length; row++) {
    const Span packed = rows.span(row);
    const uint8_t* end = packed.data + packed.size;
    size_t next = 0;
    for (const uint8_t* at = packed.data; at < end;) {
      const uint64_t head = getVarint(at, end);
      require(head / 2 < targets.size() - next, kBroken);
      next += head / 2;
      Target& target = targets[next++];
      const uint64_t size = target.width > 0 ? target.width : getVarint(at, end);
      require(size <= static_cast<size_t>(end - at), kBroken);
      visit(target, row, head % 2 == 1, Span{at, size});
      at += size;
    }
  }
}

UnpackedRows layOut(const Context& context, size_t rows, const std::vector<Type>& types, std::vector<Target>& targets) {
  const Block places = context.allocate(Element::Float64, 4 * types.size());
  size_t total = 0;
  const auto reserve = [&](size_t bytes) {
    const size_t start = total;
    total += (bytes + 15) / 16 * 16;
    return static_cast<double>(start);
  };
  for (size_t c = 0; c < types.size(); c++) {
    const Target& target = targets[c];
    require(target.textBytes <= INT32_MAX, kBroken);
    const size_t count = target.width == 0 ? target.textBytes : types[c].elementsFor(rows);
    double* place = places.as<double>() + 4 * c;
    place[0] = reserve(count * sizeOf(types[c].element()));
    place[1] = static_cast<double>(count);
    place[2] = target.width == 0 ? reserve(4 * (rows + 1)) : -1;
    place[3] = target.present < rows ? reserve((rows + 7) / 8) : -1;
  }
  const Block bytes = context.allocate(Element::Uint8, total);
  const auto at = [&](double start) { return start < 0 ? nullptr : bytes.as<uint8_t>() + static_cast<size_t>(start); };
  for (size_t c = 0; c < types.size(); c++) {
    const double* place = places.as<double>() + 4 * c;
    targets[c].values = at(place[0]);
    targets[c].offsets = reinterpret_cast<int32_t*>(at(place[2]));
    targets[c].validity = at(place[3]);
  }
  return {bytes, places};
}

}  // namespace

PackedRows packRows(const Context& context, const Columns& columns) {
  const size_t rows = columns[0].length;
  uint64_t fixedBytes = 0;
  for (const Column& column : columns) fixedBytes += column.type.hasOffsets() ? 4 : widthOf(column.type);
  std::vector<uint64_t> cursors(rows);
  std::vector<uint64_t> weights(rows, fixedBytes + columns.size() / 8);
  uint64_t total = 0;
  forHeadedCells(columns, [&](size_t row, uint64_t head, bool isText, Span cell) {
    cursors[row] += packedSize(head, isText, cell);
    if (isText) weights[row] += cell.size;
  });
  for (const uint64_t size : cursors) total += size;

  const PackedRows result{allocateText(context, rows, total), context.allocateToFill(Element::Int32, rows)};
  auto* offsets = result.rows.offsets.as<int32_t>();
  for (size_t row = 0; row < rows; row++) {
    offsets[row + 1] = offsets[row] + static_cast<int32_t>(cursors[row]);
    cursors[row] = static_cast<uint64_t>(offsets[row]);
    result.weights.as<int32_t>()[row] = static_cast<int32_t>(std::min<uint64_t>(weights[row], INT32_MAX));
  }
  forHeadedCells(columns, [&](size_t row, uint64_t head, bool isText, Span cell) {
    uint8_t* to = result.rows.values.as<uint8_t>() + cursors[row];
    cursors[row] += packedSize(head, isText, cell);
    require(cursors[row] <= static_cast<uint64_t>(offsets[row + 1]), kChanged);
    to = putVarint(to, head);
    copyCell(isText ? putVarint(to, cell.size) : to, cell);
  });
  for (size_t row = 0; row < rows; row++) require(cursors[row] == static_cast<uint64_t>(offsets[row + 1]), kChanged);
  return result;
}

UnpackedRows unpackRows(const Context& context, const Column& rows, const std::vector<Type>& types) {
  require(rows.type.hasOffsets(), "packed rows must be bytes", Fault::Type);
  std::vector<Target> targets;
  targets.reserve(types.size());
  for (const Type& type : types) targets.push_back({widthOf(type), type.storage == Storage::Bool});
  forPackedCells(rows, targets, [](Target& target, size_t, bool missing, Span cell) {
    if (!missing) target.present++;
    if (target.width == 0) target.textBytes += cell.size;
  });
  const UnpackedRows result = layOut(context, rows.length, types, targets);
  forPackedCells(rows, targets, [](Target& target, size_t row, bool missing, Span cell) {
    if (!missing && target.validity != nullptr) setBit(target.validity, row);
    if (target.bits) {
      if (cell.data[0] != 0) setBit(target.values, row);
    } else if (target.width > 0) {
      copyCell(target.values + row * target.width, cell);
    } else {
      require(cell.size <= target.textBytes, kChanged);
      append(target.values, cell);
      target.values += cell.size;
      target.textBytes -= cell.size;
      target.offsets[row + 1] = static_cast<int32_t>(cell.size);
    }
  });
  for (const Target& target : targets) {
    for (size_t row = 0; target.offsets != nullptr && row < rows.length; row++)
      target.offsets[row + 1] += target.offsets[row];
  }
  return result;
}

}  // namespace hashframe
