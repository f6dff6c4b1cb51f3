#include "keys/table.h"

#include <atomic>

#include "column/encoding.h"
#include "column/read.h"
#include "keys/digits.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr uint64_t kMostForcedSlots = uint64_t{1} << 24;

bool sameBuffers(const Column& a, const Column& b) {
  return a.values == b.values && a.offsets == b.offsets && a.length == b.length && a.type.storage == b.type.storage &&
         a.type.scale == b.type.scale;
}

}  // namespace

Strategy chooseStore(const Settings& settings, const KeyLayout& layout, size_t buildRows, size_t probeRows) {
  if (!layout.isOneWord() || settings.strategy == Strategy::Bytes) return Strategy::Bytes;
  if (settings.strategy == Strategy::Hash) return Strategy::Hash;
  // Four slots a row cost what a hash table would. Many probes pay for a sparser table that still fits the cache.
  uint64_t slots = 4 * uint64_t{buildRows} + std::clamp<size_t>(probeRows, 256, size_t{1} << 18);
  if (settings.strategy == Strategy::Direct) slots = std::max(slots, kMostForcedSlots);
  return layout.wordLimits[0] < slots ? Strategy::Direct : Strategy::Hash;
}

KeyTable::KeyTable(const Settings& settings, KeyLayout layout, const Columns& build, size_t probeRows,
                   BuildOutput output)
    : layout_(std::move(layout)), strategy_(chooseStore(settings, layout_, build[0].length, probeRows)) {
  // The keys of an index, or of a join's smaller side, are mostly distinct. Only a dedupe asks for `firsts`.
  if (strategy_ == Strategy::Direct && output.firsts == nullptr && threadsFor(settings, build[0].length) > 1) {
    store_ = storeDistinctDirectly(settings, layout_, build, output.leaders);
    if (store_) return;
  }

  const size_t rows = build[0].length;
  const size_t partitions = partitionsFor(settings, rows);
  if (strategy_ == Strategy::Direct) {
    store_ = makeDirectStore(settings, layout_.wordLimits[0], partitions);
  } else if (strategy_ == Strategy::Hash) {
    store_ = makeWordStore(settings, layout_.wordLimits[0], rows, partitions);
  } else {
    store_ = makeBytesStore(settings, rows, partitions);
  }
  std::atomic<size_t> repeats{0};
  runTasks(partitions, store_->partitions(), [&](size_t partition) {
    KeyReader reader(settings, layout_, build);
    size_t own = 0;
    forBatches({0, rows}, [&](Rows batch) {
      const KeyBatch keys = read(reader, batch);
      own += store_->insert(settings, partition, keys, output);
      if (partition != 0 || keys.absent == nullptr) return;
      for (size_t i = 0; i < batch.count; i++) {
        if (keys.absent[i] != 0) output.record(batch.begin + i, -1);
      }
    });
    repeats += own;
  });
  repeats_ = repeats;
}

void KeyTable::findBatch(const Settings& settings, KeyReader& reader, Rows rows, int32_t* leaders) const {
  const KeyBatch keys = read(reader, rows);
  store_->find(settings.simd, keys, leaders);
  if (keys.absent == nullptr) return;
  for (size_t i = 0; i < rows.count; i++) leaders[i] |= -static_cast<int32_t>(keys.absent[i]);
}

int32_t KeyTable::findOne(const Settings& settings, const Value* key, size_t count) const {
  require(count == layout_.columnCount, "both sides need the same number of key columns");
  int32_t leader = -1;
  if (strategy_ != Strategy::Bytes) {
    uint64_t word = 0;
    for (const Digit& digit : layout_.digits) {
      if (!packValue(digit, key[digit.column], word)) return -1;
    }
    store_->find(settings.simd, {{0, 1}, &word, nullptr, nullptr}, &leader);
  } else if (layout_.isOneSpan() && layout_.bytes[0].type.storage == Storage::String) {
    if (key->tag == Tag::String) store_->find(settings.simd, {{0, 1}, nullptr, &key->bytes, nullptr}, &leader);
  } else {
    const EncodedRow row(key, count);
    KeyReader reader(settings, layout_, row.columns());
    findBatch(settings, reader, {0, 1}, &leader);
  }
  return leader;
}

