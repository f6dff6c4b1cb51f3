#include "formats/fit_rows.h"

#include "column/read.h"
#include "platform/error.h"

namespace hashframe {
namespace {

constexpr size_t kBlock = 4096;
constexpr size_t kOffsetBytes = 4;

// Calls work for each run of rows that are present. What lies under the others is no value.
template <class Work>
void forPresent(const uint8_t* validity, Rows rows, Work&& work) {
  if (validity == nullptr) return work(rows);
  for (size_t at = rows.begin; at < rows.end(); at++) {
    const size_t begin = at;
    while (at < rows.end() && getBit(validity, at)) at += at % 8 == 0 && validity[at / 8] == 255 ? 8 : 1;
    at = std::min(at, rows.end());
    if (at > begin) work(Rows{begin, at - begin});
  }
}

Rows spanned(const int32_t* offsets, Rows rows, size_t items) {
  const int32_t ends[] = {offsets[rows.begin], offsets[rows.end()]};
  return itemsAt(ends, 0, items);
}

uint64_t textBytes(const Column& column, Rows rows) {
  if (column.dictionary == nullptr) return spanned(column.offsets, rows, column.bytes).count;
  const int32_t* offsets = column.dictionary->offsets;
  const size_t entries = column.dictionary->length;
  return visitElements(column.type.element(), column.values, [=](auto* codes) {
    uint64_t total = 0;
    for (size_t row = rows.begin; row < rows.end(); row++) {
      const uint64_t code = widen(codes[row]);
      if (code < entries) total += static_cast<uint32_t>(offsets[code + 1]) - static_cast<uint32_t>(offsets[code]);
    }
    return total;
  });
}

// What each row takes, present or not.
uint64_t fixedBytes(const Tree& tree) {
  if (tree.hasOffsets()) return kOffsetBytes;
  if (tree.shape == Shape::Flat) {
    const Type& type = tree.flat.valueType();
    return type.hasOffsets() ? kOffsetBytes : type.elementsFor(1) * sizeOf(type.element());
  }
  uint64_t total = 1;
  for (const Tree& child : tree.children) total += fixedBytes(child);
  return total;
}

uint64_t otherBytes(const Tree& tree, Rows rows) {
  uint64_t total = 0;
  if (tree.shape == Shape::Flat) {
    if (tree.flat.valueType().hasOffsets())
      forPresent(tree.flat.validity, rows, [&](Rows run) { total += textBytes(tree.flat, run); });
    return total;
  }
  const uint64_t itemBytes = tree.hasOffsets() ? fixedBytes(tree.children[0]) : 0;
  // Runs of items never overlap, whatever the offsets say, which keeps the work linear.
  size_t reached = 0;
  forPresent(tree.validity, rows, [&](Rows run) {
    if (tree.hasOffsets()) run = spanned(tree.offsets, run, tree.children[0].length);
    if (run.begin < reached) return;
    reached = run.end();
    total += itemBytes * run.count;
    for (const Tree& child : tree.children) total += otherBytes(child, run);
  });
  return total;
}

}  // namespace

Fit fitRows(const Settings& settings, const std::vector<Tree>& columns, Rows rows, uint64_t bytes) {
  uint64_t perRow = 1;
  for (const Tree& column : columns) {
    require(rows.end() <= column.length, "a column has too few rows");
    perRow += fixedBytes(column);
  }
  const auto weigh = [&](Rows some) {
    uint64_t total = perRow * some.count;
    for (const Tree& column : columns) total += otherBytes(column, some);
    return total;
  };
  rows.count = std::min<uint64_t>(rows.count, bytes / perRow);
  const auto blockAt = [&](size_t i) {
    return Rows{rows.begin + i * kBlock, std::min(kBlock, rows.count - i * kBlock)};
  };

  // Only dictionaries take long enough to be worth threads. Other blocks are weighed when they are reached.
  const auto coded = static_cast<size_t>(
      std::count_if(columns.begin(), columns.end(), [](const Tree& tree) { return tree.flat.dictionary != nullptr; }));
  std::vector<uint64_t> weights(coded > 0 ? (rows.count + kBlock - 1) / kBlock : 0);
  runTasks(threadsFor(settings, coded * rows.count / 4), weights.size(),
           [&](size_t i) { weights[i] = weigh(blockAt(i)); });

  Fit fit{0, 0};
  const auto admit = [&](size_t count, uint64_t weight) {
    if (weight > bytes - fit.bytes) return false;
    fit = {fit.rows + count, fit.bytes + weight};
    return true;
  };
  for (size_t i = 0; fit.rows < rows.count; i++) {
    const Rows block = blockAt(i);
    if (admit(block.count, weights.empty() ? weigh(block) : weights[i])) continue;
    for (size_t step = kBlock / 2; step > 0; step /= 2) {
      if (fit.rows + step <= rows.count) admit(step, weigh({rows.begin + fit.rows, step}));
    }
    break;
  }
  return fit;
}

}  // namespace hashframe
