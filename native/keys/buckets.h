// Open addressing over buckets of one cache line, so that a probe is one trip to memory and one vector comparison.
// Slots fill in order and hold a reference that is never zero. An empty slot therefore matches the key zero only
// after every real one, and its reference reads as "not found" with no branch.
#pragma once

#include <algorithm>

#include "platform/bits.h"
#include "platform/cpu.h"
#include "platform/memory.h"

namespace hashframe {

// Eight 32-bit keys, or tags of longer keys, then their references.
struct alignas(64) NarrowBucket {
  static constexpr unsigned kSlots = 8;
  uint32_t words[16];

  template <class Simd>
  uint32_t match(uint64_t key) const {
    return Simd::matchWords(words, static_cast<uint32_t>(key));
  }
  uint64_t key(unsigned slot) const { return words[slot]; }
  const uint32_t* refs() const { return words + 8; }
  uint32_t ref(unsigned slot) const { return refs()[slot]; }
  void set(unsigned slot, uint64_t key, uint32_t ref) {
    words[slot] = static_cast<uint32_t>(key);
    words[8 + slot] = ref;
  }
};

// Five 64-bit keys as low halves and high halves, then their references.
struct alignas(64) WideBucket {
  static constexpr unsigned kSlots = 5;
  uint32_t words[16];

  template <class Simd>
  uint32_t match(uint64_t key) const {
    return Simd::matchWords(words, static_cast<uint32_t>(key)) &
           Simd::matchWords(words + 5, static_cast<uint32_t>(key >> 32)) & 31;
  }
  uint64_t key(unsigned slot) const { return words[slot] | (uint64_t{words[5 + slot]} << 32); }
  const uint32_t* refs() const { return words + 10; }
  uint32_t ref(unsigned slot) const { return refs()[slot]; }
  void set(unsigned slot, uint64_t key, uint32_t ref) {
    words[slot] = static_cast<uint32_t>(key);
    words[5 + slot] = static_cast<uint32_t>(key >> 32);
    words[10 + slot] = ref;
  }
};

template <class Bucket>
bool isFull(const Bucket& bucket) {
  return bucket.ref(Bucket::kSlots - 1) != 0;
}

// kSlots if there is none.
template <class Simd, class Bucket>
unsigned firstFreeSlot(const Bucket& bucket) {
  const auto before = static_cast<unsigned>(bucket.refs() - (bucket.words + 8));
  return trailingZeros((Simd::matchWords(bucket.words + 8, 0) >> before) | (1U << Bucket::kSlots));
}

// The reference in the first matching slot, or zero.
template <class Bucket>
uint32_t firstRef(const Bucket& bucket, uint32_t matches) {
  const uint32_t ref = bucket.refs()[trailingZeros(matches | (1U << (Bucket::kSlots - 1)))];
  return ref & (0 - static_cast<uint32_t>(matches != 0));
}

// How many distinct keys to expect in `total` rows, having met `distinct` in the first `seen`.
size_t projectDistinct(size_t distinct, size_t seen, size_t total);

// One partition's buckets. Aligned, so that two threads' counters share no cache line.
template <class Bucket>
class alignas(64) Buckets {
 public:
  Bucket* home(uint32_t hash) const { return buckets_.data() + ((uint64_t{hash} * buckets_.size()) >> 32); }
  Bucket* after(const Bucket* bucket) const {
    const auto next = static_cast<size_t>(bucket - buckets_.data()) + 1;
    return buckets_.data() + (next == buckets_.size() ? 0 : next);
  }
  size_t bytes() const { return buckets_.bytes(); }
  size_t used() const { return used_; }
  size_t expected() const { return buckets_.size() * Bucket::kSlots / 2; }

  // Starts half full for `keys`. The first rows serve as the sample that sizes the next table.
  void start(const Settings& settings, size_t rows) {
    rows_ = rows;
    buckets_ = allocate(settings, std::min<size_t>(rows, 4096));
  }

  // Makes room for `incoming` rows, so that no bucket moves while they are inserted.
  template <class HashOfKey>
  void prepare(const Settings& settings, size_t incoming, HashOfKey hashOf) {
    if (used_ + incoming > buckets_.size() * Bucket::kSlots * 11 / 16) grow(settings, incoming, hashOf);
    seen_ += incoming;
  }

  void countInserted(size_t count) { used_ += count; }

 private:
  static Buffer<Bucket> allocate(const Settings& settings, size_t keys) {
    return Buffer<Bucket>::whole(settings, keys * 2 / Bucket::kSlots + 1);
  }

  // Homes follow the hash's top bits, so this reads one table and writes the other in order.
  template <class HashOfKey>
  HASHFRAME_NOINLINE void grow(const Settings& settings, size_t incoming, HashOfKey hashOf) {
    const size_t keys = std::max(projectDistinct(used_, seen_, rows_), used_ + incoming);
    const Buffer<Bucket> old = std::exchange(buckets_, allocate(settings, keys));
    for (const Bucket& from : old) {
      for (unsigned slot = 0; slot < Bucket::kSlots && from.ref(slot) != 0; slot++) {
        Bucket* to = home(hashOf(from.key(slot)));
        while (isFull(*to)) to = after(to);
        unsigned free = 0;
        for (unsigned s = 0; s < Bucket::kSlots; s++) free += static_cast<unsigned>(to->ref(s) != 0);
        to->set(free, from.key(slot), from.ref(slot));
      }
    }
  }

  Buffer<Bucket> buckets_;
  size_t used_ = 0;
  size_t seen_ = 0;
  size_t rows_ = 0;
};

// The private hash picks a bucket by its high bits and a partition by its low ones. Partitions are a power of two.
inline size_t partitionOf(uint64_t hash, size_t partitions) { return hash & (partitions - 1); }

// The same as a test of row i, at the hashes' own width.
inline auto inPartition(const uint32_t* hashes, size_t partition, size_t partitions) {
  return [hashes, own = static_cast<uint32_t>(partition), mask = static_cast<uint32_t>(partitions - 1)](size_t i) {
    return (hashes[i] & mask) == own;
  };
}

}  // namespace hashframe
