// For keys of a small range: the packed word is the address.
#include <atomic>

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

  size_t insert(const Settings& settings, size_t partition, const KeyBatch& keys, BuildOutput output) override {
    const uint64_t first = slots_.size() * partition / partitions_;
    const uint64_t size = slots_.size() * (partition + 1) / partitions_ - first;
    const uint64_t* words = keys.words;
    uint32_t* slots = slots_.data();
    int32_t selected[kBatch];
    const size_t count = selectRows(settings.simd, keys, selected, [=](size_t i) { return words[i] - first < size; });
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

  void find(SimdLevel level, const KeyBatch& keys, int32_t* leaders) const override {
    const auto slotOf = [slots = slots_.data(), words = keys.words, last = uint64_t{slots_.size()} - 1](size_t i) {
      return slots + std::min(words[i], last);
    };
    const auto read = [=](size_t i) { leaders[i] = static_cast<int32_t>(*slotOf(i)) - 1; };
    if (slots_.size() > kCachedSlots) return pipelined(keys.rows.count, slotOf, read);
    dispatch(level, [leaders, slots = slots_.data(), words = keys.words, last = uint64_t{slots_.size()} - 1,
                     count = keys.rows.count](auto) {
      int32_t places[kBatch];
      for (size_t i = 0; i < count; i++) places[i] = static_cast<int32_t>(std::min(words[i], last));
      for (size_t i = 0; i < count; i++) places[i] = static_cast<int32_t>(slots[places[i]]);
      for (size_t i = 0; i < count; i++) leaders[i] = places[i] - 1;
    });
  }

  // Threads split the rows here, not the slots, so each key is packed once. Two of them may miss each other's claim
  // on a slot, which the count at the end shows.
  bool fillWithDistinct(const Settings& settings, const KeyLayout& layout, const Columns& build, int32_t* leaders) {
    auto* slots = reinterpret_cast<std::atomic<uint32_t>*>(slots_.data());
    std::atomic<bool> repeats{false};
    const auto claim = [&](Rows chunk) {
      uint64_t claimed = 0;
      if (repeats) return claimed;
      KeyReader reader(settings, layout, build);
      forBatches(chunk, [&](Rows rows) {
        const KeyBatch keys = reader.readWords(rows);
        const auto slotOf = [slots, words = keys.words, last = uint64_t{slots_.size()} - 1](size_t i) {
          return slots + std::min(words[i], last);
        };
        uint32_t held = 0;
        size_t absent = 0;
        pipelined(rows.count, slotOf, [&, flags = keys.absent](size_t i) {
          if (flags != nullptr && flags[i] != 0) return void(absent++);
          held |= slotOf(i)->load(std::memory_order_relaxed);
          slotOf(i)->store(static_cast<uint32_t>(rows.begin + i + 1), std::memory_order_relaxed);
        });
        if (held != 0) repeats = true;
        claimed += rows.count - absent;
        for (size_t i = 0; leaders != nullptr && i < rows.count; i++) {
          leaders[rows.begin + i] = absent > 0 && keys.absent[i] != 0 ? -1 : static_cast<int32_t>(rows.begin + i);
        }
      });
      return claimed;
    };
    const uint64_t claimed = chunkStarts(settings, build[0].length, claim).back();
    const auto count = [filled = slots_.data()](Rows rows) {
      uint32_t used = 0;
      for (size_t i = rows.begin; i < rows.end(); i++) used += static_cast<uint32_t>(filled[i] != 0);
      return used;
    };
    return !repeats && chunkStarts(settings, slots_.size(), count).back() == claimed;
  }

 private:
  Buffer<uint32_t> slots_;  // a leader plus one, so that fresh memory is an empty table
  size_t partitions_;
};

}  // namespace

std::unique_ptr<KeyStore> makeDirectStore(const Settings& settings, uint64_t limit, size_t partitions) {
  return std::make_unique<DirectStore>(settings, limit, partitions);
}

std::unique_ptr<KeyStore> storeDistinctDirectly(const Settings& settings, const KeyLayout& layout, const Columns& build,
                                                int32_t* leaders) {
  if (build[0].length > layout.wordLimits[0] + 1) return nullptr;
  auto store = std::make_unique<DirectStore>(settings, layout.wordLimits[0], 1);
  if (!store->fillWithDistinct(settings, layout, build, leaders)) return nullptr;
  return store;
}

}  // namespace hashframe
