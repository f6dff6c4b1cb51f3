#pragma once

#include "platform/context.h"

namespace hashframe {

// The first ten follow Element. The numbers are part of the boundary: see typings/addon.d.ts.
enum class Storage : uint8_t {
  Int8,
  Int16,
  Int32,
  Int64,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Float32,
  Float64,
  SafeInt,  // int64 within JavaScript's safe range
  Bool,     // one bit a row
  Date,     // int32 days
  Datetime,
  Timedelta,
  Decimal,  // 128 bits
  String,
  Binary,
  Encoded,  // mixed values, each in the row encoding
};

struct Type {
  Storage storage = Storage::Int32;
  int scale = 0;      // decimal digits below the point: of a decimal, or of a second for times
  int precision = 0;  // all the digits of a decimal

  bool isInteger() const { return storage <= Storage::Uint64 || storage == Storage::SafeInt; }
  bool isFloat() const { return storage == Storage::Float32 || storage == Storage::Float64; }
  bool hasOffsets() const { return storage >= Storage::String; }
  // Whether a value fits one 64-bit word.
  bool isWord() const { return storage < Storage::Decimal; }

  Element element() const {
    if (storage <= Storage::Float64) return static_cast<Element>(storage);
    if (storage == Storage::Bool || hasOffsets()) return Element::Uint8;
    if (storage == Storage::Date) return Element::Int32;
    return storage == Storage::Decimal ? Element::Uint64 : Element::Int64;
  }

  // How many elements hold `rows` values of a fixed-width type.
  size_t elementsFor(size_t rows) const {
    if (storage == Storage::Bool) return (rows + 7) / 8;
    return storage == Storage::Decimal ? 2 * rows : rows;
  }
};

}  // namespace hashframe
