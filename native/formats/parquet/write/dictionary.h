// Chooses a column chunk's dictionary, from the values alone and never from how they are held.
#pragma once

#include <memory>
#include <optional>

#include "formats/parquet/write/values.h"

namespace hashframe::parquet_write {

struct Dictionary {
  // One of these has the entries.
  std::vector<uint64_t> words;
  std::vector<Span> spans;
  std::unique_ptr<uint32_t[]> codes;  // one for each value
  bool allUsed = true;

  size_t size() const { return words.size() + spans.size(); }
  // Readers disagree about a width of 0.
  unsigned codeWidth() const { return size() < 2 ? 1 : bitWidth(size() - 1); }
  uint64_t plainBytes(const Leaf& leaf) const;
};

// Nothing where plain values are about as small.
std::optional<Dictionary> chooseDictionary(const Leaf& leaf, const Values& values);

}  // namespace hashframe::parquet_write
