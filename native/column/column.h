#pragma once

#include <vector>

#include "value/value.h"

namespace hashframe {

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

// The value of a span, as readSpans gives it.
Value valueOfSpan(const Type& type, Span span);
Value readValue(const Column& column, size_t row);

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
