#include "join/labels.h"

#include "column/read.h"
#include "platform/error.h"

namespace hashframe {
namespace {

Joined allocatePairs(const Context& context, uint64_t rows) {
  require(rows <= kMaxRows, "the labels have more than 2^31 - 1 rows between them", Fault::Limit);
  return {rows, context.allocate(Element::Int32, rows), context.allocate(Element::Int32, rows)};
}

}  // namespace

LabelTable::LabelTable(const Settings& settings, const Columns& labels, bool missingMatches)
    : keys_(buildTable(settings, labels, missingMatches)) {
  if (keys_.isUnique()) return;
  const Buffer<int32_t> leaders(settings, labels[0].length);
  keys_.find(settings, withoutDictionaries(labels), storeInto(leaders.data()));
  partners_.emplace(settings, leaders, leaders.size());
}

int32_t LabelTable::findOne(const Settings& settings, const Value* label, size_t count) const {
  const int32_t row = keys_.findOne(settings, label, count);
  return partners_ && partners_->bounds(row)[1] - partners_->bounds(row)[0] > 1 ? kRepeated : row;
}

Joined LabelTable::findAll(const Context& context, const Columns& probe, size_t maxRows) const {
  const Settings& settings = context.settings;
  const Buffer<int32_t> ids(settings, probe[0].length);
  keys_.find(settings, probe, storeInto(ids.data()));
  const Expansion expansion(partners_ ? &*partners_ : nullptr, ids.data(), true);
  const std::vector<uint64_t> starts =
      chunkStarts(settings, ids.size(), [&](Rows rows) { return expansion.count(rows); });
  if (starts.back() > maxRows) return {starts.back(), {}, {}};
  const Joined result = allocatePairs(context, starts.back());
  forChunks(settings, ids.size(), [&](Rows rows, size_t chunk) {
    expansion.fill(rows, result.left.as<int32_t>() + starts[chunk], result.right.as<int32_t>() + starts[chunk]);
  });
  return result;
}

Joined expandRuns(const Context& context, Positions from, Positions to) {
  require(from.count == to.count, "each run needs a start and an end");
  const auto sizeOfRun = [&](size_t i) { return std::max<int64_t>(int64_t{to.data[i]} - from.data[i], 0); };
  uint64_t rows = 0;
  for (size_t i = 0; i < from.count; i++) rows += static_cast<uint64_t>(std::max<int64_t>(sizeOfRun(i), 1));
  const Joined result = allocatePairs(context, rows);
  for (size_t i = 0, at = 0; i < from.count; i++) {
    const int64_t size = sizeOfRun(i);
    for (int64_t n = 0; n < std::max<int64_t>(size, 1) && at < rows; n++, at++) {
      result.left.as<int32_t>()[at] = static_cast<int32_t>(i);
      result.right.as<int32_t>()[at] = size == 0 ? -1 : static_cast<int32_t>(from.data[i] + n);
    }
  }
  return result;
}

Block flagCodes(const Context& context, const Columns& codes, const std::vector<Span>& allowed) {
  require(codes.size() == allowed.size(), "each column needs its flags");
  for (size_t c = 0; c < codes.size(); c++) {
    require(codes[c].coded && codes[c].validity == nullptr && allowed[c].size == codes[c].codeCount + 1,
            "each code needs a flag");
  }
  const Block result = context.allocate(Element::Uint8, codes[0].length);
  forChunks(context.settings, result.count, [&](Rows chunk, size_t) {
    forBatches(chunk, [&](Rows rows) {
      uint8_t* flags = result.as<uint8_t>() + rows.begin;
      std::memset(flags, 1, rows.count);
      for (size_t c = 0; c < codes.size(); c++) {
        uint64_t words[kBatch];
        readWords(codes[c].withoutDictionary(), rows, words);
        const Span flagOf = allowed[c];
        for (size_t i = 0; i < rows.count; i++) flags[i] &= flagOf.data[std::min<uint64_t>(words[i], flagOf.size - 1)];
      }
    });
  });
  return result;
}

}  // namespace hashframe
