// For keys of any size. Buckets hold 32 bits of the hash, and refer to a copy of the key beside its leader.
#include <array>

#include "hash/xxh.h"
#include "keys/buckets.h"
#include "keys/store.h"
#include "platform/error.h"
#include "platform/simd.h"

namespace hashframe {
namespace {

using Secret = std::array<uint64_t, XXH3_SECRET_SIZE_MIN / 8>;

// A whole random secret: XXH3's seed only offsets a public one.
Secret drawSecret() {
  Secret secret{};
  for (size_t i = 0; i < secret.size(); i++) secret[i] = XXH3_64bits_withSeed(&i, sizeof i, processSeed());
  return secret;
}

// Entries of a leader, a length and the key's bytes, in 8-byte units. A reference is the unit where one starts.
class Arena {
 public:
  static size_t unitsFor(Span key) { return 1 + (key.size + 7) / 8; }

  const uint64_t* entry(uint32_t ref) const { return units_.data() + ref; }
  static int32_t leaderOf(const uint64_t* entry) { return static_cast<int32_t>(*entry >> 32) - 1; }
  static Span keyOf(const uint64_t* entry) {
    return {reinterpret_cast<const uint8_t*>(entry + 1), static_cast<uint32_t>(*entry)};
  }
  size_t bytes() const { return used_ * 8; }

  // `growth` is how many times the present keys the buckets expect, so that one allocation usually lasts.
  void reserve(const Settings& settings, size_t units, double growth) {
    if (used_ + units <= units_.size()) return;
    require(used_ + units < UINT32_MAX, "the distinct keys take more than 32 GiB", Fault::Limit);
    const auto expected = static_cast<size_t>(static_cast<double>(used_) * growth * 1.2);
    units_.reserve(settings, units + std::clamp(expected, used_, used_ + (size_t{1} << 25)),
                   units_.size() > 0 ? used_ : 0);
  }

  uint32_t add(Span key, size_t row) {
    const size_t ref = used_;
    units_[ref] = (uint64_t{row + 1} << 32) | key.size;
    append(reinterpret_cast<uint8_t*>(&units_[ref + 1]), key);
    used_ += unitsFor(key);
    return static_cast<uint32_t>(ref);
  }

 private:
  Buffer<uint64_t> units_;
  size_t used_ = 1;  // Entry zero is empty, and its leader reads as -1.
};

struct Partition {
  Buckets<NarrowBucket> buckets;
  Arena arena;

  // The entry with this key, or null with `bucket` left where the key would go.
  template <class Simd>
  const uint64_t* search(NarrowBucket*& bucket, uint32_t tag, Span key) const {
    for (;; bucket = buckets.after(bucket)) {
      for (uint32_t matches = bucket->match<Simd>(tag); matches != 0; matches &= matches - 1) {
        const uint32_t ref = bucket->refs()[trailingZeros(matches)];
        if (ref != 0 && Arena::keyOf(arena.entry(ref)) == key) return arena.entry(ref);
      }
      if (!isFull(*bucket)) return nullptr;
    }
  }
};

uint32_t tagOf(uint64_t hash) { return static_cast<uint32_t>(hash >> 32); }

struct Probe {
  const Partition* part;
  NarrowBucket* home;
  uint32_t tag;
};

// A key costs two trips to memory, for its bucket and then its entry. Three stages run a few rows apart,
// so that both trips, and the hashing of later keys, overlap.
template <class Simd, class Locate, class Finish>
void runProbes(size_t count, Locate locate, Finish finish) {
  constexpr size_t kGap = 12;
  Probe probes[kBatch];
  for (size_t step = 0; step < count + 2 * kGap; step++) {
    if (step < count) {
      probes[step] = locate(step);
      prefetch(probes[step].home);
    }
    if (step - kGap < count) {
      const Probe& probe = probes[step - kGap];
      const uint64_t* entry =
          probe.part->arena.entry(firstRef(*probe.home, probe.home->template match<Simd>(probe.tag)));
      prefetch(entry);
      prefetch(entry + 3);  // A short entry often straddles two cache lines.
    }
    if (step - 2 * kGap < count) finish(step - 2 * kGap, probes[step - 2 * kGap]);
  }
}

class BytesStore final : public KeyStore {
 public:
  BytesStore(const Settings& settings, size_t rows, size_t partitions)
      : mask_(settings.collide ? 0 : UINT64_MAX), parts_(partitions) {
    static const Secret secret = drawSecret();
    secret_ = secret;
    for (Partition& part : parts_) {
      part.buckets.start(settings, rows / partitions + 1);
      part.arena.reserve(settings, 4, 1);
    }
  }

