#pragma once

#include "column/column.h"
#include "platform/memory.h"
#include "platform/threads.h"

namespace hashframe {

// The numbers are part of the boundary. Users store digests of these texts, so they never change.
// File is Plain, but for whole floats past 2^53: their rounded digits would read back as another integer.
enum class Style : uint8_t { Plain, Python, File };

// Turns batches of one column into text.
class CellPrinter {
 public:
  CellPrinter(const Settings& settings, const Column& column, Style style, Span nullText)
      : settings_(settings), column_(column), style_(style), nullText_(nullText) {}

  // The spans live until the next call. Returns the missing flags, or null if no row is missing.
  const uint8_t* print(Rows rows, Span* spans);

  // The buffer in which most of those spans lie.
  Span source() const {
    return column_.valueType().storage == Storage::String ? column_.text()
                                                          : Span::of({scratch_.data(), scratch_.size()});
  }

 private:
  void printWords(Rows rows, Span* spans);
  void printSpans(Rows rows, Span* spans, bool anyMissing);

  const Settings& settings_;
  const Column& column_;
  Style style_;
  Span nullText_;
  Buffer<char> scratch_;
  uint8_t missing_[kBatch] = {};
};

}  // namespace hashframe