void KeyTable::find(const Settings& settings, const Columns& probe, const LeaderSink& sink) const {
  require(probe.size() == layout_.columnCount, "both sides need the same number of key columns");
  if (probe.size() == 1 && probe[0].dictionary != nullptr && probe[0].codeCount <= probe[0].length) {
    return findByDictionary(settings, probe[0], sink);
  }
  forChunks(settings, probe[0].length, [&](Rows chunk, size_t) {
    KeyReader reader(settings, layout_, probe);
    forBatches(chunk, [&](Rows rows) {
      int32_t leaders[kBatch];
      findBatch(settings, reader, rows, leaders);
      sink(rows, leaders);
    });
  });
}

// Looks up each entry of the dictionary once, and a missing value after them.
void KeyTable::findByDictionary(const Settings& settings, const Column& probe, const LeaderSink& sink) const {
  const size_t entries = probe.codeCount;
  const Buffer<int32_t> found(settings, entries + 1);
  find(settings, {*probe.dictionary}, storeInto(found.data()));
  const Value missing;
  found[entries] = findOne(settings, &missing, 1);
  const Column codes = probe.withoutDictionary();
  forChunks(settings, probe.length, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint64_t words[kBatch];
      int32_t leaders[kBatch];
      readWords(codes, rows, words);
      for (size_t i = 0; codes.validity != nullptr && i < rows.count; i++)
        words[i] = codes.isValid(rows.begin + i) ? words[i] : entries;
      for (size_t i = 0; i < rows.count; i++) leaders[i] = found[std::min<uint64_t>(words[i], entries)];
      sink(rows, leaders);
    });
  });
}

Columns withoutDictionaries(Columns columns) {
  for (Column& column : columns) column.dictionary = nullptr;
  return columns;
}

KeyTable buildTable(const Settings& settings, const Columns& columns, bool missingMatches, BuildOutput output) {
  const Columns codes = withoutDictionaries(columns);

  return {settings, KeyLayout::plan(settings, codes, missingMatches), codes, 0, output};
}

AlignedKeys::AlignedKeys(const Settings& settings, Columns buildColumns, Columns probeColumns)
    : build(std::move(buildColumns)), probe(std::move(probeColumns)) {
  require(build.size() == probe.size(), "both sides need the same number of key columns");
  for (size_t c = 0; c < build.size(); c++) {
    const Column* dictionary = build[c].dictionary;
    if (dictionary == nullptr) continue;
    build[c] = build[c].withoutDictionary();
    if (probe[c].dictionary != nullptr && sameBuffers(*probe[c].dictionary, *dictionary)) {
      probe[c] = probe[c].withoutDictionary();
      continue;
    }
    // A value outside the dictionary gets the code after its last: present, but equal to nothing.
    const auto unknown = static_cast<int32_t>(dictionary->length);
    int32_t* codes = recoded.emplace_back(settings, probe[c].length).data();
    buildTable(settings, {*dictionary}, false).find(settings, {probe[c]}, [&](Rows rows, const int32_t* leaders) {
      uint8_t missing[kBatch];
      const bool anyMissing = readMissing(probe[c], rows, missing);
      for (size_t i = 0; i < rows.count; i++) codes[rows.begin + i] = leaders[i] < 0 ? unknown : leaders[i];
      for (size_t i = 0; anyMissing && i < rows.count; i++) codes[rows.begin + i] |= -static_cast<int32_t>(missing[i]);
    });
    probe[c] = Column::ofCodes(codes, probe[c].length, dictionary->length + 1);
  }
}

}  // namespace hashframe
