// One cell of the row encoding, as docs/hashing.md specifies it. Users store its hashes: the bytes never change.
#pragma once

#include "column/column.h"

namespace hashframe {

constexpr size_t kCellHeader = 5;  // a tag and a count
constexpr size_t kNumberCell = 9;
constexpr size_t kMaxWordCell = 13;  // a time
constexpr size_t kMaxDecimalCell = kCellHeader + Decimal::kMaxText;

inline uint8_t* encodeHeader(uint8_t* to, Tag tag, size_t count) {
  to[0] = static_cast<uint8_t>(tag);
  store(to + 1, static_cast<uint32_t>(count));
  return to + kCellHeader;
}

// For the values of word types. Writes kMaxWordCell bytes whatever the tag, to spare a branch.
inline uint8_t* encodeWordCell(uint8_t* to, const Value& value) {
  constexpr uint8_t kSizes[] = {1, 2, 9, 9, 9, 0, 0, 13, 13};
  to[0] = static_cast<uint8_t>(value.tag);
  store(to + 1, value.word);
  store(to + 9, value.nanos);
  return to + kSizes[static_cast<size_t>(value.tag)];
}

// Room that is enough for encodeCell.
inline size_t encodedBound(const Value& value) { return kMaxDecimalCell + value.bytes.size; }

uint8_t* encodeCell(uint8_t* to, const Value& value);

// Reads the cell that fills `cell`. Throws on malformed bytes.
Value decodeCell(Span cell);

// Splits the first cell off a run of cells.
Span takeCell(Span& cells);

// Values as columns of one row each.
class EncodedRow {
 public:
  EncodedRow(const Value* values, size_t count);
  const Columns& columns() const { return columns_; }

 private:
  std::vector<uint8_t> bytes_;
  std::vector<int32_t> offsets_;
  Columns columns_;
};

}  // namespace hashframe
