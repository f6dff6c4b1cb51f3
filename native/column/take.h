#pragma once

#include "column/column.h"
#include "column/positions.h"

namespace hashframe {

// Gathers the same rows of every column; -1 gives a missing row. A coded column yields its codes.
std::vector<NewColumn> take(const Context& context, const Columns& columns, Positions positions);

}  // namespace hashframe
