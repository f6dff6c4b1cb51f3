#include "column/encoding.h"

#include "platform/error.h"

namespace hashframe {
namespace {

constexpr const char* kMalformed = "a mixed column holds a malformed cell";

// The size of the cell at the start of `bytes`, without the cells nested in it.
size_t ownSize(Span bytes) {
  constexpr uint8_t kFixed[] = {1, 2, 9, 9, 9, 5, 5, 13, 13, 5, 5, 5};
  require(bytes.size > 0 && bytes.data[0] < sizeof kFixed && kFixed[bytes.data[0]] <= bytes.size, kMalformed);
  const auto tag = static_cast<Tag>(bytes.data[0]);
  const bool counted = tag == Tag::String || tag == Tag::Binary || tag == Tag::Decimal;
  const size_t size = kFixed[bytes.data[0]] + (counted ? size_t{load<uint32_t>(bytes.data + 1)} : 0);
  require(size <= bytes.size, kMalformed);
  return size;
}

}  // namespace

uint8_t* encodeCell(uint8_t* to, const Value& value) {
  switch (value.tag) {
    case Tag::String:
    case Tag::Binary: return append(encodeHeader(to, value.tag, value.bytes.size), value.bytes);
    case Tag::List:
    case Tag::Object: return append(to, value.bytes);
    case Tag::Decimal: {
      char* text = reinterpret_cast<char*>(to + kCellHeader);
      const auto size = static_cast<size_t>(value.decimal.print(text) - text);
      return encodeHeader(to, Tag::Decimal, size) + size;
    }
    default: return encodeWordCell(to, value);
  }
}

Value decodeCell(Span cell) {
  if (cell.size == 0) return {};
  const size_t size = ownSize(cell);
  const auto tag = static_cast<Tag>(cell.data[0]);
  const auto payload = [&] { return Span{cell.data + kCellHeader, size - kCellHeader}; };
  switch (tag) {
    case Tag::Missing: return {};
    case Tag::Bool: return {tag, static_cast<uint64_t>(cell.data[1] != 0)};
    case Tag::String:
    case Tag::Binary: return Value::ofBytes(tag, payload());
    case Tag::List:
    case Tag::Object: return Value::ofBytes(tag, cell);
    case Tag::Float: return Value::ofDouble(load<double>(cell.data + 1));
    case Tag::Datetime:
    case Tag::Timedelta: return {tag, load<uint64_t>(cell.data + 1), load<uint32_t>(cell.data + 9) % 1000000000};
    case Tag::Decimal: {
      const std::optional<Decimal> value = Decimal::parse(payload().text());
      if (!value) throw Error(Fault::Range, kMalformed);
      return Value::ofDecimal(*value);
    }
    default: return {tag, load<uint64_t>(cell.data + 1)};
  }
}

Span takeCell(Span& cells) {
  const uint8_t* start = cells.data;
  for (uint64_t pending = 1; pending > 0; pending--) {
    const size_t size = ownSize(cells);
    const auto tag = static_cast<Tag>(cells.data[0]);
    if (tag >= Tag::List) pending += uint64_t{load<uint32_t>(cells.data + 1)} * (tag == Tag::Object ? 2 : 1);
    cells = {cells.data + size, cells.size - size};
  }
  return {start, static_cast<size_t>(cells.data - start)};
}

EncodedRow::EncodedRow(const Value* values, size_t count) : offsets_(count + 1), columns_(count) {
  static constexpr uint8_t kInvalid = 0;
  size_t room = 0;
  for (size_t i = 0; i < count; i++) room += encodedBound(values[i]);
  require(room <= kMaxRows, "a label holds at most 2 GiB", Fault::Limit);
  bytes_.resize(room);
  for (size_t i = 0; i < count; i++) {
    offsets_[i + 1] = static_cast<int32_t>(encodeCell(bytes_.data() + offsets_[i], values[i]) - bytes_.data());
    columns_[i] = {{Storage::Encoded}, 1,   bytes_.data(), values[i].tag == Tag::Missing ? &kInvalid : nullptr,
                   &offsets_[i],       room};
  }
}

}  // namespace hashframe
