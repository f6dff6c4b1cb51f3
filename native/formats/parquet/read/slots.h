// From a leaf's levels to the validity and offsets of one of the columns that it lies in.
#pragma once

#include "formats/parquet/read/page.h"

namespace hashframe::parquet {

struct Nesting {
  // An entry starts a row of this column if it is defined at least so far, and repeats at most so deep.
  uint8_t slotDefinition;
  uint8_t slotRepetition;
  // The row is present from this level on. A list has an item from the next, and its items repeat one deeper.
  uint8_t definition;
  bool isList;
  bool isLeaf;
};

struct Slots {
  size_t count = 0;
  Block validity;
  Block offsets;  // of a list
  Block entries;  // of a leaf, unless each entry is a row
};

Slots findSlots(const Context& context, Span definitions, Span repetitions, Nesting nesting);

}  // namespace hashframe::parquet
