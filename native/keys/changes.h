#pragma once

#include "column/column.h"
#include "column/positions.h"

namespace hashframe {

// For each new column, the rows whose cell is unequal, as a key, to that of their partner in the old column.
// A row whose partner lies outside the old column has none, and is never listed.
std::vector<Block> changedRows(const Context& context, const Columns& now, const Columns& old, Positions partners);

}  // namespace hashframe
