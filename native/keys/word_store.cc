// For keys that pack into one word, which the buckets hold whole.
#include "keys/buckets.h"
#include "keys/store.h"
#include "keys/word_hash.h"

namespace hashframe {
namespace {

template <class Bucket>
class WordStore final : public KeyStore {
 public:
  WordStore(const Settings& settings, size_t rows, size_t partitions) : hash_(settings), parts_(partitions) {
    for (Buckets<Bucket>& part : parts_) part.start(settings, rows / partitions + 1);
  }

  size_t partitions() const override { return parts_.size(); }

  size_t bytes() const override {
    size_t total = 0;
    for (const Buckets<Bucket>& part : parts_) total += part.bytes();
    return total;
  }

  size_t insert(const Settings& settings, size_t partition, const KeyBatch& keys, BuildOutput output) override {
    Buckets<Bucket>& part = parts_[partition];
    const uint64_t* words = keys.words;
    uint32_t hashes[kBatch];
    hash_.all(settings.simd, words, keys.rows.count, hashes);
    int32_t selected[kBatch];
    const size_t count = selectRows(settings.simd, keys, selected, inPartition(hashes, partition, parts_.size()));
    part.prepare(settings, count, hash_);
    Bucket* homes[kBatch];
    for (size_t n = 0; n < count; n++) homes[n] = part.home(hashes[selected[n]]);
    size_t inserted = 0;
    dispatch(settings.simd, [&, words, count, output, begin = keys.rows.begin](auto simd) {
      size_t added = 0;
      pipelined(
          count, [&](size_t n) { return homes[n]; },
          [&](size_t n) {
            const size_t row = begin + selected[n];
            const auto own = static_cast<uint32_t>(row + 1);
            const uint32_t ref = findOrAdd<decltype(simd)>(part, homes[n], words[selected[n]], own);
            added += static_cast<size_t>(ref == own);
            output.record(row, static_cast<int32_t>(ref - 1));
          });
      inserted = added;
    });
    part.countInserted(inserted);
    return count - inserted;
  }

  void find(SimdLevel level, const KeyBatch& keys, int32_t* leaders) const override {
    uint32_t hashes[kBatch];
    hash_.all(level, keys.words, keys.rows.count, hashes);
    dispatch(level, [this, leaders, &hashes, words = keys.words, count = keys.rows.count](auto simd) {
      using Simd = decltype(simd);
      const Buckets<Bucket>* parts = parts_.data();
      const size_t partitions = parts_.size();
      const Bucket* homes[kBatch];
      // A key that may lie past its full bucket waits for the next round, so that this trip is prefetched too.
      uint16_t waiting[kBatch];
      size_t left = 0;
      const auto probe = [&](size_t i) {
        const uint32_t matches = homes[i]->template match<Simd>(words[i]);
        leaders[i] = static_cast<int32_t>(firstRef(*homes[i], matches)) - 1;
        waiting[left] = static_cast<uint16_t>(i);
        left += static_cast<size_t>(static_cast<uint32_t>(isFull(*homes[i])) > matches);
      };
      const auto partOf = [&](size_t i) -> const Buckets<Bucket>& { return parts[partitionOf(hashes[i], partitions)]; };
      pipelined(
          count, [&](size_t i) { return homes[i] = partOf(i).home(hashes[i]); }, probe);
      while (left > 0) {
        pipelined(
            std::exchange(left, 0),
            [&](size_t n) { return homes[waiting[n]] = partOf(waiting[n]).after(homes[waiting[n]]); },
            [&](size_t n) { probe(waiting[n]); });
      }
    });
  }

 private:
  template <class Simd>
  static uint32_t findOrAdd(const Buckets<Bucket>& part, Bucket* bucket, uint64_t word, uint32_t own) {
    for (;; bucket = part.after(bucket)) {
      if (const uint32_t ref = firstRef(*bucket, bucket->template match<Simd>(word)); ref != 0) return ref;
      if (const unsigned slot = firstFreeSlot<Simd>(*bucket); slot < Bucket::kSlots) {
        bucket->set(slot, word, own);
        return own;
      }
    }
  }

  WordHash<std::is_same_v<Bucket, WideBucket>> hash_;
  std::vector<Buckets<Bucket>> parts_;
};

}  // namespace

std::unique_ptr<KeyStore> makeWordStore(const Settings& settings, uint64_t limit, size_t rows, size_t partitions) {
  if (limit <= UINT32_MAX) return std::make_unique<WordStore<NarrowBucket>>(settings, rows, partitions);
  return std::make_unique<WordStore<WideBucket>>(settings, rows, partitions);
}

}  // namespace hashframe
