#include "column/cells.h"

#include "column/encoding.h"
#include "column/read.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

uint8_t* encodeNumber(uint8_t* to, uint8_t tag, uint64_t word) {
  to[0] = tag;
  store(to + 1, word);
  return to + kNumberCell;
}

// Value::ofDouble in shifts, which vectorise. Fails, with nothing of use written, if a size reaches 2^53 or is NaN.
bool classifyFloats(SimdLevel level, const uint64_t* bits, size_t count, uint8_t* tags, uint64_t* words) {
  bool small = false;
  dispatch(level, [=, &small](auto) {
    constexpr uint64_t kOne = uint64_t{1023} << 52;
    uint64_t largest = 0;
    for (size_t i = 0; i < count; i++) {
      const uint64_t size = bits[i] & ~kSignBit;
      const uint64_t digits = ((size << 12) >> 12) | (uint64_t{1} << 52);
      const uint64_t shift = (1075 - (size >> 52)) & 63;
      const uint64_t whole = size < kOne ? 0 : digits >> shift;
      const uint64_t sign = 0 - (bits[i] >> 63);
      const uint64_t fraction = size < kOne ? size : digits - (whole << shift);
      words[i] = fraction == 0 ? (whole ^ sign) - sign : bits[i];
      tags[i] = static_cast<uint8_t>(fraction == 0 ? Tag::Int : Tag::Float);
      largest = std::max(largest, size);
    }
    small = largest >> 52 <= 1075;
  });
  return small;
}

// As readWords, but without a copy where the column holds just those.
const uint64_t* wordsOf(const Column& column, Rows rows, uint64_t* scratch) {
  if (column.dictionary == nullptr && sizeOf(column.type.element()) == 8) return column.as<uint64_t>() + rows.begin;
  readWords(column, rows, scratch);
  return scratch;
}

// Writes nothing if that fails.
bool encodeFloats(SimdLevel level, const Column& column, Rows rows, const uint8_t* missing, CellWriter& cells) {
  uint64_t scratch[kBatch];
  const uint64_t* bits = wordsOf(column, rows, scratch);
  if (missing != nullptr) {
    for (size_t i = 0; i < rows.count; i++) scratch[i] = missing[i] != 0 ? 0 : bits[i];
    bits = scratch;
  }
  uint8_t tags[kBatch];
  uint64_t words[kBatch];
  if (!classifyFloats(level, bits, rows.count, tags, words)) return false;
  // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it cannot see that the writer has as many rows
  cells.write(kNumberCell, missing, [&](uint8_t* to, size_t i) { return encodeNumber(to, tags[i], words[i]); });
  return true;
}

void encodeWords(SimdLevel level, const Column& column, Rows rows, const uint8_t* missing, CellWriter& cells) {
  if (column.valueType().isFloat() && encodeFloats(level, column, rows, missing, cells)) return;
  uint64_t scratch[kBatch];
  const uint64_t* words = wordsOf(column, rows, scratch);
  const Type type = column.valueType();
  const auto write = [&](size_t size, auto valueOf) {
    cells.write(size, missing,
                [words, valueOf](uint8_t* to, size_t i) { return encodeWordCell(to, valueOf(words[i])); });
  };
  if (type.isInteger() && type.storage != Storage::Uint64) {
    cells.write(kNumberCell, missing,
                [words](uint8_t* to, size_t i) { return encodeNumber(to, static_cast<uint8_t>(Tag::Int), words[i]); });
  } else if (type.storage == Storage::Datetime) {
    const auto writeTimes = [&](auto scale) {
      write(kMaxWordCell,
            [scale](uint64_t word) { return Value::ofTicks(Tag::Datetime, static_cast<int64_t>(word), scale); });
    };
    if (type.scale == 3) return writeTimes(std::integral_constant<int, 3>());
    if (type.scale == 6) return writeTimes(std::integral_constant<int, 6>());
    writeTimes(type.scale);
  } else {
    write(0, [type](uint64_t word) { return Value::ofWord(type, word); });
  }
}

Tag tagOfText(const Type& type) { return type.storage == Storage::String ? Tag::String : Tag::Binary; }

// encodeHeader in one store, which reaches into the text that follows.
uint8_t* encodeTextHeader(uint8_t* to, Tag tag, size_t size) {
  store(to, static_cast<uint64_t>(tag) | (uint64_t{size} << 8));
  return to + kCellHeader;
}

