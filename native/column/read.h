// Reads up to kBatch rows of any column in one of two shapes, words or spans. Dictionaries are looked through.
#pragma once

#include <type_traits>

#include "column/column.h"
#include "platform/threads.h"

namespace hashframe {

// Integers and ticks are sign-extended, floats become the bits of a double.
template <class T>
uint64_t widen(T value) {
  if constexpr (std::is_floating_point_v<T>) {
    return bitCast<uint64_t>(static_cast<double>(value));
  } else if constexpr (std::is_signed_v<T>) {
    return static_cast<uint64_t>(static_cast<int64_t>(value));
  } else {
    return value;
  }
}

// One row's stored word; for a coded column, its code.
inline uint64_t storedWord(const Column& column, size_t row) {
  if (column.type.storage == Storage::Bool) return static_cast<uint64_t>(getBit(column.as<uint8_t>(), row));
  return visitElements(column.type.element(), column.values, [&](auto* values) { return widen(values[row]); });
}

// Sets a flag for each missing row, and tells whether there is one. If not, the flags may be left unwritten.
bool readMissing(const Column& column, Rows rows, uint8_t* missing);

// What a missing row gets is arbitrary, but safe to use.
void readWords(const Column& column, Rows rows, uint64_t* words);
void readSpans(const Column& column, Rows rows, Span* spans);

size_t countMissing(const Settings& settings, const Column& column);

}  // namespace hashframe
