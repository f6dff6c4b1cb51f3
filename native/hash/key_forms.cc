#include "hash/key_forms.h"

#include <cmath>

#include "platform/error.h"

namespace hashframe {
namespace {

bool goesWith(const Type& type, KeyForm form) {
  if (form <= KeyForm::Text) return type.hasOffsets();
  if (form <= KeyForm::DecimalLong) return type.storage == Storage::Decimal;
  return type.isWord();
}

// UTF-8 has no ED before A0 to BF, which is how WTF-8 spells a surrogate.
bool hasSurrogate(Span text) {
  const std::string_view view = text.text();
  for (size_t at = view.find('\xED'); at != std::string_view::npos; at = view.find('\xED', at + 1))
    if (at + 1 < text.size && text.data[at + 1] >= 0xA0) return true;
  return false;
}

// Two's complement, big-endian, in as few bytes as hold the sign: what Java's BigInteger gives.
Span shortestBytes(const uint8_t* decimal, uint64_t* room) {
  const auto low = load<uint64_t>(decimal);
  const auto high = load<uint64_t>(decimal + 8);
  const uint64_t sign = 0 - (high >> 63);
  const size_t size = (high == sign ? bitWidth(low ^ sign) : 64 + bitWidth(high ^ sign)) / 8 + 1;
  room[0] = swapBytes(high);
  room[1] = swapBytes(low);
  return {reinterpret_cast<const uint8_t*>(room) + 16 - size, size};
}

uint64_t toMicros(int64_t ticks, int scale, bool floors) {
  if (scale > 6) {
    require(floors || ticks % 1000 == 0, "a time has nanoseconds, but the other system holds only microseconds");
    return static_cast<uint64_t>(floorDivide(ticks, 1000));
  }
  const int64_t factor = kPowersOfTen[6 - scale];
  require(factor == 1 || (ticks <= INT64_MAX / factor && ticks >= INT64_MIN / factor),
          "a time is beyond what 64 bits of microseconds hold");
  return static_cast<uint64_t>(ticks * factor);
}

// Java's doubleToLongBits and floatToIntBits know one NaN.
uint64_t doubleBits(double value) { return std::isnan(value) ? 0x7FF8000000000000 : bitCast<uint64_t>(value); }
uint32_t rawFloatBits(double value) { return bitCast<uint32_t>(static_cast<float>(value)); }
uint32_t floatBits(double value) { return std::isnan(value) ? 0x7FC00000 : rawFloatBits(value); }

}  // namespace

FormedColumn::FormedColumn(const Column& column, KeyForm form)
    : column(column),
      form(form),
      checksText(form == KeyForm::Text && (column.dictionary == nullptr || hasSurrogate(column.text()))) {
  require(goesWith(column.valueType(), form), "a column cannot take this form", Fault::Type);
}

void requireUnicode(Span text) {
  require(!hasSurrogate(text), "a text holds a lone surrogate, which has no UTF-8; mend it with toWellFormed()");
}

void KeyBytes::checkText(const Column& column, size_t count) const {
  // Plain cells lie end to end, so one search clears them all.
  const uint8_t* begin = spans_[0].data;
  const uint8_t* end = spans_[count - 1].data + spans_[count - 1].size;
  if (column.dictionary == nullptr && begin <= end && !hasSurrogate({begin, static_cast<size_t>(end - begin)})) return;
  for (size_t i = 0; i < count; i++)
    if (has(i)) requireUnicode(spans_[i]);
}

size_t KeyBytes::formWords(const FormedColumn& formed, size_t count) {
  const auto change = [&](size_t width, auto form) {
    for (size_t i = 0; i < count; i++) words_[i] = has(i) ? form(words_[i]) : 0;
    return width;
  };
  const auto bigEndian = [&](size_t width) {
    return change(width, [width](uint64_t word) { return swapBytes(word) >> (64 - 8 * width); });
  };
  const auto withoutMinusZero = [](uint64_t word) { return bitCast<double>(word == kSignBit ? 0 : word); };
  switch (formed.form) {
    case KeyForm::Little32: return 4;
    case KeyForm::Micros:
    case KeyForm::FlooredMicros:
      return change(8, [scale = formed.column.valueType().scale, floors = formed.form == KeyForm::FlooredMicros](
                           uint64_t word) { return toMicros(static_cast<int64_t>(word), scale, floors); });
    case KeyForm::LittleFloat: return change(4, [&](uint64_t word) { return floatBits(withoutMinusZero(word)); });
    case KeyForm::LittleDouble: return change(8, [&](uint64_t word) { return doubleBits(withoutMinusZero(word)); });
    case KeyForm::Big8: return 1;
    case KeyForm::Big16: return bigEndian(2);
    case KeyForm::Big32: return bigEndian(4);
    case KeyForm::Big64: return bigEndian(8);
    case KeyForm::BigFloat:
      return change(4, [](uint64_t word) { return swapBytes32(rawFloatBits(bitCast<double>(word))); });
    case KeyForm::BigDouble:
      return change(8, [](uint64_t word) { return swapBytes(doubleBits(bitCast<double>(word))); });
    default: return 8;
  }
}

size_t KeyBytes::read(const FormedColumn& formed, Rows rows) {
  const Column& column = formed.column;
  // Seen as integers, floats are missing only by their validity.
  Column judged = column;
  if (judged.type.isFloat()) judged.type.storage = Storage::Int32;
  anyMissing_ = readMissing(judged, rows, missing_);
  if (column.valueType().isWord()) {
    readWords(column, rows, words_);
    const size_t width = formWords(formed, rows.count);
    if (width == 4)
      std::transform(words_, words_ + rows.count, halves_, [](uint64_t word) { return static_cast<uint32_t>(word); });
    return width;
  }
  readSpans(column, rows, spans_);
  if (formed.checksText) checkText(column, rows.count);
  if (formed.form <= KeyForm::Text) return 0;
  for (size_t i = 0; i < rows.count; i++) {
    if (spans_[i].size != 16) continue;  // a missing row of a dictionary
    spans_[i] =
        formed.form == KeyForm::DecimalLong ? Span{spans_[i].data, 8} : shortestBytes(spans_[i].data, &words_[2 * i]);
  }
  return 0;
}

}  // namespace hashframe
