#pragma once

#include <numeric>

#include "platform/memory.h"
#include "platform/span.h"
#include "platform/threads.h"

namespace hashframe {

// Builds a batch of rows of bytes one column at a time, so that each loop deals with one type.
// First reserve room for every column, then open(), then let each column advance the cursors.
class RowBuffer {
 public:
  // Spare bytes around every row, for code that moves a little too much, and for a digest's padding.
  static constexpr size_t kSlack = 80;

  explicit RowBuffer(const Settings& settings) : settings_(settings) {}

  void start(size_t count) {
    count_ = count;
    fixed_ = kSlack;
    even_ = true;
  }

  void reserve(size_t each) { fixed_ += each; }

  void reserve(const Span* spans) {
    if (std::exchange(even_, false)) std::fill_n(sizes_, count_, 0);
    for (size_t i = 0, count = count_; i < count; i++) sizes_[i] += spans[i].size;
  }

  uint8_t** open() {
    const size_t count = count_;
    // Stores are fastest within a cache line. An odd number of lines spreads the rows over all of the cache's sets.
    const size_t fixed = even_ ? (fixed_ + kLine - 1) / kLine * kLine | kLine : fixed_;
    if (!even_ || fixed != stride_ || count > laidOut_) {
      if (even_) std::fill_n(sizes_, count, 0);
      bytes_.reserve(settings_, std::accumulate(sizes_, sizes_ + count, 2 * kLine + count * fixed));
      uint8_t* at = bytes_.data() + 2 * kLine;
      for (size_t i = 0; i < count; at += fixed + sizes_[i++]) starts_[i] = at;
      stride_ = even_ ? fixed : 0;
      laidOut_ = count;
    }
    std::copy_n(starts_, count, cursors_);
    return cursors_;
  }

  uint8_t* const* starts() const { return starts_; }
  uint8_t* const* ends() const { return cursors_; }
  size_t count() const { return count_; }
  uint8_t* data(size_t i) const { return starts_[i]; }
  Span row(size_t i) const { return {starts_[i], static_cast<size_t>(cursors_[i] - starts_[i])}; }

 private:
  static constexpr size_t kLine = 64;

  const Settings& settings_;
  Buffer<uint8_t> bytes_;
  size_t count_ = 0;
  size_t fixed_ = 0;
  bool even_ = true;  // whether all rows get the same room
  // Such rows keep their places from batch to batch.
  size_t stride_ = 0;
  size_t laidOut_ = 0;
  size_t sizes_[kBatch];
  uint8_t* starts_[kBatch];
  uint8_t* cursors_[kBatch];
};

}  // namespace hashframe
