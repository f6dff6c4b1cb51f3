#include "formats/parquet/read/slots.h"

#include "column/build.h"

namespace hashframe::parquet {

Slots findSlots(const Context& context, Span definitions, Span repetitions, Nesting nesting) {
  const size_t size = definitions.size;
  require(repetitions.size == size && size < kMaxRows, "each entry needs both levels");
  const uint8_t* defined = definitions.data;
  const uint8_t* repeated = repetitions.data;
  const auto startsRow = [=](size_t i) {
    return (defined[i] >= nesting.slotDefinition) & (repeated[i] <= nesting.slotRepetition);
  };
  uint32_t rows = 0;
  uint32_t missing = 0;
  for (size_t i = 0; i < size; i++) {
    rows += startsRow(i);
    missing += startsRow(i) & (defined[i] < nesting.definition);
  }
  Slots slots;
  slots.count = rows;
  if (missing > 0 && !nesting.isLeaf) {
    slots.validity = allocateBitmap(context, rows);
    auto* bits = slots.validity.as<uint8_t>();
    for (size_t i = 0, row = 0; row < rows && i < size; row += startsRow(i++))
      bits[row / 8] |= (startsRow(i) & (defined[i] >= nesting.definition)) << (row % 8);
  }
  if (nesting.isLeaf && rows < size) {
    slots.entries = context.allocateToFill(Element::Int32, rows);
    for (size_t i = 0, row = 0; row < rows && i < size; row += startsRow(i++))
      slots.entries.as<int32_t>()[row] = static_cast<int32_t>(i);
  }
  if (!nesting.isList) return slots;
  slots.offsets = allocateOffsets(context, rows);
  auto* offsets = slots.offsets.as<int32_t>();
  int32_t items = 0;
  bool orphan = false;
  bool hadItem = false;
  for (size_t i = 0, row = 0; i < size; i++) {
    const bool hasItem = defined[i] > nesting.definition;
    const bool goesOn = repeated[i] > nesting.slotRepetition;
    orphan |= goesOn & hasItem & !hadItem;  // Without an item it is padding, which DuckDB gives a missing array.
    hadItem = hasItem;
    row = std::min<size_t>(row + startsRow(i), rows);
    items += hasItem & (repeated[i] <= nesting.slotRepetition + 1);
    offsets[row] = items;
  }
  expect(!orphan, "its levels go on with a list that has no items");
  return slots;
}

}  // namespace hashframe::parquet
