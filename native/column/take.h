#pragma once

#include "column/column.h"
#include "column/selection.h"

namespace hashframe {

// Gathers the same rows of every column; -1 gives a missing row. A coded column yields its codes.
std::vector<NewColumn> take(const Context& context, const Columns& columns, const Selection& selection);

// Its part for a column with offsets, without the validity.
NewColumn takeText(const Context& context, const Column& column, const Selection& selection);

}  // namespace hashframe
