// The offsets of lists, whose items are then gathered or joined like any column.
#pragma once

#include "column/positions.h"
#include "column/tree.h"

namespace hashframe {

struct TakenLists {
  Block offsets;
  Block items;
};

// `offsets` has one entry more than there are lists. Position -1, like a missing list, has no items.
TakenLists takeLists(const Context& context, Positions offsets, const uint8_t* validity, size_t items,
                     Positions positions);

// Lays runs of offsets end to end, from 0.
Block joinOffsets(const Context& context, const std::vector<Positions>& parts);

}  // namespace hashframe
