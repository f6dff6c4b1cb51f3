#pragma once

#include <vector>

#include "platform/context.h"
#include "platform/span.h"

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

// A view of Arrow buffers. Their sizes were checked, but their content is the user's and may change at any time,
// so offsets and codes are clamped wherever they are read.
struct Column {
  Type type;
  size_t length = 0;
  const void* values = nullptr;
  const uint8_t* validity = nullptr;  // null: all present
  const int32_t* offsets = nullptr;
  size_t bytes = 0;  // of `values`, for types with offsets

  // Coded columns hold integers, of which any outside [0, codeCount) is missing.
  bool coded = false;
  size_t codeCount = 0;
  const Column* dictionary = nullptr;  // what the codes stand for: distinct, and none missing

  template <class T>
  const T* as() const {
    return static_cast<const T*>(values);
  }

  const Type& valueType() const { return dictionary != nullptr ? dictionary->type : type; }
  bool isValid(size_t row) const { return validity == nullptr || getBit(validity, row); }
  bool mayHaveMissing() const { return validity != nullptr || coded || type.isFloat(); }

  // The bytes of a row, for decimals and types with offsets.
  Span span(size_t row) const {
    if (offsets == nullptr) return {as<uint8_t>() + 16 * row, 16};
    const size_t end = std::min<size_t>(static_cast<uint32_t>(offsets[row + 1]), bytes);
    const size_t begin = std::min<size_t>(static_cast<uint32_t>(offsets[row]), end);
    return {as<uint8_t>() + begin, end - begin};
  }

  // The buffer in which the spans of a type with offsets lie.
  Span text() const { return dictionary != nullptr ? dictionary->text() : Span{as<uint8_t>(), bytes}; }

  Column withoutDictionary() const {
    Column codes = *this;
    codes.dictionary = nullptr;
    return codes;
  }

  static Column ofCodes(const int32_t* codes, size_t length, size_t codeCount) {
    Column column;
    column.length = length;
    column.values = codes;
    column.coded = true;
    column.codeCount = codeCount;
    return column;
  }
};

// At least one column, all of one length.
using Columns = std::vector<Column>;

// The buffers of a column made for the caller.
struct NewColumn {
  Block values;
  Block offsets;
  Block validity;
};

// Calls visit with the values as a pointer of their own type. Not for bool.
template <class Visit>
auto visitElements(Element element, const void* values, Visit&& visit) {
  switch (element) {
    case Element::Int8: return visit(static_cast<const int8_t*>(values));
    case Element::Int16: return visit(static_cast<const int16_t*>(values));
    case Element::Int32: return visit(static_cast<const int32_t*>(values));
    case Element::Int64: return visit(static_cast<const int64_t*>(values));
    case Element::Uint8: return visit(static_cast<const uint8_t*>(values));
    case Element::Uint16: return visit(static_cast<const uint16_t*>(values));
    case Element::Uint32: return visit(static_cast<const uint32_t*>(values));
    case Element::Uint64: return visit(static_cast<const uint64_t*>(values));
    case Element::Float32: return visit(static_cast<const float*>(values));
    default: return visit(static_cast<const double*>(values));
  }
}

}  // namespace hashframe
