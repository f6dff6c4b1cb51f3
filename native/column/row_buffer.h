#pragma once

#include "platform/memory.h"
#include "platform/span.h"
#include "platform/threads.h"

namespace hashframe {

// Builds a batch of rows of bytes one column at a time, so that each loop deals with one type.
// First reserve room for every column, then open(), then let each column advance the cursors.
class RowBuffer {
 public:
  // Spare bytes after every row, for writers that store a little too much, and for a digest's padding.
  static constexpr size_t kSlack = 80;

  explicit RowBuffer(const Settings& settings) : settings_(settings) {}

  void start(size_t count) {
    count_ = count;
    fixed_ = kSlack;
    std::fill_n(sizes_, count, 0);
  }

  void reserve(size_t each) { fixed_ += each; }

  void reserve(const Span* spans) {
    for (size_t i = 0, count = count_; i < count; i++) sizes_[i] += spans[i].size;
  }

  uint8_t** open() {
    const size_t count = count_;
    const size_t fixed = fixed_;
    size_t total = count * fixed;
    for (size_t i = 0; i < count; i++) total += sizes_[i];
    bytes_.reserve(settings_, total);
    uint8_t* at = bytes_.data();
    for (size_t i = 0; i < count; i++) {
      starts_[i] = cursors_[i] = at;
      at += fixed + sizes_[i];
    }
    return cursors_;
  }

  size_t count() const { return count_; }
  uint8_t* data(size_t i) const { return starts_[i]; }
  Span row(size_t i) const { return {starts_[i], static_cast<size_t>(cursors_[i] - starts_[i])}; }

 private:
  const Settings& settings_;
  Buffer<uint8_t> bytes_;
  size_t count_ = 0;
  size_t fixed_ = 0;
  size_t sizes_[kBatch];
  uint8_t* starts_[kBatch];
  uint8_t* cursors_[kBatch];
};

}  // namespace hashframe
