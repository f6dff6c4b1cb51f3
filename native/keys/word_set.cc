// A plain dedupe never asks for a key's leader. Buckets of keys alone take half the memory, which is what limits it.
#include "keys/word_set.h"

#include "keys/buckets.h"
#include "keys/store.h"
#include "keys/word_hash.h"

namespace hashframe {
namespace {

// Sixteen 32-bit keys, or eight wide ones as low halves and high halves. Zero marks an empty slot.
template <bool Wide>
struct alignas(64) KeysBucket {
  static constexpr unsigned kSlots = Wide ? 8 : 16;
  uint32_t words[16];

  template <class Simd>
  uint32_t match(uint64_t key) const {
    const uint32_t front = Simd::matchWords(words, static_cast<uint32_t>(key));
    const uint32_t back = Simd::matchWords(words + 8, static_cast<uint32_t>(Wide ? key >> 32 : key));
    return Wide ? front & back : front | (back << 8);
  }
  uint64_t key(unsigned slot) const { return words[slot] | (Wide ? uint64_t{words[8 + slot % 8]} << 32 : 0); }
  uint32_t ref(unsigned slot) const { return static_cast<uint32_t>(key(slot) != 0); }
  void set(unsigned slot, uint64_t key, uint32_t /*ref*/ = 0) {
    words[slot] = static_cast<uint32_t>(key);
    if constexpr (Wide) words[8 + slot] = static_cast<uint32_t>(key >> 32);
  }
};

template <bool Wide>
class WordSet {
 public:
  WordSet(const Settings& settings, size_t rows)
      : settings_(settings), hash_(settings), salt_(settings.collide ? 0 : processSeed() >> (Wide ? 1 : 32)) {
    buckets_.start(settings, rows);
  }

  void add(const KeyBatch& keys, size_t partition, size_t partitions, uint8_t* firsts) {
    uint32_t hashes[kBatch];
    hash_.all(settings_.simd, keys.words, keys.rows.count, hashes);
    int32_t selected[kBatch];
    const size_t count = selectRows(settings_.simd, keys, selected, inPartition(hashes, partition, partitions));
    buckets_.prepare(settings_, count, [this](uint64_t salted) { return hash_(salted ^ salt_); });
    size_t added = 0;
    dispatch(settings_.simd, [&, words = keys.words, salt = salt_, count](auto simd) {
      Bucket* homes[kBatch];
      Bucket unused;
      size_t found = 0;
      const auto locate = [&](size_t n) { return homes[n] = buckets_.home(hashes[selected[n]]); };
      pipelined(count, locate, [&](size_t n) {
        const int32_t row = selected[n];
        selected[found] = row;
        found += static_cast<size_t>(insert<decltype(simd)>(homes[n], words[row] ^ salt, unused));
      });
      added = found;
    });
    buckets_.countInserted(added);
    for (size_t n = 0; n < added; n++) firsts[keys.rows.begin + selected[n]] = 1;
  }

 private:
  using Bucket = KeysBucket<Wide>;

  // Tells whether the key is new. No branch could foresee that, so a known key is written to `unused`.
  template <class Simd>
  bool insert(Bucket* bucket, uint64_t key, Bucket& unused) {
    if (key == 0) return !std::exchange(hasZero_, true);
    for (;; bucket = buckets_.after(bucket)) {
      const uint32_t matches = bucket->template match<Simd>(key);
      const uint32_t usable = matches | bucket->template match<Simd>(0);
      if (usable == 0) continue;
      Bucket* const targets[] = {&unused, bucket};
      targets[static_cast<size_t>(matches == 0)]->set(trailingZeros(usable), key);
      return matches == 0;
    }
  }

  Buckets<Bucket> buckets_;
  const Settings& settings_;
  WordHash<Wide> hash_;
  uint64_t salt_;  // makes the key that is stored as zero a rare one
  bool hasZero_ = false;
};

template <bool Wide>
void flagFirsts(const Settings& settings, const KeyLayout& layout, const Columns& keys, uint8_t* firsts) {
  const size_t rows = keys[0].length;
  const size_t partitions = partitionsFor(settings, rows);
  runTasks(partitions, partitions, [&](size_t partition) {
    WordSet<Wide> set(settings, rows / partitions + 1);
    KeyReader reader(settings, layout, keys);
    forBatches({0, rows}, [&](Rows batch) { set.add(reader.readWords(batch), partition, partitions, firsts); });
  });
}

}  // namespace

void flagFirstWords(const Settings& settings, const KeyLayout& layout, const Columns& keys, uint8_t* firsts) {
  (layout.wordLimits[0] > UINT32_MAX ? flagFirsts<true> : flagFirsts<false>)(settings, layout, keys, firsts);
}

}  // namespace hashframe
