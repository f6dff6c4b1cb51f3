// Numbers distinct values in the order in which they come. A value is a word or a span.
#pragma once

#include <utility>
#include <vector>

#include "hash/xxh.h"
#include "platform/cpu.h"
#include "platform/span.h"

namespace hashframe::parquet_write {

constexpr uint32_t kNoEntry = UINT32_MAX;

template <class Value>
class Entries {
 public:
  std::vector<Value> values;

  uint32_t find(Value value) { return slotOf(keyOf(value), value).entry; }

  uint32_t add(Value value) {
    const uint64_t key = keyOf(value);
    Slot& slot = slotOf(key, value);
    return slot.entry != kNoEntry ? slot.entry : fill(slot, key, value);
  }

 private:
  struct Slot {
    uint64_t key = 0;
    uint32_t entry = kNoEntry;
  };

  static uint64_t keyOf(uint64_t word) { return word; }

  // Text of under 8 bytes is its own key. That of longer text is a hash, with the top bit set.
  uint64_t keyOf(Span text) const {
    const auto [data, size] = text;
    if (size >= 8) return XXH3_64bits_withSeed(data, size, seed_) | kSignBit;
    const uint64_t tag = uint64_t{size} << 56;
    if (size >= 4) return tag | load<uint32_t>(data) | uint64_t{load<uint32_t>(data + size - 4)} << 8 * (size - 4);
    return size == 0 ? 0 : tag | data[0] | uint64_t{data[size / 2]} << 8 | uint64_t{data[size - 1]} << 16;
  }

  bool holds(const Slot&, uint64_t) const { return true; }
  bool holds(const Slot& slot, Span text) const { return text.size < 8 || values[slot.entry] == text; }

  size_t homeOf(uint64_t key) const {
    const uint64_t mixed = (key ^ seed_) * 0x9E3779B97F4A7C15;
    return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93 >> shift_;
  }

  Slot& slotOf(uint64_t key, Value value) {
    for (size_t at = homeOf(key);; at = (at + 1) & mask_) {
      Slot& slot = slots_[at];
      if (slot.entry == kNoEntry || (slot.key == key && holds(slot, value))) return slot;
    }
  }

  HASHFRAME_NOINLINE uint32_t fill(Slot& slot, uint64_t key, Value value) {
    const auto entry = static_cast<uint32_t>(values.size());
    slot = {key, entry};
    values.push_back(value);
    // A small table is kept nearly empty, since each second probe is a mispredicted branch.
    if (values.size() * (mask_ < 16384 ? 8 : 2) > mask_) grow();
    return entry;
  }

  void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    mask_ = slots_.size() - 1;
    shift_--;
    for (const Slot& slot : old) {
      if (slot.entry == kNoEntry) continue;
      size_t at = homeOf(slot.key);
      while (slots_[at].entry != kNoEntry) at = (at + 1) & mask_;
      slots_[at] = slot;
    }
  }

  uint64_t seed_ = processSeed();
  std::vector<Slot> slots_ = std::vector<Slot>(256);
  size_t mask_ = 255;
  size_t shift_ = 56;
};

}  // namespace hashframe::parquet_write
