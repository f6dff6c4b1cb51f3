// Maps values to unsigned words that are equal and ordered as the values are.
#pragma once

#include "column/column.h"
#include "platform/threads.h"

namespace hashframe {

constexpr size_t kShortText = 7;

// How one key column becomes words: as its numbers, or, for text of at most kShortText bytes, as those bytes.
struct WordForm {
  Type type;
  size_t textBytes = 0;  // the longest text

  // For words as readWords gives them.
  uint64_t ofStored(uint64_t word) const {
    if (!type.isFloat()) return word ^ integerFlip();
    word = word == kSignBit ? 0 : word;  // -0 is 0.
    return word ^ ((0 - (word >> 63)) | kSignBit);
  }

  uint64_t integerFlip() const { return type.storage == Storage::Uint64 ? 0 : kSignBit; }

  // The bytes, first one highest, and then the length, which tells "a" from "a\0".
  uint64_t ofText(uint64_t littleEndian, size_t size) const {
    const uint64_t unused = 56 - 8 * size;
    return (((((swapBytes(littleEndian) >> 8) >> unused) << unused) >> (56 - 8 * textBytes)) << 3) | size;
  }

  // Fails for a value that no row of this form can equal.
  bool ofValue(const Value& value, uint64_t& word) const;
};

// Whether equal values of the two types have equal words, or equal spans.
bool sameDomain(const Type& a, const Type& b);

// Reads a batch of any column in the given form. Sets `foreign` for rows with no such word, and tells if there is one.
// What missing rows get, in either array, is arbitrary.
bool readOrdered(SimdLevel level, const WordForm& form, const Column& column, Rows rows, uint64_t* words,
                 uint8_t* foreign);

}  // namespace hashframe