void encodeSpans(const Column& column, const Span* spans, const uint8_t* missing, CellWriter& cells) {
  const Type type = column.valueType();
  const CellCopier copier(column.text());
  if (type.storage == Storage::Encoded) {
    cells.write(0, missing, [=](uint8_t* to, size_t i) { return copier.append(to, spans[i]); });
  } else if (type.storage == Storage::Decimal) {
    cells.write(0, missing, [=](uint8_t* to, size_t i) { return encodeCell(to, valueOfSpan(type, spans[i])); });
  } else {
    cells.write(0, missing, [=, tag = tagOfText(type)](uint8_t* to, size_t i) {
      const Span cell = spans[i];
      return copier.append(encodeTextHeader(to, tag, cell.size), cell);
    });
  }
}

constexpr size_t kLongestBlock = 64;
constexpr size_t kTextAhead = 2048;

// A block that covers every cell, and stays within the column for each. Zero if there is none.
size_t blockFor(SimdLevel level, const uint32_t* offsets, size_t count, size_t bytes) {
  size_t block = 0;
  dispatch(level, [=, &block](auto) {
    uint32_t longest = 0;
    for (size_t i = 0; i < count; i++) longest = std::max(longest, offsets[i + 1] - offsets[i]);
    const size_t size = longest <= 8 ? 8 : longest <= 32 ? 32 : kLongestBlock;
    if (longest <= size && offsets[0] <= offsets[count] && offsets[count] + size <= bytes) block = size;
  });
  return block;
}

template <size_t Step>
void encodeShortText(SimdLevel level, const Column& column, const uint32_t* offsets, const uint8_t* missing,
                     CellWriter& cells) {
  dispatch(level, [&cells, offsets, missing, text = column.as<uint8_t>(), tag = tagOfText(column.type)](auto) {
    cells.write(0, missing, [=](uint8_t* to, size_t i) {
      const size_t begin = offsets[i];
      const size_t size = offsets[i + 1] - begin;
      prefetchPast(text + begin, kTextAhead);
      to = encodeTextHeader(to, tag, size);
      std::memcpy(to, text + begin, Step);
      return to + size;
    });
  });
}

}  // namespace

CellEncoder::CellEncoder(const Settings& settings, const Column& column) : level_(settings.simd), column_(column) {
  if (column.valueType().isWord()) return;
  spans_ = Buffer<Span>(settings, std::min(kBatch, column.length));
  if (column.type.storage == Storage::String || column.type.storage == Storage::Binary)
    offsets_ = Buffer<uint32_t>(settings, spans_.size() + 1);
}

void CellEncoder::reserve(Rows rows, RowBuffer& buffer) {
  const Type& type = column_.valueType();
  buffer.reserve(type.storage == Storage::Decimal ? kMaxDecimalCell : type.isWord() ? kMaxWordCell : kCellHeader);
  if (type.isWord()) return;
  if (offsets_.size() > 0) {
    std::memcpy(offsets_.data(), column_.offsets + rows.begin, sizeof(uint32_t) * (rows.count + 1));
    block_ = blockFor(level_, offsets_.data(), rows.count, column_.bytes);
    if (block_ > 0) return buffer.reserve(block_);
  }
  readSpans(column_, rows, spans_.data());
  buffer.reserve(spans_.data());
}

void CellEncoder::write(Rows rows, CellWriter& cells) const {
  // Each column is read in short bursts, which the hardware does not see ahead of.
  const size_t width = column_.offsets != nullptr ? 4 : sizeOf(column_.type.element());
  const auto* fixed =
      column_.offsets != nullptr ? reinterpret_cast<const uint8_t*>(column_.offsets) : column_.as<uint8_t>();
  for (size_t at = 0; at < rows.count * width; at += 64) prefetchPast(fixed, rows.end() * width + at);
  if (column_.type.isFloat() && column_.validity == nullptr && encodeFloats(level_, column_, rows, nullptr, cells))
    return;
  uint8_t flags[kBatch];
  const uint8_t* missing = readMissing(column_, rows, flags) ? flags : nullptr;
  if (column_.valueType().isWord()) return encodeWords(level_, column_, rows, missing, cells);
  if (block_ == 0) return encodeSpans(column_, spans_.data(), missing, cells);
  const auto encode = block_ == 8    ? encodeShortText<8>
                      : block_ == 32 ? encodeShortText<32>
                                     : encodeShortText<kLongestBlock>;
  encode(level_, column_, offsets_.data(), missing, cells);
}

}  // namespace hashframe
