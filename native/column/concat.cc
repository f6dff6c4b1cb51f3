#include "column/concat.h"

#include "column/build.h"
#include "column/read.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// With no source, sets the bits. The target is zeroed from `at` on.
void appendBits(uint8_t* to, size_t at, const uint8_t* from, size_t count) {
  const unsigned shift = at % 8;
  for (size_t i = 0; i < count / 8; i++) {
    const unsigned byte = from != nullptr ? from[i] : 0xFFU;
    to[at / 8 + i] |= static_cast<uint8_t>(byte << shift);
    if (shift > 0) to[at / 8 + i + 1] = static_cast<uint8_t>(byte >> (8 - shift));
  }
  for (size_t i = count / 8 * 8; i < count; i++) {
    if (from == nullptr || getBit(from, i)) setBit(to, at + i);
  }
}

Span usedBytes(const Column& part) {
  if (!part.type.hasOffsets())
    return {part.as<uint8_t>(), part.type.elementsFor(part.length) * sizeOf(part.type.element())};
  const size_t end = std::min<size_t>(static_cast<uint32_t>(part.offsets[part.length]), part.bytes);
  const size_t begin = std::min<size_t>(static_cast<uint32_t>(part.offsets[0]), end);
  return {part.as<uint8_t>() + begin, end - begin};
}

struct Placement {
  Span bytes;
  size_t firstRow;
  size_t firstByte;
};

void copyPart(const Column& part, const Placement& place, const NewColumn& result) {
  append(result.values.as<uint8_t>() + place.firstByte, place.bytes);
  if (!part.type.hasOffsets()) return;
  const auto shift =
      static_cast<uint32_t>(place.firstByte - static_cast<size_t>(place.bytes.data - part.as<uint8_t>()));
  uint32_t* offsets = result.offsets.as<uint32_t>() + place.firstRow;
  for (size_t i = 1; i <= part.length; i++) offsets[i] = static_cast<uint32_t>(part.offsets[i]) + shift;
}

}  // namespace

NewColumn concat(const Context& context, const Columns& parts) {
  const Type type = parts[0].type;
  std::vector<Placement> places;
  size_t rows = 0;
  size_t bytes = 0;
  bool nullable = false;
  for (const Column& part : parts) {
    require(part.type.storage == type.storage, "columns of different types cannot be laid end to end", Fault::Type);
    places.push_back({usedBytes(part), rows, bytes});
    rows += part.length;
    bytes += places.back().bytes.size;
    nullable = nullable || part.validity != nullptr;
  }
  require(rows <= kMaxRows, "a column holds at most 2^31 - 1 rows", Fault::Limit);
  NewColumn result = type.hasOffsets() ? allocateText(context, rows, bytes)
                                       : NewColumn{allocateValues(context, type, rows, true), {}, {}};
  if (nullable) result.validity = allocateBitmap(context, rows);
  const bool bits = type.storage == Storage::Bool;
  for (size_t i = 0; i < parts.size(); i++) {
    if (bits) appendBits(result.values.as<uint8_t>(), places[i].firstRow, parts[i].as<uint8_t>(), parts[i].length);
    if (nullable) appendBits(result.validity.as<uint8_t>(), places[i].firstRow, parts[i].validity, parts[i].length);
  }
  if (bits) return result;
  runTasks(threadsFor(context.settings, rows), parts.size(), [&](size_t i) { copyPart(parts[i], places[i], result); });
  return result;
}

void validate(const Column& column) {
  const auto fail = [](size_t row, const char* what) {
    throw Error(Fault::Range, "row " + std::to_string(row) + what);
  };
  for (size_t row = 0; column.offsets != nullptr && row < column.length; row++) {
    const int32_t begin = column.offsets[row];
    const int32_t end = column.offsets[row + 1];
    if (begin < 0 || end < begin || static_cast<size_t>(end) > column.bytes)
      fail(row, " has offsets outside its buffer");
  }
  if (!column.coded) return;
  forBatches({0, column.length}, [&](Rows rows) {
    uint8_t missing[kBatch];
    if (!readMissing(column, rows, missing)) return;
    for (size_t i = 0; i < rows.count; i++) {
      if (missing[i] != 0 && column.isValid(rows.begin + i)) fail(rows.begin + i, " has a code outside its dictionary");
    }
  });
}

}  // namespace hashframe
