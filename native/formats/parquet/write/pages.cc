#include "formats/parquet/write/pages.h"

#include <utility>

#include "formats/parquet/write/hybrid.h"
#include "formats/parquet/write/plain.h"

namespace hashframe::parquet_write {
namespace {

constexpr size_t kPageBytes = 1 << 20;
// Readers spell out a page at a time, however well it is packed.
constexpr size_t kPageSlots = 1 << 20;
// A page's size is looked at after this many slots.
constexpr size_t kStep = 128;

// With their size in front. Without `levels`, all are the greatest.
uint8_t* writeLevels(const std::vector<uint8_t>& levels, Rows slots, uint8_t greatest, uint8_t* to) {
  if (greatest == 0) return to;
  const unsigned width = bitWidth(greatest);
  uint8_t* end = levels.empty() ? writeRun(greatest, slots.count, width, to + 4)
                                : writeHybrid(levels.data() + slots.begin, slots.count, width, to + 4);
  store(to, static_cast<uint32_t>(end - to - 4));
  return end;
}

size_t levelsBound(const std::vector<uint8_t>& levels, size_t slots, uint8_t greatest) {
  return 4 + hybridBound(levels.empty() ? 0 : slots, bitWidth(greatest));
}

}  // namespace

ChunkPlan::ChunkPlan(const Leaf& leaf)
    : leaf_(leaf), shredded_(leaf), dictionary_(chooseDictionary(leaf, shredded_.values)) {
  if (dictionary_) addPage({0, 0}, {0, entries()}, dictionary_->plainBytes(leaf));
  cutPages();
}

uint64_t ChunkPlan::valueBytes(Rows values) const {
  if (dictionary_) return (values.count * dictionary_->codeWidth() + 7) / 8;
  if (leaf_.form == Form::Bytes) return 4 * values.count + shredded_.values.textBytes(values);
  return leaf_.form == Form::Bool ? (values.count + 7) / 8 : uint64_t{leaf_.width()} * values.count;
}

void ChunkPlan::addPage(Rows slots, Rows values, uint64_t valueBytes) {
  const bool coded = dictionary_ && slots.count > 0;
  const uint64_t bound = levelsBound(shredded_.repetitions, slots.count, shredded_.maxRepetition) +
                         levelsBound(shredded_.definitions, slots.count, shredded_.maxDefinition) +
                         (coded ? 1 + hybridBound(values.count, dictionary_->codeWidth()) : valueBytes);
  // With room for a codec that makes it larger.
  require(bound <= kMaxRows / 4 * 3, "a row takes more than the 1.5 GB that fit a Parquet page", Fault::Limit);
  pages_.push_back({slots, values, bound});
}

void ChunkPlan::cutPages() {
  const auto& [total, maxDefinition, maxRepetition, definitions, repetitions, all] = shredded_;
  Rows slots{0, 0};
  Rows values{0, 0};
  uint64_t bytes = 0;
  while (slots.end() < total) {
    const size_t from = slots.end();
    size_t to = std::min(total, from + kStep);
    // A page holds whole rows.
    while (maxRepetition > 0 && to < total && repetitions[to] != 0) to++;
    const size_t present =
        definitions.empty() ? to - from : std::count(definitions.data() + from, definitions.data() + to, maxDefinition);
    bytes += valueBytes({values.end(), present});
    slots.count += to - from;
    values.count += present;
    if (bytes < kPageBytes && slots.count < kPageSlots && to < total) continue;
    addPage(slots, values, std::exchange(bytes, 0));
    slots = {to, 0};
    values = {values.end(), 0};
  }
}

template <class Value>
uint8_t* ChunkPlan::writeValues(Rows values, uint8_t* to, const uint8_t* end, Extremes& extremes) const {
  if (dictionary_) {
    const unsigned width = dictionary_->codeWidth();
    *to++ = static_cast<uint8_t>(width);
    to = writeHybrid(dictionary_->codes.get() + values.begin, values.count, width, to);
    if (dictionary_->allUsed) return to;
  }
  forBatches(values, [&](Rows batch) {
    Value read[kBatch];
    shredded_.values.read(batch, read);
    extremes.add(read, batch.count);
    if (!dictionary_) to = writePlain(leaf_, read, batch.count, to, end);
  });
  return to;
}

size_t ChunkPlan::write(const PagePlan& page, uint8_t* to, Extremes& extremes) const {
  const uint8_t* end = to + page.bound;
  if (dictionary_ && page.slots.count == 0) {
    const auto writeEntries = [&](const auto& entries) {
      if (dictionary_->allUsed) extremes.add(entries.data(), entries.size());
      return static_cast<size_t>(writePlain(leaf_, entries.data(), entries.size(), to, end) - to);
    };
    return leaf_.hasWords() ? writeEntries(dictionary_->words) : writeEntries(dictionary_->spans);
  }
  uint8_t* at = writeLevels(shredded_.repetitions, page.slots, shredded_.maxRepetition, to);
  at = writeLevels(shredded_.definitions, page.slots, shredded_.maxDefinition, at);
  at = leaf_.hasWords() ? writeValues<uint64_t>(page.values, at, end, extremes)
                        : writeValues<Span>(page.values, at, end, extremes);
  return static_cast<size_t>(at - to);
}

}  // namespace hashframe::parquet_write
