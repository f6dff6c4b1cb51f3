// The bytes that other systems hash for a value.
#pragma once

#include "column/read.h"

namespace hashframe {

// The numbers are part of the boundary, and typings/compat.d.ts tells what each form is.
enum class KeyForm : uint8_t {
  Bytes,
  Text,
  DecimalBytes,
  DecimalLong,
  Little32,
  Little64,
  Micros,
  FlooredMicros,
  LittleFloat,
  LittleDouble,
  Big8,
  Big16,
  Big32,
  Big64,
  BigFloat,
  BigDouble
};

// A column whose storage is known to go with its form. A NaN in it is a value.
struct FormedColumn {
  FormedColumn(const Column& column, KeyForm form);

  Column column;
  KeyForm form;
  // Whether cells have to be searched for lone surrogates. A dictionary is searched once, ahead.
  bool checksText;
};

// Throws if the text holds half of a surrogate pair, which each system's clients replace in their own way.
void requireUnicode(Span text);

// One thread's room for a batch of keys.
class KeyBytes {
 public:
  // Calls take(i, bytes) for each of up to kBatch rows that has a value.
  template <class Take>
  void forEach(const FormedColumn& formed, Rows rows, Take take) {
    const size_t width = read(formed, rows);
    const auto each = [&](auto keyAt) {
      if (anyMissing_) {
        for (size_t i = 0; i < rows.count; i++)
          if (missing_[i] == 0) take(i, keyAt(i));
      } else {
        for (size_t i = 0; i < rows.count; i++) take(i, keyAt(i));
      }
    };
    const auto word = [this](size_t i, size_t size) {
      return Span{reinterpret_cast<const uint8_t*>(&words_[i]), size};
    };
    switch (width) {
      case 0: return each([this](size_t i) { return spans_[i]; });
      case 4: return each([this](size_t i) { return Span{reinterpret_cast<const uint8_t*>(&halves_[i]), 4}; });
      case 8: return each([=](size_t i) { return word(i, 8); });
      default: return each([=](size_t i) { return word(i, width); });
    }
  }

 private:
  // Gives the bytes that count of each word, or 0 if the keys are spans.
  size_t read(const FormedColumn& formed, Rows rows);
  size_t formWords(const FormedColumn& formed, size_t count);
  void checkText(const Column& column, size_t count) const;
  bool has(size_t i) const { return !anyMissing_ || missing_[i] == 0; }

  bool anyMissing_ = false;
  uint8_t missing_[kBatch];
  uint64_t words_[2 * kBatch];  // a decimal takes two
  uint32_t halves_[kBatch];     // keys of four bytes, packed so that their loop vectorises
  Span spans_[kBatch];
};

}  // namespace hashframe
