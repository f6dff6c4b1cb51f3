// Maps each packed key to its leader: the first build row that has it. Stores never erase.
#pragma once

#include <memory>

#include "column/flags.h"
#include "keys/reader.h"
#include "platform/simd.h"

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

// A power of two. Every partition reads all the keys, so past eight the reading outweighs what is shared out.
inline size_t partitionsFor(const Settings& settings, size_t rows) {
  size_t partitions = 8;
  while (partitions > threadsFor(settings, rows)) partitions /= 2;
  return partitions;
}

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

// Lists the rows of a batch that are present and pass `mine`. Returns how many.
template <class Mine>
size_t selectRows(SimdLevel level, const KeyBatch& keys, int32_t* selected, Mine mine) {
  uint8_t flags[kBatch];
  dispatch(level, [&flags, mine, absent = keys.absent, count = keys.rows.count](auto) {
    for (size_t i = 0; i < count; i++) flags[i] = static_cast<uint8_t>(mine(i));
    if (absent == nullptr) return;
    for (size_t i = 0; i < count; i++) flags[i] &= static_cast<uint8_t>(absent[i] == 0);
  });
  return listFlagged(level, flags, {0, keys.rows.count}, true, selected);
}

std::unique_ptr<KeyStore> makeDirectStore(const Settings& settings, uint64_t limit, size_t partitions);
// A filled direct store, or null if a key repeats. `leaders` may be null.
std::unique_ptr<KeyStore> storeDistinctDirectly(const Settings& settings, const KeyLayout& layout, const Columns& build,
                                                int32_t* leaders);
std::unique_ptr<KeyStore> makeWordStore(const Settings& settings, uint64_t limit, size_t rows, size_t partitions);
std::unique_ptr<KeyStore> makeBytesStore(const Settings& settings, size_t rows, size_t partitions);

}  // namespace hashframe
