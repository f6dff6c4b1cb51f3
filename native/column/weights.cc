#include "column/weights.h"

#include <algorithm>

#include "column/read.h"
#include "platform/error.h"
#include "platform/threads.h"

namespace hashframe {
namespace {

constexpr uint64_t kCellBytes = 8;

uint64_t textBytes(const Column& column, Rows rows) {
  if (rows.count == 0) return 0;
  if (column.offsets != nullptr) {
    return static_cast<uint64_t>(
        std::max<int64_t>(0, int64_t{column.offsets[rows.end()]} - column.offsets[rows.begin]));
  }
  if (column.dictionary == nullptr || column.dictionary->offsets == nullptr) return 0;
  uint64_t bytes = 0;
  for (size_t row = rows.begin; row < rows.end(); row++) {
    const uint64_t code = storedWord(column, row);
    if (code < column.dictionary->length) bytes += column.dictionary->span(code).size;
  }
  return bytes;
}

// NOLINTNEXTLINE(misc-no-recursion): a tree's depth is limited.
uint64_t bytesOf(const Tree& tree, Rows rows) {
  if (rows.count == 0) return 0;
  if (tree.shape == Shape::Flat) return kCellBytes * rows.count + textBytes(tree.flat, rows);
  Rows inner = rows;
  if (tree.hasOffsets()) {
    const size_t begin = tree.items(rows.begin).begin;
    inner = {begin, std::max(begin, tree.items(rows.end() - 1).end()) - begin};
  }
  uint64_t bytes = rows.count;
  for (const Tree& child : tree.children) bytes += bytesOf(child, inner);
  return bytes;
}

}  // namespace

Block weighRows(const Context& context, const std::vector<Tree>& columns, size_t rows) {
  for (const Tree& column : columns) require(column.length == rows, "the columns need one length");
  const Block result = context.allocate(Element::Int32, rows);
  auto* weights = result.as<int32_t>();
  forChunks(context.settings, rows, [&](Rows chunk, size_t) {
    for (const Tree& column : columns) {
      for (size_t row = chunk.begin; row < chunk.end(); row++) {
        const uint64_t sum = static_cast<uint64_t>(weights[row]) + bytesOf(column, {row, 1});
        weights[row] = static_cast<int32_t>(std::min<uint64_t>(sum, INT32_MAX));
      }
    }
  });
  return result;
}

std::vector<double> cutByWeight(const std::vector<Positions>& weights, size_t base, size_t most) {
  require(!weights.empty(), "expected some weights");
  const size_t rows = weights[0].count;
  for (const Positions& list : weights) require(list.count == rows, "the weights need one length");
  std::vector<double> ends;
  uint64_t total = 0;
  for (size_t row = 0; row < rows; row++) {
    uint64_t weight = base;
    for (const Positions& list : weights) weight += static_cast<uint64_t>(std::max(list.data[row], 0));
    if (total > 0 && total + weight > most) {
      ends.push_back(static_cast<double>(row));
      total = 0;
    }
    total += weight;
  }
  ends.push_back(static_cast<double>(rows));
  return ends;
}

}  // namespace hashframe
