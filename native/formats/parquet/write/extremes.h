// The least and the greatest value, in the order that Parquet gives the leaf's type.
#pragma once

#include "formats/parquet/write/leaf.h"

namespace hashframe::parquet_write {

// Text is cut here, which is past where the library cuts it, so that it can tell.
constexpr size_t kLongestExtreme = 256;

class Extremes {
 public:
  explicit Extremes(const Leaf& leaf);

  void add(const uint64_t* words, size_t count);
  void add(const Span* spans, size_t count);
  void add(const Extremes& other);

  // Both as they are stored, or nothing. Readers differ on where NaN lies, so with one there are none.
  std::vector<std::string> stored() const;

 private:
  bool isFloat() const { return leaf_->form >= Form::Float && leaf_->form <= Form::Half; }
  std::vector<std::string> storedWords() const;

  const Leaf* leaf_;
  bool any_ = false;
  // Words are kept as keys, whose unsigned order is that of the values.
  uint64_t sign_;
  uint64_t leastKey_ = UINT64_MAX;
  uint64_t greatestKey_ = 0;
  Span least_ = Span::empty();
  Span greatest_ = Span::empty();
};

}  // namespace hashframe::parquet_write
