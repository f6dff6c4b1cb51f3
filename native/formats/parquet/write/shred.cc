#include "formats/parquet/write/shred.h"

#include <cmath>
#include <numeric>

#include "column/read.h"

namespace hashframe::parquet_write {
namespace {

constexpr const char* kRequired = "its type allows no missing value, but it has one";
constexpr uint32_t kEnded = UINT32_MAX;

struct Slot {
  uint32_t row;  // in the node that was reached, or kEnded
  uint8_t definition;
  uint8_t repetition;
};

// The column as it tells which rows are missing. A NaN that is to be written as one is just bits.
Column presenceOf(Column column, bool keepsNan) {
  if (keepsNan && column.type.isFloat()) column.type.storage = Storage::Uint32;
  return column;
}

bool isPresent(const Column& column, size_t row) {
  if (!column.isValid(row)) return false;
  if (column.coded) return storedWord(column, row) < column.codeCount;
  return !column.type.isFloat() || !std::isnan(bitCast<double>(storedWord(column, row)));
}

void shredFlat(const Column& column, bool keepsNan, Shredded& out) {
  const Column presence = presenceOf(column, keepsNan);
  std::vector<uint32_t> picks;
  size_t present = 0;
  forBatches({0, column.length}, [&](Rows rows) {
    uint8_t missing[kBatch];
    if (!readMissing(presence, rows, missing)) {
      if (!picks.empty()) std::iota(picks.data() + present, picks.data() + present + rows.count, rows.begin);
      present += rows.count;
      return;
    }
    require(out.maxDefinition > 0, kRequired);
    if (picks.empty()) {
      picks.resize(column.length);
      std::iota(picks.data(), picks.data() + present, 0);
      out.definitions.resize(out.slots + column.length, 1);
    }
    uint8_t* levels = out.definitions.data() + out.slots + rows.begin;
    uint32_t* next = picks.data() + present;
    for (size_t i = 0; i < rows.count; i++) {
      levels[i] = missing[i] ^ 1;
      *next = static_cast<uint32_t>(rows.begin + i);
      next += missing[i] ^ 1;
    }
    present = static_cast<size_t>(next - picks.data());
  });
  out.slots += column.length;
  if (!out.definitions.empty()) out.definitions.resize(out.slots, 1);
  out.values.add(column, {0, present}, std::move(picks));
}

template <class IsThere>
void enter(std::vector<Slot>& slots, bool optional, IsThere isThere) {
  for (Slot& slot : slots) {
    if (slot.row == kEnded) continue;
    if (isThere(slot.row)) {
      slot.definition += static_cast<uint8_t>(optional);
    } else {
      require(optional, kRequired);
      slot.row = kEnded;
    }
  }
}

std::vector<Slot> itemsOf(const Tree& list, const std::vector<Slot>& slots, uint8_t repetition) {
  const int32_t ends[] = {list.offsets[0], list.offsets[list.length]};
  size_t left = itemsAt(ends, 0, list.children[0].length).count;
  std::vector<Slot> items;
  items.reserve(slots.size() + left);
  for (const Slot& slot : slots) {
    const Rows rows = slot.row == kEnded ? Rows{0, 0} : list.items(slot.row);
    if (rows.count == 0) items.push_back({kEnded, slot.definition, slot.repetition});
    // Lists that overlap could multiply the slots at each depth.
    require(rows.count <= left, "the offsets of a list are out of order");
    left -= rows.count;
    for (size_t i = 0; i < rows.count; i++) {
      items.push_back({static_cast<uint32_t>(rows.begin + i), static_cast<uint8_t>(slot.definition + 1),
                       i == 0 ? slot.repetition : repetition});
    }
  }
  return items;
}

void shredNested(const Leaf& leaf, const Part& part, Shredded& out) {
  const Tree* node = part.tree;
  std::vector<Slot> slots(node->length);
  for (size_t row = 0; row < slots.size(); row++) slots[row].row = static_cast<uint32_t>(row);
  uint8_t lists = 0;
  for (size_t depth = 0; depth < leaf.path.size(); depth++) {
    enter(slots, leaf.optional[depth], [node](size_t row) { return node->isValid(row); });
    if (node->hasOffsets()) slots = itemsOf(*node, slots, ++lists);
    node = &node->children[leaf.path[depth]];
  }
  const Column presence = presenceOf(node->flat, part.keepsNan || !leaf.optional.back());
  const bool whole = !presence.mayHaveMissing();
  enter(slots, leaf.optional.back(), [&](size_t row) { return whole || isPresent(presence, row); });

  std::vector<uint32_t> picks;
  picks.reserve(slots.size());
  out.definitions.resize(out.slots + slots.size());
  if (lists > 0) out.repetitions.resize(out.slots + slots.size());
  bool oneRun = true;
  for (const Slot& slot : slots) {
    out.definitions[out.slots] = slot.definition;
    if (lists > 0) out.repetitions[out.slots] = slot.repetition;
    out.slots++;
    if (slot.row == kEnded) continue;
    oneRun = oneRun && (picks.empty() || slot.row == picks.back() + 1);
    picks.push_back(slot.row);
  }
  const Rows rows{picks.empty() ? 0 : picks[0], picks.size()};
  out.values.add(node->flat, rows, oneRun ? std::vector<uint32_t>() : std::move(picks));
}

// Also checks that the path leads to a leaf.
size_t countLists(const Leaf& leaf, const Tree* node) {
  size_t lists = 0;
  for (const size_t child : leaf.path) {
    require(child < node->children.size(), "its rows are not of the type to be written", Fault::Type);
    lists += static_cast<size_t>(node->hasOffsets());
    node = &node->children[child];
  }
  require(node->shape == Shape::Flat, "its rows are not of the type to be written", Fault::Type);
  return lists;
}

}  // namespace

Shredded::Shredded(const Leaf& leaf) : values(leaf.form) {
  require(!leaf.parts.empty() && leaf.optional.size() == leaf.path.size() + 1, "a leaf is described wrongly");
  const size_t lists = countLists(leaf, leaf.parts[0].tree);
  const size_t levels = lists + static_cast<size_t>(std::count(leaf.optional.begin(), leaf.optional.end(), true));
  require(levels <= kMaxLevel, "it is nested too deep for Parquet", Fault::Limit);
  maxDefinition = static_cast<uint8_t>(levels);
  maxRepetition = static_cast<uint8_t>(lists);
  for (const Part& part : leaf.parts) {
    require(countLists(leaf, part.tree) == lists, "its batches differ in type", Fault::Type);
    if (leaf.path.empty()) {
      shredFlat(part.tree->flat, part.keepsNan || levels == 0, *this);
    } else {
      shredNested(leaf, part, *this);
    }
  }
  require(slots <= kMaxRows, "a row group would have more than 2^31 - 1 values", Fault::Limit);
}

}  // namespace hashframe::parquet_write