  size_t partitions() const override { return parts_.size(); }

  size_t bytes() const override {
    size_t total = 0;
    for (const Partition& part : parts_) total += part.buckets.bytes() + part.arena.bytes();
    return total;
  }

  size_t insert(const Settings& settings, size_t partition, const KeyBatch& keys, BuildOutput output) override {
    Partition& part = parts_[partition];
    const Span* spans = keys.spans;
    uint32_t tags[kBatch];
    uint32_t lows[kBatch];
    hashAll(keys, tags, lows);
    int32_t selected[kBatch];
    const size_t count = selectRows(settings.simd, keys, selected, inPartition(lows, partition, parts_.size()));
    size_t units = 4;  // Prefetches reach a little past the last entry.
    for (size_t n = 0; n < count; n++) units += Arena::unitsFor(spans[selected[n]]);
    part.buckets.prepare(settings, count, [](uint64_t tag) { return static_cast<uint32_t>(tag); });
    part.arena.reserve(settings, units,
                       static_cast<double>(part.buckets.expected()) / static_cast<double>(part.buckets.used() + 1));
    size_t inserted = 0;
    dispatch(settings.simd, [&, spans, output, begin = keys.rows.begin](auto simd) {
      using Simd = decltype(simd);
      const auto locate = [&](size_t n) {
        return Probe{&part, part.buckets.home(tags[selected[n]]), tags[selected[n]]};
      };
      runProbes<Simd>(count, locate, [&](size_t n, Probe probe) {
        const size_t row = begin + selected[n];
        const Span key = spans[selected[n]];
        if (const uint64_t* entry = part.search<Simd>(probe.home, probe.tag, key))
          return output.record(row, Arena::leaderOf(entry));
        probe.home->set(firstFreeSlot<Simd>(*probe.home), probe.tag, part.arena.add(key, row));
        inserted++;
        output.record(row, static_cast<int32_t>(row));
      });
    });
    part.buckets.countInserted(inserted);
    return count - inserted;
  }

  void find(SimdLevel level, const KeyBatch& keys, int32_t* leaders) const override {
    dispatch(level, [this, leaders, spans = keys.spans, count = keys.rows.count](auto simd) {
      using Simd = decltype(simd);
      const auto locate = [&, parts = parts_.data(), partitions = parts_.size()](size_t i) {
        const uint64_t whole = hash(spans[i]);
        const Partition* part = parts + partitionOf(whole, partitions);
        return Probe{part, part->buckets.home(tagOf(whole)), tagOf(whole)};
      };
      runProbes<Simd>(count, locate, [&](size_t i, Probe probe) {
        const uint64_t* entry = probe.part->search<Simd>(probe.home, probe.tag, spans[i]);
        leaders[i] = entry != nullptr ? Arena::leaderOf(entry) : -1;
      });
    });
  }

 private:
  uint64_t hash(Span key) const {
    return XXH3_64bits_withSecret(key.data, key.size, secret_.data(), sizeof secret_) & mask_;
  }

  HASHFRAME_FLATTEN void hashAll(const KeyBatch& keys, uint32_t* tags, uint32_t* lows) const {
    for (size_t i = 0; i < keys.rows.count; i++) {
      const uint64_t whole = hash(keys.spans[i]);
      tags[i] = tagOf(whole);
      lows[i] = static_cast<uint32_t>(whole);
    }
  }

  Secret secret_{};
  uint64_t mask_;
  std::vector<Partition> parts_;
};

}  // namespace

std::unique_ptr<KeyStore> makeBytesStore(const Settings& settings, size_t rows, size_t partitions) {
  return std::make_unique<BytesStore>(settings, rows, partitions);
}

}  // namespace hashframe
