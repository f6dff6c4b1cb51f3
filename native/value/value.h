// One cell apart from its dtype. Equal keys have equal Values, so this file defines equality for the whole core.
#pragma once

#include "platform/span.h"
#include "value/decimal.h"
#include "value/type.h"

namespace hashframe {

// The tags of the row encoding. They are stored in users' hashes and never change.
enum class Tag : uint8_t {
  Missing,
  Bool,
  Int,
  Uint,
  Float,
  String,
  Binary,
  Datetime,
  Timedelta,
  Decimal,
  List,
  Object
};

constexpr int64_t kSecondsPerDay = 86400;
constexpr int64_t kPowersOfTen[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000};
constexpr double kTwoTo63 = 9223372036854775808.0;

struct Value {
  Tag tag = Tag::Missing;
  uint64_t word = 0;           // a bool, an integer, the bits of a float, or the seconds of a time
  uint32_t nanos = 0;          // of a time
  Span bytes = Span::empty();  // a string or binary; for a list or object, its whole encoding
  Decimal decimal{};

  int64_t integer() const { return static_cast<int64_t>(word); }
  double real() const { return bitCast<double>(word); }
  bool isNumber() const { return tag == Tag::Int || tag == Tag::Uint || tag == Tag::Float || tag == Tag::Decimal; }

  static Value ofInt(int64_t value) { return {Tag::Int, static_cast<uint64_t>(value)}; }
  static Value ofUint(uint64_t value) { return {value < kSignBit ? Tag::Int : Tag::Uint, value}; }
  static Value ofBytes(Tag tag, Span bytes) { return {tag, 0, 0, bytes}; }
  static Value ofDecimal(Decimal value);

  static Value ofDouble(double value) {
    if (value >= -kTwoTo63 && value < kTwoTo63) {
      const auto whole = static_cast<int64_t>(value);
      return static_cast<double>(whole) == value ? ofInt(whole) : Value{Tag::Float, bitCast<uint64_t>(value)};
    }
    if (value > 0 && value < 2 * kTwoTo63) return {Tag::Uint, static_cast<uint64_t>(value)};
    return value == value ? Value{Tag::Float, bitCast<uint64_t>(value)} : Value{};
  }

  static Value ofTicks(Tag tag, int64_t ticks, int scale) {
    const auto split = [&](uint64_t perSecond) {  // Inlined with a constant, it needs no division instruction.
      const int64_t before = ticks >> 63;  // Inverting a negative count turns the floor into an unsigned division.
      const uint64_t seconds = (static_cast<uint64_t>(ticks ^ before) / perSecond) ^ static_cast<uint64_t>(before);
      return Value{
          tag, seconds,
          static_cast<uint32_t>((static_cast<uint64_t>(ticks) - seconds * perSecond) * (1000000000 / perSecond))};
    };
    if (scale == 0) return split(1);
    if (scale == 3) return split(1000);
    return scale == 6 ? split(1000000) : split(1000000000);
  }

  // The value of a word, as readWords gives it.
  static Value ofWord(const Type& type, uint64_t word) {
    const auto integer = static_cast<int64_t>(word);
    switch (type.storage) {
      case Storage::Uint64: return ofUint(word);
      case Storage::Float32:
      case Storage::Float64: return ofDouble(bitCast<double>(word));
      case Storage::Bool: return {Tag::Bool, word};
      case Storage::Date: return ofTicks(Tag::Datetime, integer * kSecondsPerDay, 0);
      case Storage::Datetime: return ofTicks(Tag::Datetime, integer, type.scale);
      case Storage::Timedelta: return ofTicks(Tag::Timedelta, integer, type.scale);
      default: return ofInt(integer);
    }
  }
};

// The reverse of ofWord and ofDecimal. Each fails unless the type holds exactly this value.
bool toWord(const Value& value, const Type& type, uint64_t& word);
bool toDecimal(const Value& value, const Type& type, uint8_t* bytes);

}  // namespace hashframe
