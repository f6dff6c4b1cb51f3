#include "keys/sort.h"

#include "column/compare.h"
#include "column/read.h"
#include "keys/radix.h"
#include "keys/table.h"
#include "platform/error.h"

namespace hashframe {
namespace {

// Seven bytes of text at this depth, then how many of them there are, or 8 if more follow.
uint64_t textKey(Span text, size_t depth) {
  const size_t rest = text.size - std::min(text.size, 7 * depth);
  uint64_t bytes = 0;
  if (rest >= 8) return (swapBytes(load<uint64_t>(text.data + 7 * depth)) & ~uint64_t{0xFF}) | 8;
  if (rest > 0) std::memcpy(&bytes, text.data + 7 * depth, rest);
  return swapBytes(bytes) | rest;
}

// Sorts rows that hold distinct values.
void sortDistinct(const Settings& settings, const Column& column, SortItem* items, size_t count) {
  const Storage storage = column.type.storage;
  const auto rowOf = [](const SortItem& item) { return static_cast<size_t>(item.row); };
  if (storage == Storage::Encoded) {
    // A merge sort stays within its range even if the cells change under it.
    return std::stable_sort(items, items + count, [&](const SortItem& a, const SortItem& b) {
      return compare(readValue(column, rowOf(a)), readValue(column, rowOf(b))) < 0;
    });
  }
  const auto keyOf = [&](size_t row, size_t depth) {
    if (column.type.isWord()) return WordForm{column.type}.ofStored(storedWord(column, row));
    const Span cell = column.span(row);
    if (storage != Storage::Decimal) return textKey(cell, depth);
    return depth == 0 ? load<uint64_t>(cell.data + 8) ^ kSignBit : load<uint64_t>(cell.data);
  };
  const Refine refine = [&](SortItem* tied, size_t size, size_t depth) {
    if (depth > 0 && (column.type.hasOffsets() ? (tied[0].key & 0xFF) < 8 : depth > 1)) return false;
    for (size_t i = 0; i < size; i++) tied[i].key = keyOf(rowOf(tied[i]), depth);
    return true;
  };
  refine(items, count, 0);
  sortItems(settings, items, count, refine);
}

// Each row's place among the column's distinct values, or -1 where it is missing.
Buffer<int32_t> rankRows(const Settings& settings, const Column& column) {
  const size_t rows = column.length;
  Buffer<int32_t> ranks(settings, rows);
  if (column.dictionary != nullptr) {
    const Buffer<int32_t> entries = rankRows(settings, *column.dictionary);
    for (size_t row = 0; row < rows; row++) {
      const uint64_t code = storedWord(column, row);
      ranks[row] = column.isValid(row) && code < entries.size() ? entries[code] : -1;
    }
    return ranks;
  }
  buildTable(settings, {column}, false, {ranks.data(), nullptr});
  const Buffer<SortItem> items(settings, rows);
  size_t distinct = 0;
  for (size_t row = 0; row < rows; row++) {
    if (static_cast<size_t>(ranks[row]) == row) items[distinct++].row = ranks[row];
  }
  sortDistinct(settings, column, items.data(), distinct);
  const Buffer<int32_t> ofLeader(settings, rows);
  for (size_t rank = 0; rank < distinct; rank++)
    ofLeader[static_cast<size_t>(items[rank].row)] = static_cast<int32_t>(rank);
  forChunks(settings, rows, [&](Rows chunk, size_t) {
    for (size_t row = chunk.begin; row < chunk.end(); row++)
      ranks[row] = ranks[row] < 0 ? -1 : ofLeader[static_cast<size_t>(ranks[row])];
  });
  return ranks;
}

}  // namespace

Block argsort(const Context& context, const Columns& keys, const std::vector<bool>& descending) {
  require(descending.size() == keys.size(), "descending needs one entry for each key");
  const Settings& settings = context.settings;
  const size_t rows = keys[0].length;
  Columns columns = keys;
  std::vector<Buffer<int32_t>> ranks;
  for (Column& column : columns) {
    if (column.dictionary == nullptr && (column.type.isWord() || shortTextBytes(settings, column) <= kShortText))
      continue;
    column = Column::ofCodes(ranks.emplace_back(rankRows(settings, column)).data(), rows, kMaxRows);
  }
  const KeyLayout layout = KeyLayout::plan(settings, columns, true, descending);
  require(layout.bytes.empty(), "a column changed while it was being sorted");
  const size_t later = layout.wordLimits.size() - 1;
  const Buffer<SortItem> items(settings, rows);
  const Buffer<uint64_t> laterWords(settings, rows * later);
  forChunks(settings, rows, [&](Rows chunk, size_t) {
    KeyReader reader(settings, layout, columns);
    forBatches(chunk, [&](Rows batch) {
      const uint64_t* words = reader.readWords(batch).words;
      for (size_t i = 0; i < batch.count; i++)
        items[batch.begin + i] = {words[i], static_cast<int32_t>(batch.begin + i)};
      for (size_t w = 0; w < later; w++)
        std::copy_n(words + (w + 1) * kBatch, batch.count, &laterWords[w * rows + batch.begin]);
    });
  });
  const Refine refine = [&](SortItem* tied, size_t size, size_t depth) {
    if (depth > later) return false;
    for (size_t i = 0; i < size; i++) tied[i].key = laterWords[(depth - 1) * rows + static_cast<size_t>(tied[i].row)];
    return true;
  };
  sortItems(settings, items.data(), rows, later > 0 ? refine : nullptr);
  const Block order = context.allocate(Element::Int32, rows);
  forChunks(settings, rows, [&, out = order.as<int32_t>()](Rows chunk, size_t) {
    for (size_t i = chunk.begin; i < chunk.end(); i++) out[i] = items[i].row;
  });
  return order;
}

}  // namespace hashframe
