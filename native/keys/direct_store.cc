// For keys of a small range: the packed word is the address.
#include "keys/store.h"

namespace hashframe {
namespace {

constexpr size_t kCachedSlots = size_t{1} << 16;

class DirectStore final : public KeyStore {
 public:
  DirectStore(const Settings& settings, uint64_t limit, size_t partitions)
      : slots_(settings, limit + 1), partitions_(limit < 2 * settings.chunkRows ? 1 : partitions) {}

  size_t partitions() const override { return partitions_; }
  size_t bytes() const override { return slots_.bytes(); }

  size_t insert(const Settings& /*settings*/, size_t partition, const KeyBatch& keys, BuildOutput output) override {
    const uint64_t first = slots_.size() * partition / partitions_;
    const uint64_t size = slots_.size() * (partition + 1) / partitions_ - first;
    const uint64_t* words = keys.words;
    uint32_t* slots = slots_.data();
    uint16_t selected[kBatch];
    const size_t count = selectRows(keys, selected, [=](size_t i) { return words[i] - first < size; });
    size_t repeats = 0;
    const auto slotOf = [&](size_t n) { return slots + words[selected[n]]; };
    pipelined(count, slotOf, [&, begin = keys.rows.begin](size_t n) {
      const size_t row = begin + selected[n];
      uint32_t held = *slotOf(n);
      if (held == 0) {
        *slotOf(n) = held = static_cast<uint32_t>(row + 1);
      } else {
        repeats++;
      }
      output.record(row, static_cast<int32_t>(held - 1));
    });
    return repeats;
  }

  void find(SimdLevel /*level*/, const KeyBatch& keys, int32_t* leaders) const override {
    const auto slotOf = [slots = slots_.data(), words = keys.words, last = uint64_t{slots_.size()} - 1](size_t i) {
      return slots + std::min(words[i], last);
    };
    const auto read = [=](size_t i) { leaders[i] = static_cast<int32_t>(*slotOf(i)) - 1; };
    if (slots_.size() > kCachedSlots) return pipelined(keys.rows.count, slotOf, read);
    for (size_t i = 0, count = keys.rows.count; i < count; i++) read(i);
  }

 private:
  Buffer<uint32_t> slots_;  // a leader plus one, so that fresh memory is an empty table
  size_t partitions_;
};

}  // namespace

std::unique_ptr<KeyStore> makeDirectStore(const Settings& settings, uint64_t limit, size_t partitions) {
  return std::make_unique<DirectStore>(settings, limit, partitions);
}

}  // namespace hashframe
