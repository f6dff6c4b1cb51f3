#pragma once

#include "column/row_buffer.h"
#include "keys/layout.h"

namespace hashframe {

// Packed keys: two rows are equal exactly when their words, or their spans, are.
struct KeyBatch {
  Rows rows;
  const uint64_t* words;
  const Span* spans;
  const uint8_t* absent;  // rows that can equal no build row, whose key is arbitrary; null if there are none
};

// Packs the rows of either side under a layout. One per thread; a batch lives until the next call.
class KeyReader {
 public:
  KeyReader(const Settings& settings, const KeyLayout& layout, const Columns& columns);

  // Word w of row i is at words[w * kBatch + i]. The layout's byte parts are ignored.
  KeyBatch readWords(Rows rows);
  // Each whole key as one run of bytes.
  KeyBatch readSpans(Rows rows);

 private:
  void readCells(size_t part, Rows rows, Span* spans, uint8_t* missing);
  void convertCells(size_t part, Rows rows, Span* spans, const uint8_t* missing);
  void markAbsent(const uint8_t* flags, size_t count);

  const Settings& settings_;
  const KeyLayout& layout_;
  const Columns& columns_;
  uint64_t* words_;
  bool anyAbsent_ = false;
  uint64_t firstWord_[kBatch];
  uint8_t absent_[kBatch];
  Span keys_[kBatch];
  // Allocated only for keys of several words or parts.
  Buffer<uint64_t> allWords_;
  Buffer<Span> cells_;
  Buffer<uint8_t> cellMissing_;
  std::vector<Buffer<uint8_t>> converted_;
  RowBuffer joined_;
};

}  // namespace hashframe
