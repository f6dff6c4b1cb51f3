// Cuts a column chunk into pages, and writes each before it is compressed. They are data pages of version 1.
#pragma once

#include "formats/parquet/write/dictionary.h"
#include "formats/parquet/write/extremes.h"
#include "formats/parquet/write/shred.h"

namespace hashframe::parquet_write {

struct PagePlan {
  Rows slots;  // none for the dictionary page
  Rows values;
  size_t bound;  // on its bytes
};

class ChunkPlan {
 public:
  explicit ChunkPlan(const Leaf& leaf);

  const Shredded& shredded() const { return shredded_; }
  size_t entries() const { return dictionary_ ? dictionary_->size() : 0; }
  const std::vector<PagePlan>& pages() const { return pages_; }

  // Returns the page's size. Several threads may each write one.
  size_t write(const PagePlan& page, uint8_t* to, Extremes& extremes) const;

 private:
  void cutPages();
  uint64_t valueBytes(Rows values) const;
  void addPage(Rows slots, Rows values, uint64_t valueBytes);
  template <class Value>
  uint8_t* writeValues(Rows values, uint8_t* to, const uint8_t* end, Extremes& extremes) const;

  const Leaf& leaf_;
  Shredded shredded_;
  std::optional<Dictionary> dictionary_;
  std::vector<PagePlan> pages_;
};

}  // namespace hashframe::parquet_write
