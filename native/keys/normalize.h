// Text keys as they are compared under the option `normalize`. Only ASCII is changed here: the caller has Unicode's
// tables, and brings the other cells ready-made.
#pragma once

#include "column/column.h"
#include "column/positions.h"

namespace hashframe {

struct Normalizing {
  bool trim = false;
  bool foldCase = false;
  bool dropZeros = false;
};

// Cells that stand in for some rows, which ascend.
struct Replacements {
  Positions rows;
  Column cells;
};

// The rows that have a byte outside ASCII.
Block foreignRows(const Context& context, const Column& text);

// Has no values where nothing changes, and no offsets where those of `text` still hold. Its validity always holds.
NewColumn normalizeText(const Context& context, const Column& text, Normalizing steps, const Replacements& given);

}  // namespace hashframe
