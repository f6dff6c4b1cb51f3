#pragma once

#include "keys/search.h"

namespace hashframe {

struct AsofSide {
  Column on;   // ascending and complete, of one word type on both sides
  Columns by;  // may be empty
};

struct AsofOptions {
  Direction direction = Direction::Backward;
  bool allowExact = true;
  uint64_t tolerance = UINT64_MAX;  // in the type's own units; for floats, the bits of a double
};

// For each left row, the nearest right row with equal `by` keys, or -1.
Block asofJoin(const Context& context, const AsofSide& left, const AsofSide& right, const AsofOptions& options);

}  // namespace hashframe
