#include "hash/short_rows.h"

#include "column/encoding.h"

namespace hashframe {
namespace {

constexpr size_t kLongestText = 64;

uint8_t* encodeNumber(uint8_t* to, const Value& value) {
  to[0] = static_cast<uint8_t>(value.tag);
  store(to + 1, value.word);
  return to + (value.tag == Tag::Missing ? 1 : 9);
}

// For doubles from 1 up to 2^52: shifting out the whole part costs far less than converting there and back.
bool hasFraction(uint64_t bits) {
  const uint64_t exponent = ((bits >> 52) & 0x7FF) - 1023;
  return exponent < 52 && bits << (12 + exponent) != 0;
}

}  // namespace

bool mayHaveShortRows(const Columns& columns) {
  return std::all_of(columns.begin(), columns.end(), [](const Column& column) {
    const Storage storage = column.type.storage;
    return !column.coded && (storage == Storage::Int32 || storage == Storage::Int64 || storage == Storage::SafeInt ||
                             storage == Storage::Float64 || storage == Storage::Datetime || storage == Storage::String);
  });
}

bool encodeShortRows(const Columns& columns, Rows rows, RowBuffer& buffer) {
  buffer.start(rows.count);
  for (const Column& column : columns)
    buffer.reserve(column.type.hasOffsets() ? kCellHeader + kLongestText : kMaxWordCell);
  uint8_t** cursors = buffer.open();
  const Column* const first = columns.data();
  const Column* const last = first + columns.size();
  for (size_t i = 0, row = rows.begin; i < rows.count; i++, row++) {
    uint8_t* to = cursors[i];
    for (const Column* column = first; column != last; column++) {
      const Storage storage = column->type.storage;
      if (!column->isValid(row)) {
        *to++ = static_cast<uint8_t>(Tag::Missing);
      } else if (storage == Storage::String) {
        const size_t begin = static_cast<uint32_t>(column->offsets[row]);
        const size_t size = static_cast<uint32_t>(column->offsets[row + 1]) - begin;
        // The last few cells of a buffer fail this too, as whole blocks are copied.
        if (size > kLongestText || begin + kLongestText > column->bytes) return false;
        const uint8_t* text = column->as<uint8_t>() + begin;
        to = encodeHeader(to, Tag::String, size);
        std::memcpy(to, text, kLongestText / 2);
        if (size > kLongestText / 2) std::memcpy(to + kLongestText / 2, text + kLongestText / 2, kLongestText / 2);
        to += size;
      } else if (storage == Storage::Int32) {
        to = encodeNumber(to, Value::ofInt(column->as<int32_t>()[row]));
      } else if (storage == Storage::Float64) {
        const auto bits = load<uint64_t>(column->as<uint8_t>() + 8 * row);
        to = encodeNumber(to, hasFraction(bits) ? Value{Tag::Float, bits} : Value::ofDouble(bitCast<double>(bits)));
      } else if (storage == Storage::Datetime) {
        to = encodeWordCell(to, Value::ofTicks(Tag::Datetime, column->as<int64_t>()[row], column->type.scale));
      } else {
        to = encodeNumber(to, Value::ofInt(column->as<int64_t>()[row]));
      }
    }
    cursors[i] = to;
  }
  return true;
}

}  // namespace hashframe
