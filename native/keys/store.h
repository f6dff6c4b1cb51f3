// Maps each packed key to its leader: the first build row that has it. Stores never erase.
#pragma once

#include <memory>

#include "keys/reader.h"

namespace hashframe {

// What a build reports about each row. Either array may be null.
struct BuildOutput {
  int32_t* leaders = nullptr;  // -1 for a row that matches nothing, not even itself
  uint8_t* firsts = nullptr;   // zeroed by the caller; set for rows that lead

  void record(size_t row, int32_t leader) const {
    if (leaders != nullptr) leaders[row] = leader;
    if (firsts != nullptr && static_cast<size_t>(leader) == row) firsts[row] = 1;
  }
};

class KeyStore {
 public:
  virtual ~KeyStore() = default;

  virtual size_t partitions() const = 0;
  // Every partition sees every batch, in row order, on a thread of its own, and takes the keys that fall to it.
  // So the first row wins without a lock. Returns how many of those keys it had already.
  virtual size_t insert(const Settings& settings, size_t partition, const KeyBatch& keys, BuildOutput output) = 0;
  // The leader of each key, or -1. What absent rows get is arbitrary.
  virtual void find(SimdLevel level, const KeyBatch& keys, int32_t* leaders) const = 0;
  virtual size_t bytes() const = 0;
};

// Rows between a prefetch and its use: enough to cover a trip to memory.
constexpr size_t kPrefetchAhead = 24;

// Calls work(i) for each i below count, having prefetched address(i) some rows earlier.
template <class Address, class Work>
void pipelined(size_t count, Address address, Work work) {
  const size_t lead = std::min(count, kPrefetchAhead);
  for (size_t i = 0; i < lead; i++) prefetch(address(i));
  for (size_t i = 0; i < count - lead; i++) {
    prefetch(address(i + lead));
    work(i);
  }
  for (size_t i = count - lead; i < count; i++) work(i);
}

// Lists the rows of a batch that are present and pass `mine`, without a branch. Returns how many.
template <class Mine>
size_t selectRows(const KeyBatch& keys, uint16_t* selected, Mine mine) {
  size_t count = 0;
  for (size_t i = 0, rows = keys.rows.count; i < rows; i++) {
    selected[count] = static_cast<uint16_t>(i);
    count += static_cast<size_t>(mine(i));
  }
  if (keys.absent == nullptr) return count;
  const size_t own = std::exchange(count, 0);
  for (size_t n = 0; n < own; n++) {
    selected[count] = selected[n];
    count += static_cast<size_t>(keys.absent[selected[n]] == 0);
  }
  return count;
}

std::unique_ptr<KeyStore> makeDirectStore(const Settings& settings, uint64_t limit, size_t partitions);
// A filled direct store, or null if a key repeats. `leaders` may be null.
std::unique_ptr<KeyStore> storeDistinctDirectly(const Settings& settings, const KeyLayout& layout, const Columns& build,
                                                int32_t* leaders);
std::unique_ptr<KeyStore> makeWordStore(const Settings& settings, uint64_t limit, size_t rows, size_t partitions);
std::unique_ptr<KeyStore> makeBytesStore(const Settings& settings, size_t rows, size_t partitions);

}  // namespace hashframe
