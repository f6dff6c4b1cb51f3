#include "value/value.h"

#include <cfloat>
#include <cmath>

namespace hashframe {
namespace {

constexpr int64_t kMaxSafeInteger = (int64_t{1} << 53) - 1;

bool fitsInteger(const Value& value, const Type& type) {
  if (type.storage == Storage::Uint64) return value.tag == Tag::Uint || (value.tag == Tag::Int && value.integer() >= 0);
  if (value.tag != Tag::Int) return false;
  if (type.storage == Storage::Int64) return true;
  const int64_t x = value.integer();
  if (type.storage == Storage::SafeInt) return x >= -kMaxSafeInteger && x <= kMaxSafeInteger;
  const int64_t range = int64_t{1} << (8 * std::min<size_t>(sizeOf(type.element()), 4));
  return type.storage < Storage::Uint8 ? x >= -range / 2 && x < range / 2 : x >= 0 && x < range;
}

bool toFloat(const Value& value, const Type& type, uint64_t& word) {
  double real = value.real();
  if (value.tag == Tag::Int || value.tag == Tag::Uint) {
    real = value.tag == Tag::Int ? static_cast<double>(value.integer()) : static_cast<double>(value.word);
    const Value back = Value::ofDouble(real);
    if (back.tag != value.tag || back.word != value.word) return false;
  } else if (value.tag != Tag::Float) {
    return false;
  }
  word = bitCast<uint64_t>(real);
  if (type.storage == Storage::Float64 || std::isinf(real)) return true;
  return std::fabs(real) <= FLT_MAX && static_cast<double>(static_cast<float>(real)) == real;
}

bool toTicks(const Value& value, int scale, uint64_t& word) {
  const int64_t perSecond = kPowersOfTen[scale];
  const int64_t nanosPerTick = kPowersOfTen[9 - scale];
  // Wrapping arithmetic: an overflow shows as a different second on the way back.
  word = value.word * static_cast<uint64_t>(perSecond) + static_cast<uint64_t>(value.nanos / nanosPerTick);
  return value.nanos % nanosPerTick == 0 && floorDivide(static_cast<int64_t>(word), perSecond) == value.integer();
}

bool toDays(const Value& value, uint64_t& word) {
  const int64_t days = value.integer() / kSecondsPerDay;
  word = static_cast<uint64_t>(days);
  return value.nanos == 0 && value.integer() % kSecondsPerDay == 0 && days >= INT32_MIN && days <= INT32_MAX;
}

}  // namespace

Value Value::ofDecimal(Decimal value) {
  value.trim();
  if (const auto magnitude = value.wholeMagnitude()) {
    if (!value.negative()) return ofUint(*magnitude);
    if (*magnitude <= kSignBit) return {Tag::Int, 0 - *magnitude};
  }
  if (const auto real = value.exactDouble()) return ofDouble(*real);
  return {Tag::Decimal, 0, 0, Span::empty(), value};
}

bool toWord(const Value& value, const Type& type, uint64_t& word) {
  word = value.word;
  switch (type.storage) {
    case Storage::Bool: return value.tag == Tag::Bool;
    case Storage::Float32:
    case Storage::Float64: return toFloat(value, type, word);
    case Storage::Date: return value.tag == Tag::Datetime && toDays(value, word);
    case Storage::Datetime: return value.tag == Tag::Datetime && toTicks(value, type.scale, word);
    case Storage::Timedelta: return value.tag == Tag::Timedelta && toTicks(value, type.scale, word);
    default: return fitsInteger(value, type);
  }
}

bool toDecimal(const Value& value, const Type& type, uint8_t* bytes) {
  std::optional<Decimal> exact;
  if (value.tag == Tag::Decimal) exact = value.decimal;
  if (value.tag == Tag::Float) exact = Decimal::ofDouble(value.real());
  if (value.tag == Tag::Int || value.tag == Tag::Uint) {
    const bool negative = value.tag == Tag::Int && value.integer() < 0;
    exact = Decimal::ofMagnitude(negative ? 0 - value.word : value.word, negative);
  }
  return exact && exact->store(bytes, type.precision, type.scale);
}

}  // namespace hashframe
